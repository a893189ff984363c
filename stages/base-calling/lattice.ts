// The search for a read, from left to right. At each position there is a node for each likely run of the last three
// bases. A node remembers the earlier bases of the likeliest read through it, and sums the chances of all.
import { sum } from '../../formats/io/sum.js';
import { HEIGHTS, layoutOf, MISFIT, MIXED_MISFIT, MIXED_SCALE, ODDS, SCALARS, type Layout } from './equaliser.js';
import type { ResponseModel } from './response-model.js';
import { brightest } from './tile-source.js';

export const STATES = 64;
const MOST_SCORE = 40;
/** Up to this Solexa score, the odds are taken as they are. */
const PLAIN_SCORE = 10;
/** Beside those of the nearest base, which thus stays the call however far away it is. */
const MOST_OUTLIER_ODDS = 0.3;

/** A ratio of distances below this gives so small a density that 32-bit numbers would be slow to multiply it. */
export function leastRatioFor(freedom: number): number {
  return 1e-12 ** (1 / (freedom / 2 + 2));
}

interface Node {
  /** The last 16 bases, two bits each, and the chance of the read that they are from. */
  history: number;
  strongest: number;
  /** The chances of all reads up to here, and from here on. */
  forward: number;
  backward: number;
  /** By the next base: the weight of that step, and the node that it leads to, unless it is dropped. */
  edges: number[];
  readonly children: (Node | undefined)[];
}

export class Lattice {
  /** The input, by position: z and its variance. */
  readonly whitened: Float64Array;
  readonly variances: Float64Array;
  readonly #layout: Layout;
  #layers: Node[][] = [];

  constructor(
    private readonly model: ResponseModel,
    private readonly tables: Float32Array,
    private readonly bases: Uint8Array,
    private readonly scores: Int8Array,
  ) {
    this.whitened = new Float64Array(4 * bases.length);
    this.variances = new Float64Array(bases.length);
    this.#layout = layoutOf(model.reach);
  }

  /** Sets the scores, and the bases to the likeliest at each position. */
  search(beam: number, isMixed = false, length = this.bases.length): void {
    const layers = (this.#layers = [[{ ...nodeOf(0), forward: 1 }]]);
    for (let position = 0; position < length; position++) {
      this.#weighEdges(position, layers[position], isMixed);
      layers.push(advance(layers[position], beam));
    }
    // A dropped step is taken to go on as well as the kept ones do.
    let typical = 1;
    for (let position = length - 1; position >= 0; position--) {
      const chances = [0, 0, 0, 0];
      let kept = 0;
      for (const node of layers[position]) {
        node.edges.forEach((edge, base) => {
          const child = node.children[base];
          chances[base] += node.forward * edge * (child?.backward ?? typical);
          node.edges[base] = edge * (child?.backward ?? 0);
        });
        node.backward = sum(node.edges);
        kept += node.forward * node.backward;
      }
      this.#score(position, chances);
      typical = kept / sum(layers[position].map(({ forward }) => forward));
    }
  }

  /** After `search`, sets the bases to one whole read: drawn by the odds, or for seed 0 by the likeliest steps. */
  trace(seed: number): void {
    let random = seed;
    let [node] = this.#layers[0];
    for (let position = 0; position < this.bases.length; position++) {
      let base = brightest(node.edges, 0);
      random = (Math.imul(random, 1664525) + 1013904223) >>> 0;
      let rest = ((random >>> 8) / 2 ** 24) * node.backward;
      for (let other = 0; seed !== 0 && other < 4 && rest >= 0; other++)
        if ((rest -= node.edges[other]) < 0) base = other;
      this.bases[position] = base;
      node = node.children[base] ?? this.#layers[position + 1][0];
    }
  }

  /** Sets each base in turn to the nearest. */
  guess(): void {
    for (let position = 0, history = 0; position < this.bases.length; position++) {
      const z = this.#withoutEarlier(position, this.#layout.feedback, history);
      const shape = 4 * (position * this.#layout.row + MISFIT);
      this.bases[position] = brightest(
        [0, 1, 2, 3].map((base) => -misfit(this.tables, shape + base, z)),
        0,
      );
      history = (history << 2) | this.bases[position];
    }
  }

  /** A position's z, less what these bases before it add. */
  #withoutEarlier(position: number, feedback: number, history: number): Float64Array {
    const z = this.whitened.slice(4 * position, 4 * position + 4);
    for (let back = 0; back < this.model.reach.nearby - 1; back++) {
      const at = 4 * (position * this.#layout.row + feedback + 4 * back + ((history >>> (2 * back)) & 3));
      for (let index = 0; index < 4; index++) z[index] -= this.tables[at + index];
    }
    return z;
  }

  /** Each step's weight is its odds beforehand, times a t density and an even one for outliers. */
  #weighEdges(position: number, layer: readonly Node[], isMixed: boolean): void {
    const { tables } = this;
    const { freedom } = this.model;
    const row = 4 * position * this.#layout.row;
    const shape = row + 4 * (isMixed ? MIXED_MISFIT : MISFIT);
    const variance = this.variances[position];
    let nearest = Infinity;
    for (const node of layer) {
      const z = this.#withoutEarlier(
        position,
        isMixed ? this.#layout.mixedFeedback : this.#layout.feedback,
        node.history,
      );
      for (let base = 0; base < 4; base++) {
        node.edges[base] = freedom * variance + misfit(tables, shape + base, z);
        nearest = Math.min(nearest, node.edges[base]);
      }
    }
    const power = freedom / 2 + 2;
    const least = leastRatioFor(freedom);
    // Outliers fall anywhere in a box that holds the four bases and their noise.
    const side =
      tables[row + 4 * SCALARS + 3] * Math.sqrt(isMixed ? tables[row + 4 * MIXED_SCALE] : 1) + 4 * Math.sqrt(variance);
    const even = tables[row + 4 * SCALARS + 2] * (variance / side ** 2) ** 2;
    const outlier = Math.min(MOST_OUTLIER_ODDS, even * Math.min(1 / least, nearest / (freedom * variance)) ** power);
    for (const node of layer) {
      node.edges = node.edges.map((distance, base) => {
        const density = tables[shape + 4 * HEIGHTS + base] * Math.max(least, nearest / distance) ** power;
        return tables[row + 4 * (ODDS + (node.history & 15)) + base] * (density + outlier);
      });
    }
  }

  /**
   * The t density falls off as if all four channels strayed together. One channel alone can make a rival base, and that
   * falls off more slowly, so high odds are cut down by the ratio of the two powers.
   */
  #score(position: number, chances: readonly number[]): void {
    const slope = (this.model.freedom + 1) / (this.model.freedom + 4);
    chances.forEach((chance, base) => {
      const odds = chance / (chances[base ^ 1] + chances[base ^ 2] + chances[base ^ 3]);
      const plain = 10 * Math.log10(Math.min(1e9, Math.max(1e-9, odds || 0)));
      const near = within(plain, PLAIN_SCORE);
      this.scores[4 * position + base] = within(Math.round(near + slope * (plain - near)), MOST_SCORE);
    });
    this.bases[position] = brightest(chances, 0);
  }
}

function nodeOf(history: number): Node {
  return {
    history,
    strongest: 0,
    forward: 0,
    backward: 1,
    edges: [0, 0, 0, 0],
    children: [undefined, undefined, undefined, undefined],
  };
}

/** The nodes of the next position. The edges are scaled so that the best step's chance is 1. */
function advance(layer: readonly Node[], beam: number): Node[] {
  const best = layer.reduce((most, { edges, forward }) => Math.max(most, forward * Math.max(...edges)), 0);
  const next = new Map<number, Node>();
  for (const node of layer) {
    for (let base = 0; base < 4; base++) {
      const chance = node.forward * (node.edges[base] /= best);
      if (chance < beam) continue;
      const history = (node.history << 2) | base;
      const child = next.get(history & (STATES - 1)) ?? nodeOf(history);
      next.set(history & (STATES - 1), (node.children[base] = child));
      child.forward += chance;
      if (chance <= child.strongest) continue;
      child.strongest = chance;
      child.history = history;
    }
  }
  return [...next.values()];
}

/** The polynomial whose coefficients are every fourth number from `start`. */
function misfit(tables: Float32Array, start: number, z: Float64Array): number {
  let at = start;
  let total = tables[at];
  for (let first = 0; first < 4; first++) {
    let factor = tables[(at += 4)];
    for (let second = first; second < 4; second++) factor += tables[(at += 4)] * z[second];
    total += factor * z[first];
  }
  return Math.max(0, total);
}

function within(value: number, most: number): number {
  return Math.max(-most, Math.min(most, value));
}
