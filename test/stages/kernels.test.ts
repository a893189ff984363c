import { expect, test } from '@jest/globals';
import { findMaxima, plainMaxima } from '../../stages/image-analysis/maxima.js';
import { Random } from '../../stages/simulation/random.js';

test.each([
  [2, 2, 59, 38],
  [7, 5, 8, 30],
  [10, 20, 47, 21],
])('the kernel finds the maxima that the plain search does, in %i,%i to %i,%i', (...region) => {
  const random = new Random(1);
  for (const levels of [2, 65536]) {
    const image = { width: 61, height: 40, pixels: new Uint16Array(61 * 40).map(() => random.below(levels)) };
    const found = findMaxima(image, region, 5 * levels);
    expect([...found]).toEqual([...plainMaxima(image, region, 5 * levels)]);
    expect(Object.prototype.toString.call(found.buffer)).toContain('Shared');
    if (region[0] === 2) expect(found.length).toBeGreaterThan(100);
  }
});
