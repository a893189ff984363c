// Where the clusters are. Two that overlap blend in some images, but each shows alone in others; so the spots of several
// cycles are pooled, and the narrowest and brightest get the first say.
import { PointGrid } from './point-grid.js';
import { quantile } from './quantiles.js';
import { allSpots } from './spots.js';
import type { Survey } from './survey.js';
import type { TileImages } from './tile-images.js';
import { byLight, isDark } from './tile-registration.js';
import type { Size } from './transform.js';
import { measureElongations, twinOffset, type Elongations } from './twins.js';

const { max, min, sqrt } = Math;
/** A spot this near a cluster, in standard deviations of a spot, is that cluster. */
const SAME_DISTANCE = 0.78;
/** A spot this much wider than a single one is a blend, and makes no cluster near those that are known. */
const BLEND_SPREAD = 1.3;
const BLEND_DISTANCE = 1.55;
/** With so many cycles, what only one image shows is noise. */
const CYCLES_TO_CONFIRM = 3;
/** Twins are sought if this share of all pairs of clusters look alike. Otherwise a long spot is more likely one cluster. */
const TWINS_LIKELY = 0.05;
const CYCLES_TO_SEEK_TWINS = 6;
/** A neighbour shines with a cluster if it is in this share of its images. */
const SHARED_IMAGES = 0.5;
const RANKS = 200;
const RANKS_PER_UNIT = 50;
const BANDS = 64;

export interface Template {
  /** In rows from the top. */
  readonly clusters: PointGrid;
  /** For each cluster, a bit for each of the template's images in which it was a spot of its own. */
  readonly sightings: Int32Array;
  /** The variance of a spot at the usual focus. */
  readonly spread: number;
}

/** The spots of one image, in the tile's coordinates. */
interface Sighted {
  /** 4 * the cycle's place among the template's + the channel. */
  readonly image: number;
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** As a multiple of a single spot's. */
  readonly spread: Float32Array;
  /** About how far off each place may be. */
  readonly doubt: Float32Array;
  readonly elongations: Elongations | undefined;
}

export async function buildTemplate(images: TileImages, survey: Survey): Promise<Template> {
  const { registration, cycles, alike } = survey;
  const seeksTwins = cycles.length >= CYCLES_TO_SEEK_TWINS && alike > TWINS_LIKELY;
  const sighted: Sighted[] = [];
  const spreads: number[] = [];
  // Backwards, since the survey has left the last cycle in memory.
  for (const [place, cycle] of [...cycles.entries()].reverse()) {
    const surveyed = seeksTwins ? undefined : survey.spots.get(cycle);
    const pictures = surveyed ? [] : await images.read(cycle);
    const spots = surveyed ?? allSpots(pictures);
    const [brightest] = byLight(spots);
    spreads.push(spots[brightest].singleSpread);
    spots.forEach(({ x, y, spread, strength }, channel) => {
      if (!registration.has(cycle, channel)) return;
      const { singleSpread } = spots[isDark(spots, channel) ? brightest : channel];
      const widths = new Float32Array(spread).map((own) => own / singleSpread);
      const doubt = widths.map((width, spot) => 0.03 + max(0, width - 1) + 1.5 / strength[spot]);
      const places = registration.transform(cycle, channel).invert(x, y);
      const elongations = seeksTwins ? measureElongations(pictures[channel], spots[channel]) : undefined;
      sighted.push({ image: 4 * place + channel, ...places, spread: widths, doubt, elongations });
    });
  }
  const spread = quantile(spreads, 0.5) || 1;
  const pooled = pool(sighted, images.size, spread, cycles.length >= CYCLES_TO_CONFIRM ? 2 : 1);
  const clusters = seeksTwins ? splitTwins(pooled, images.size, spread) : pooled;
  clusters.sort((a, b) => (a.y >> 3) - (b.y >> 3) || a.x - b.x);
  return {
    clusters: gridOf(clusters, images.size),
    sightings: Int32Array.from(clusters, ({ images }) => images),
    spread,
  };
}

/** The weighted mean of a cluster's spots. */
interface Pooled {
  readonly x: number;
  readonly y: number;
  readonly straight: number;
  readonly diagonal: number;
  /** A bit for each image in which it was a spot of its own. */
  readonly images: number;
}

/** The clusters that at least so many images show, alone or as part of a blend. */
function pool(sighted: readonly Sighted[], size: Size, singleSpread: number, leastImages: number): Pooled[] {
  const same = SAME_DISTANCE * sqrt(max(1, singleSpread));
  const blend = BLEND_DISTANCE * sqrt(max(1, singleSpread));
  const grid = new PointGrid(size);
  const ranked = surestFirst(sighted, size);
  // For each cluster: the weight, and the weighted x, y and elongation; its images, and those with blends of it.
  const sums = new Float64Array(5 * ranked.length);
  const bits = new Int32Array(2 * ranked.length);
  for (let index = 0; index < ranked.length; index++) {
    const { image, x, y, spread, doubt, elongations } = sighted[ranked[index] & 31];
    const spot = ranked[index] >> 5;
    let cluster = grid.nearest(x[spot], y[spot], spread[spot] > BLEND_SPREAD ? blend : same);
    if (cluster < 0) {
      cluster = grid.x.length;
      grid.add(x[spot], y[spot]);
    }
    bits[2 * cluster + 1] |= 1 << image;
    if (grid.squaredDistance(cluster, x[spot], y[spot]) > same * same) continue;
    bits[2 * cluster] |= 1 << image;
    const weight = 1 / (doubt[spot] * doubt[spot] * doubt[spot]);
    sums[5 * cluster] += weight;
    sums[5 * cluster + 1] += weight * x[spot];
    sums[5 * cluster + 2] += weight * y[spot];
    if (!elongations) continue;
    sums[5 * cluster + 3] += weight * elongations.straight[spot];
    sums[5 * cluster + 4] += weight * elongations.diagonal[spot];
  }
  const mean = (cluster: number, part: number): number => sums[5 * cluster + part] / sums[5 * cluster];
  return [...grid.x.keys()]
    .filter((cluster) => countBits(bits[2 * cluster + 1]) >= leastImages)
    .map((cluster) => ({
      x: mean(cluster, 1),
      y: mean(cluster, 2),
      straight: mean(cluster, 3),
      diagonal: mean(cluster, 4),
      images: bits[2 * cluster],
    }));
}

/** Both twins keep the pair's images, so that they count as seen side by side. */
function splitTwins(pooled: readonly Pooled[], size: Size, spread: number): Pooled[] {
  const grid = gridOf(pooled, size);
  return pooled.flatMap((cluster, index) => {
    const shinesWith = (other: number): boolean =>
      countBits(cluster.images & pooled[other].images) >= SHARED_IMAGES * countBits(cluster.images);
    const offset = twinOffset(grid, index, cluster, spread, shinesWith);
    if (!offset) return [cluster];
    return [-1, 1].map((side) => ({ ...cluster, x: cluster.x + side * offset[0], y: cluster.y + side * offset[1] }));
  });
}

function gridOf(clusters: readonly Pooled[], size: Size): PointGrid {
  const grid = new PointGrid(size);
  for (const { x, y } of clusters) grid.add(x, y);
  return grid;
}

export function countBits(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/**
 * Every spot, as 32 * spot + its image's index. This is a counting sort by steps of doubt, and within a step by bands of
 * rows, which suits the cache.
 */
function surestFirst(sighted: readonly Sighted[], { height }: Size): Int32Array {
  const starts = new Int32Array(RANKS * BANDS + 1);
  const keys = sighted.map(({ y, doubt }) => {
    const own = new Uint16Array(doubt.length);
    for (let spot = 0; spot < own.length; spot++) {
      const band = max(0, min(BANDS - 1, ((BANDS * y[spot]) / height) | 0));
      own[spot] = BANDS * min(RANKS - 1, (doubt[spot] * RANKS_PER_UNIT) | 0) + band;
      starts[own[spot] + 1]++;
    }
    return own;
  });
  for (let key = 1; key < starts.length; key++) starts[key] += starts[key - 1];
  const ranked = new Int32Array(starts.at(-1)!);
  keys.forEach((own, index) => {
    for (let spot = 0; spot < own.length; spot++) ranked[starts[own[spot]]++] = 32 * spot + index;
  });
  return ranked;
}
