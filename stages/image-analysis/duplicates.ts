import type { PointGrid } from './point-grid.js';

const DUPLICATE_DISTANCE = 3.5;
/** Unrelated clusters correlate by about 1 / sqrt(2 * cycles). */
const DUPLICATE_CORRELATION = 0.7;
/** With fewer cycles, neighbours agree by chance too often. */
const LEAST_CYCLES = 8;

/** The clusters that no brighter neighbour repeats. `images` has every cluster's value in each image, four to a cycle. */
export function distinctClusters(clusters: PointGrid, images: readonly Float32Array[]): number[] {
  const count = clusters.x.length;
  if (images.length < 4 * LEAST_CYCLES) return [...clusters.x.keys()];
  const [firsts, seconds]: number[][] = [[], []];
  clusters.x.forEach((x, cluster) => {
    for (const other of clusters.found.subarray(0, clusters.near(x, clusters.y[cluster], DUPLICATE_DISTANCE))) {
      if (other < cluster) firsts.push(other);
      if (other < cluster) seconds.push(cluster);
    }
  });
  // What all clusters share in an image is taken out first, in proportion to each one's brightness.
  const means = images.map((values) => values.reduce((sum, value) => sum + value, 0) / count);
  const meanSquares = means.reduce((sum, mean) => sum + mean * mean, 0) || 1;
  const [squares, shared, products] = [
    new Float64Array(count),
    new Float64Array(count),
    new Float64Array(firsts.length),
  ];
  images.forEach((values, image) => {
    for (let cluster = 0; cluster < count; cluster++) {
      squares[cluster] += values[cluster] ** 2;
      shared[cluster] += values[cluster] * means[image];
    }
    for (let pair = 0; pair < firsts.length; pair++) products[pair] += values[firsts[pair]] * values[seconds[pair]];
  });
  const own = (cluster: number): number => squares[cluster] - shared[cluster] ** 2 / meanSquares;
  const isRepeat = new Uint8Array(count);
  firsts.forEach((first, pair) => {
    const second = seconds[pair];
    const correlation =
      (products[pair] - (shared[first] * shared[second]) / meanSquares) / Math.sqrt(own(first) * own(second));
    if (correlation > DUPLICATE_CORRELATION) isRepeat[squares[first] < squares[second] ? first : second] = 1;
  });
  return [...isRepeat.keys()].filter((cluster) => !isRepeat[cluster] && squares[cluster] > 0);
}
