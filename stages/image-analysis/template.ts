// Where the clusters are. Two that overlap blend in some images, but each shows alone in others; so the spots of several
// cycles are pooled, and the narrowest and brightest get the first say.
import { PointGrid } from './point-grid.js';

/** A spot this near a cluster is that cluster. */
const SAME_DISTANCE = 0.9;
/** A spot this much wider than a single one is a blend, and makes no cluster near those that are known. */
const BLEND_SPREAD = 1.3;
const BLEND_DISTANCE = 1.8;
const RANKS = 200;
const RANKS_PER_UNIT = 50;

/** Spots in the tile's own coordinates, with their spread as a multiple of a single spot's. */
export interface Sightings {
  count: number;
  readonly x: Float32Array;
  readonly y: Float32Array;
  readonly spread: Float32Array;
  readonly strength: Float32Array;
}

export interface Template {
  readonly x: Float32Array;
  readonly y: Float32Array;
}

/** The clusters that were seen at least `leastSightings` times, in rows from the top. */
export function buildTemplate(
  { count, x, y, spread, strength }: Sightings,
  width: number,
  height: number,
  leastSightings: number,
): Template {
  // About how far off each sighting may be.
  const doubt = new Float32Array(count);
  for (let spot = 0; spot < count; spot++) doubt[spot] = 0.03 + Math.max(0, spread[spot] - 1) + 1.5 / strength[spot];
  // A counting sort by steps of doubt. Within a step, sightings stay in the order of their rows, which suits the cache.
  const rankOf = (spot: number): number => Math.min(RANKS - 1, doubt[spot] * RANKS_PER_UNIT) | 0;
  const [starts, ranked] = [new Int32Array(RANKS + 1), new Int32Array(count)];
  for (let spot = 0; spot < count; spot++) starts[rankOf(spot) + 1]++;
  for (let rank = 1; rank < RANKS; rank++) starts[rank] += starts[rank - 1];
  for (let spot = 0; spot < count; spot++) ranked[starts[rankOf(spot)]++] = spot;
  const grid = new PointGrid(width, height);
  const [sumX, sumY, weights, sightings]: number[][] = [[], [], [], []];
  for (const spot of ranked) {
    const reach = spread[spot] > BLEND_SPREAD ? BLEND_DISTANCE : SAME_DISTANCE;
    let cluster = grid.nearest(x[spot], y[spot], reach);
    if (cluster < 0) {
      cluster = grid.x.length;
      grid.add(x[spot], y[spot]);
      for (const sums of [sumX, sumY, weights, sightings]) sums.push(0);
    }
    sightings[cluster]++;
    if (grid.squaredDistance(cluster, x[spot], y[spot]) > SAME_DISTANCE ** 2) continue;
    const weight = 1 / (doubt[spot] * doubt[spot] * doubt[spot]);
    sumX[cluster] += weight * x[spot];
    sumY[cluster] += weight * y[spot];
    weights[cluster] += weight;
  }
  const [meanX, meanY] = [sumX, sumY].map((sums) => sums.map((sum, cluster) => sum / weights[cluster]));
  const kept = [...sightings.keys()].filter((cluster) => sightings[cluster] >= leastSightings);
  kept.sort((a, b) => (meanY[a] >> 3) - (meanY[b] >> 3) || meanX[a] - meanX[b]);
  return {
    x: Float32Array.from(kept, (cluster) => meanX[cluster]),
    y: Float32Array.from(kept, (cluster) => meanY[cluster]),
  };
}

export function gridOf({ x, y }: Template, width: number, height: number): PointGrid {
  const grid = new PointGrid(width, height);
  x.forEach((left, cluster) => grid.add(left, y[cluster]));
  return grid;
}
