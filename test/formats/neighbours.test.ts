import { expect, test } from '@jest/globals';
import { nearestNeighbours } from '../../formats/instrument/neighbours.js';
import { Random } from '../../stages/simulation/random.js';

test.each([
  [0, 10, 10],
  [1, 10, 10],
  [200, 1, 1],
  [200, 5000, 1],
  [200, 30, 30],
  [200, 100_000, 70],
])('%i points in %i by %i have the neighbours that trying all pairs finds', (count, width, height) => {
  const random = new Random(width);
  const [x, y] = [width, height].map((side) => Array.from({ length: count }, () => random.below(side)));
  const distance = (a, b) => (a === b || b < 0 ? Infinity : Math.sqrt((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2));
  const least = x.map((_, point) => Math.min(...x.map((_, other) => distance(point, other))));
  const { nearest, distances } = nearestNeighbours(x, y);
  expect([...distances]).toEqual(least);
  expect([...nearest].map((other, point) => distance(point, other))).toEqual(least);
});
