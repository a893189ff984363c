// Finds what lay over a part of the tile in some cycle. Whatever its base, a cluster is about as bright in one cycle as
// in the others; a bubble dims a whole neighbourhood, and a speck of dirt adds light. Such a cycle can look like a clean
// call of another base, which no base caller could notice, so it gets no call.
import type { PointGrid } from './point-grid.js';
import { quantile, typicalBrightness } from './quantiles.js';
import type { Size } from './transform.js';

const { abs, floor, max, min } = Math;
/** What is this faint beside a typical cluster, over all cycles, is no cluster. */
const FAINTEST = 0.08;
/** With fewer cycles, a cluster's usual brightness is not known. */
const LEAST_CYCLES = 6;
/** Neighbourhoods are three by three cells, with about so many clusters in a cell. */
const CLUSTERS_IN_CELL = 3;
/** A neighbourhood with less than this share of its light is dimmed, and is scaled back; with less than that, lost. */
const DIMMED = 0.75;
const LOST = 0.5;
/** A speck adds so many times a cluster's light. Within the distance, its edge is told by less. */
const SPECK = 1.5;
const SPECK_EDGE = 0.5;
const SPECK_DISTANCE = 8;

/** Without a branch, which could not be predicted. */
function larger(a: number, b: number): number {
  return (a + b + abs(a - b)) / 2;
}

/** Each cluster's brightest channel in one cycle; 0 where it has no call. */
function tops(heights: Float32Array, scales = [1, 1, 1, 1]): Float32Array {
  const [a, c, g, t] = scales;
  const found = new Float32Array(heights.length / 4);
  for (let at = 0; at < heights.length; at += 4) {
    if (heights[at] === 0 && heights[at + 1] === 0 && heights[at + 2] === 0 && heights[at + 3] === 0) continue;
    found[at >> 2] = larger(
      larger(larger(1e-3, a * heights[at]), c * heights[at + 1]),
      larger(g * heights[at + 2], t * heights[at + 3]),
    );
  }
  return found;
}

/** Each cluster's mean over the cycles, in which no cycle counts for much more than that mean. */
function usualOf(cycles: readonly Float32Array[]): Float32Array {
  const count = cycles[0].length;
  let usual = new Float32Array(count).fill(Infinity);
  const seen = new Float32Array(count);
  for (const values of cycles) for (let at = 0; at < count; at++) if (values[at] > 0) seen[at]++;
  for (let round = 0; round < 2; round++) {
    const sums = new Float32Array(count);
    for (const values of cycles) for (let at = 0; at < count; at++) sums[at] += min(values[at], 1.5 * usual[at]);
    usual = sums.map((sum, at) => sum / (seen[at] || 1));
  }
  return usual;
}

/** What brings the clusters that are brightest in each channel to a height of about 1. */
function channelScales(heights: Float32Array, clusters: readonly number[]): number[] {
  const byChannel: number[][] = [[], [], [], []];
  for (let index = 0; index < clusters.length; index += Math.ceil(clusters.length / 2000)) {
    const own = heights.subarray(4 * clusters[index], 4 * clusters[index] + 4);
    const top = max(own[0], own[1], own[2], own[3]);
    if (top > 0) byChannel[own.indexOf(top)].push(top);
  }
  const all = byChannel.flat();
  const overall = quantile(all, 0.5) || 1;
  // In a channel that few clusters shine in, the brightest are dirt.
  return byChannel.map((own) => 1 / (own.length > 0.05 * all.length ? max(overall / 2, quantile(own, 0.5)) : overall));
}

/** Those that are more than noise, dirt or the texture of the background. `cycles` has the heights of each cycle. */
export function realClusters(cycles: readonly Float32Array[]): number[] {
  const step = Math.ceil(cycles.length / 12);
  const usual = usualOf(cycles.filter((_, cycle) => cycle % step === 0).map((heights) => tops(heights)));
  const least = FAINTEST * typicalBrightness(usual);
  return [...usual.keys()].filter((cluster) => usual[cluster] > least);
}

/** Changes the heights. Gives, for each cycle, the share of the real clusters that it leaves without a call. */
export function maskBlemishes(
  cycles: readonly Float32Array[],
  clusters: PointGrid,
  real: readonly number[],
  size: Size,
): number[] {
  if (cycles.length < LEAST_CYCLES || real.length === 0) return cycles.map(() => 0);
  const lights = cycles.map((heights) => tops(heights, channelScales(heights, real)));
  const usual = usualOf(lights);
  const neighbourhoods = new Neighbourhoods(clusters, real, size);
  return cycles.map((heights, cycle) => {
    const light = lights[cycle];
    const transmissions = neighbourhoods.transmissions(light, usual);
    const masked = new Set<number>();
    const excess = (cluster: number): number => (light[cluster] - usual[cluster]) / max(usual[cluster], 0.7);
    const specks: number[] = [];
    for (const cluster of real) {
      if (light[cluster] === 0) continue;
      const transmission = transmissions[neighbourhoods.cells[cluster]];
      if (excess(cluster) > SPECK) specks.push(cluster);
      else if (transmission < DIMMED) {
        // At a bubble's edge, the neighbourhood is brighter than the clusters inside.
        const own = light[cluster] / usual[cluster];
        if (min(own, transmission) < LOST) masked.add(cluster);
        else for (let at = 4 * cluster; at < 4 * cluster + 4; at++) heights[at] /= min(1, max(own, transmission));
      }
    }
    for (const speck of specks) {
      for (const other of clusters.found.subarray(
        0,
        clusters.near(clusters.x[speck], clusters.y[speck], SPECK_DISTANCE),
      ))
        if (excess(other) > SPECK_EDGE) masked.add(other);
    }
    for (const cluster of masked) heights.fill(0, 4 * cluster, 4 * cluster + 4);
    return masked.size / real.length;
  });
}

class Neighbourhoods {
  /** Of each cluster. A border of empty cells goes round the tile. */
  readonly cells: Int32Array;
  readonly #columns: number;
  readonly #count: number;

  constructor(
    clusters: PointGrid,
    private readonly real: readonly number[],
    { width, height }: Size,
  ) {
    const side = Math.sqrt((CLUSTERS_IN_CELL * width * height) / real.length);
    const cellOf = (place: number, length: number): number => 1 + floor(max(0, min(length, place)) / side);
    const columns = (this.#columns = cellOf(width, width) + 2);
    this.#count = columns * (cellOf(height, height) + 2);
    this.cells = Int32Array.from(
      clusters.x,
      (x, cluster) => cellOf(clusters.y[cluster], height) * columns + cellOf(x, width),
    );
  }

  /** For each cell, the share of their usual light that the clusters round it show, beside the clear part of the tile. */
  transmissions(light: Float32Array, usual: Float32Array): Float32Array {
    const { cells } = this;
    const shown = new Float32Array(this.#count);
    const expected = new Float32Array(this.#count);
    for (const cluster of this.real) {
      if (light[cluster] === 0) continue;
      shown[cells[cluster]] += min(light[cluster], 2 * usual[cluster]);
      expected[cells[cluster]] += usual[cluster];
    }
    const shownAround = this.#sumAround(shown);
    const expectedAround = this.#sumAround(expected);
    // As if each had one more cluster, which is clear, so that a lone cluster is no bubble.
    const shares = shownAround.map((sum, cell) => (sum + 1) / (expectedAround[cell] + 1));
    const clear = quantile(shares, 0.6);
    return shares.map((share) => share / clear);
  }

  #sumAround(values: Float32Array): Float32Array {
    const columns = this.#columns;
    const across = new Float32Array(values.length);
    for (let cell = 1; cell < values.length - 1; cell++)
      across[cell] = values[cell - 1] + values[cell] + values[cell + 1];
    const sums = new Float32Array(values.length);
    for (let cell = columns; cell < values.length - columns; cell++)
      sums[cell] = across[cell - columns] + across[cell] + across[cell + columns];
    return sums;
  }
}
