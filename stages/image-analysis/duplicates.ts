// One cluster can enter the template twice, if it is large or an image was badly registered. Its two entries then lie
// close together and rise and fall together. So do two neighbours with the same sequence, which are common among small
// RNAs and amplicons; but those have been seen side by side in one image.
import { overlap } from './extraction.js';
import { countBits, type Template } from './template.js';

/** In standard deviations of a spot. */
const DUPLICATE_DISTANCE = 3;
/** Unrelated clusters correlate by about 1 / sqrt(2 * cycles). */
const DUPLICATE_CORRELATION = 0.7;
/** With fewer cycles, neighbours agree by chance too often. */
const LEAST_CYCLES = 8;

/**
 * Those of the candidates that no brighter neighbour repeats. That neighbour gets back the light which the two shared.
 * `cycles` has the heights of each cycle.
 */
export function mergeDuplicates(
  { clusters, sightings, spread }: Template,
  candidates: readonly number[],
  cycles: readonly Float32Array[],
): readonly number[] {
  if (cycles.length < LEAST_CYCLES) return candidates;
  const isKept = new Uint8Array(clusters.x.length);
  for (const cluster of candidates) isKept[cluster] = 1;
  const reach = DUPLICATE_DISTANCE * Math.max(1, Math.sqrt(spread));
  const firsts: number[] = [];
  const seconds: number[] = [];
  for (const cluster of candidates) {
    for (let index = clusters.near(clusters.x[cluster], clusters.y[cluster], reach) - 1; index >= 0; index--) {
      const other = clusters.found[index];
      if (other >= cluster || !isKept[other] || countBits(sightings[cluster] & sightings[other]) > 1) continue;
      firsts.push(other);
      seconds.push(cluster);
    }
  }

  const { correlation, squares } = compare(firsts, seconds, cycles);
  firsts.forEach((first, pair) => {
    if (!(correlation(pair) > DUPLICATE_CORRELATION)) return;
    const faint = squares[first] < squares[seconds[pair]] ? first : seconds[pair];
    const bright = first + seconds[pair] - faint;
    isKept[faint] = 0;
    const share = overlap(clusters.squaredDistance(faint, clusters.x[bright], clusters.y[bright]), spread);
    for (const heights of cycles) {
      for (let channel = 0; channel < 4 && heights[4 * bright] !== 0; channel++)
        heights[4 * bright + channel] += share * Math.max(0, heights[4 * faint + channel]);
    }
  });
  return candidates.filter((cluster) => isKept[cluster]);
}

/** What all clusters share in an image is taken out first, in proportion to each one's brightness. */
function compare(
  firsts: readonly number[],
  seconds: readonly number[],
  cycles: readonly Float32Array[],
): { correlation: (pair: number) => number; squares: Float64Array } {
  const count = cycles[0].length / 4;
  const squares = new Float64Array(count);
  const shared = new Float64Array(count);
  const products = new Float64Array(firsts.length);
  let meanSquares = 1e-9;
  for (const heights of cycles) {
    const means = new Float64Array(4);
    for (let at = 0; at < heights.length; at++) means[at & 3] += heights[at];
    for (let channel = 0; channel < 4; channel++) meanSquares += (means[channel] /= count) ** 2;
    for (let cluster = 0; cluster < count; cluster++) {
      squares[cluster] += dot(heights, 4 * cluster, heights, 4 * cluster);
      shared[cluster] += dot(heights, 4 * cluster, means, 0);
    }
    for (let pair = 0; pair < firsts.length; pair++)
      products[pair] += dot(heights, 4 * firsts[pair], heights, 4 * seconds[pair]);
  }
  const own = (cluster: number): number => squares[cluster] - shared[cluster] ** 2 / meanSquares;
  const correlation = (pair: number): number =>
    (products[pair] - (shared[firsts[pair]] * shared[seconds[pair]]) / meanSquares) /
    Math.sqrt(own(firsts[pair]) * own(seconds[pair]));
  return { correlation, squares };
}

function dot(a: Float32Array, at: number, b: ArrayLike<number>, other: number): number {
  return a[at] * b[other] + a[at + 1] * b[other + 1] + a[at + 2] * b[other + 2] + a[at + 3] * b[other + 3];
}
