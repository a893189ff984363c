// Lays an image over the clusters that are known. Each spot votes for the shifts that would put it on one of them; then
// shift and scale are fitted to the spots that agree.
import type { Region } from './maxima.js';
import type { PointGrid } from './point-grid.js';
import type { Spots } from './spots.js';

/** How far an image may lie from where it is expected, in pixels. */
const SEARCH = 32;
const VOTERS = 600;
const LEAST_MATCHES = 12;
const PATCH = 112;

/** A cluster at x is seen at x + shift + scale * (x - centre). In the order of an offsets file. */
export type Transform = readonly [shiftX: number, shiftY: number, scaleX: number, scaleY: number];
export type Centre = readonly [x: number, y: number];

export function toImage(transform: Transform, centre: Centre, axis: number, coordinate: number): number {
  return coordinate + transform[axis] + transform[axis + 2] * (coordinate - centre[axis]);
}

export function fromImage(transform: Transform, centre: Centre, axis: number, coordinate: number): number {
  return centre[axis] + (coordinate - centre[axis] - transform[axis]) / (1 + transform[axis + 2]);
}

/** Nine patches have spots enough to register an image, and are a small part of a large one. */
export function registrationPatches(width: number, height: number): Region[] {
  if (Math.min(width, height) < 4 * PATCH) return [[0, 0, width, height]];
  return Array.from({ length: 9 }, (_, patch): Region => {
    const [x, y] = [(width * (1 + 3 * (patch % 3))) / 8, (height * (1 + 3 * Math.floor(patch / 3))) / 8];
    return [x - PATCH / 2, y - PATCH / 2, x + PATCH / 2, y + PATCH / 2];
  });
}

/** Undefined if no shift stands out. */
export function register(spots: Spots, known: PointGrid, centre: Centre, guess: Transform): Transform | undefined {
  // Near the centre, an error in the scale matters least.
  const ranked = new Float64Array(spots.x.length)
    .map(
      (_, spot) =>
        Math.round(Math.abs(spots.x[spot] - centre[0]) + Math.abs(spots.y[spot] - centre[1])) * 2 ** 26 + spot,
    )
    .sort();
  const pick = (count: number, step: number): Int32Array =>
    new Int32Array(Math.min(count, Math.floor(ranked.length / step))).map((_, index) => ranked[index * step] % 2 ** 26);
  const [central, spread] = [pick(VOTERS, 1), pick(Infinity, Math.max(1, Math.floor(ranked.length / 2000)))];
  // An image with few spots, or one that shares few with the known ones, needs more voters.
  let transform = vote(spots, pick(VOTERS / 4, 1), known, centre, guess) ?? vote(spots, central, known, centre, guess);
  for (const [chosen, radius] of [
    [central, 1],
    [pick(4 * VOTERS, 1), 0.9],
    [spread, 1],
    [spread, 0.7],
    [spread, 0.5],
  ] as const) {
    transform &&= refit(spots, chosen, known, centre, transform, radius);
  }
  return transform;
}

function vote(
  spots: Spots,
  voters: Int32Array,
  known: PointGrid,
  centre: Centre,
  guess: Transform,
): Transform | undefined {
  const side = 2 * SEARCH + 2;
  const votes = new Int32Array(side * side);
  let total = 0;
  for (const spot of voters) {
    const [x, y] = [fromImage(guess, centre, 0, spots.x[spot]), fromImage(guess, centre, 1, spots.y[spot])];
    for (let index = known.near(x, y, SEARCH) - 1; index >= 0; index--, total++) {
      const point = known.found[index];
      votes[((y - known.y[point] + SEARCH) | 0) * side + ((x - known.x[point] + SEARCH) | 0)]++;
    }
  }
  let [best, most] = [0, 0];
  for (let cell = 0; cell < side * (side - 1) - 1; cell++) {
    const sum = votes[cell] + votes[cell + 1] + votes[cell + side] + votes[cell + side + 1];
    if (sum > most) [best, most] = [cell, sum];
  }
  const byChance = (4 * total) / (Math.PI * SEARCH ** 2);
  if (most < 1.3 * byChance + 6 * Math.sqrt(byChance) + LEAST_MATCHES) return undefined;
  const [right, down] = [votes[best + 1] + votes[best + side + 1], votes[best + side] + votes[best + side + 1]];
  return [
    guess[0] + (best % side) + 0.5 + right / most - SEARCH,
    guess[1] + Math.floor(best / side) + 0.5 + down / most - SEARCH,
    guess[2],
    guess[3],
  ];
}

function refit(
  spots: Spots,
  chosen: Int32Array,
  known: PointGrid,
  centre: Centre,
  old: Transform,
  radius: number,
): Transform | undefined {
  const pairs: [number, number][] = [];
  for (const spot of chosen) {
    const point = known.nearest(
      fromImage(old, centre, 0, spots.x[spot]),
      fromImage(old, centre, 1, spots.y[spot]),
      radius,
    );
    if (point >= 0) pairs.push([spot, point]);
  }
  if (pairs.length < LEAST_MATCHES) return undefined;
  const [[shiftX, scaleX], [shiftY, scaleY]] = (['x', 'y'] as const).map((name, axis) => {
    let [sumFrom, sumError, squares, products] = [0, 0, 0, 0];
    for (const [spot, point] of pairs) {
      const from = known[name][point] - centre[axis];
      const error = spots[name][spot] - toImage(old, centre, axis, known[name][point]);
      sumFrom += from;
      sumError += error;
      squares += from * from;
      products += from * error;
    }
    // The constant keeps a few spots that lie close together from moving the scale far.
    const slope = (products - (sumFrom * sumError) / pairs.length) / (squares - sumFrom ** 2 / pairs.length + 1e5);
    return [old[axis] + (sumError - slope * sumFrom) / pairs.length, old[axis + 2] + slope];
  });
  return [shiftX, shiftY, scaleX, scaleY];
}
