// Calls one cluster's read under a response model. A first, rough search gives a read; what that leaves unexplained tells
// the cluster's brightness and noise in each cycle; and a second search with those gives each base its chances.
import { sum } from '../../formats/io/sum.js';
import {
  BACKGROUND,
  EARLIER,
  GAUGE,
  layoutOf,
  MEAN,
  MIXED_SCALE,
  PRECISION,
  RESPONSES,
  SCALARS,
  type Layout,
} from './equaliser.js';
import { Lattice } from './lattice.js';
import type { ResponseModel } from './response-model.js';
import { isBlank } from './tile-source.js';

/** A search drops a read when it is this much less likely than the best one so far. */
const ROUGH_BEAM = 0.03;
const DRAWING_BEAM = 3e-3;
const CALLING_BEAM = 1e-4;
/** Where a cycle shows no more positions than this, the rough search can take the nearest base at each. */
const MOST_GREEDY_REACH = 6;
const LEAST_BRIGHTNESS = 0.03;
/** The variance by which a cluster's brightness may change from one cycle to the next, as a share. */
const DRIFT = 1.5e-4;
/** A cycle's say in the next one's noise, and so on from there. The tile's noise counts as a few cycles. */
const NOISE_MEMORY = 0.92;
const USUAL_NOISE_CYCLES = 1.5;
/**
 * A cluster with more noise than this, beside the tile's, probably has a second sequence in it. That is alike for all
 * bases, and lies just along the line to a rival base, so it counts for more.
 */
const MIXED_NOISE = 1.4;
const MIXED_EXCESS = 0.5;
/**
 * A cycle is odd if it lies this far from the model, and its base has less than this share of the cluster's light. Long
 * tails make a few such cycles. A cluster with many is called with the tables for a mixed one.
 */
const ODD_SQUARE = 10;
const ODD_SHARE = 0.8;
/** So is a noisy cluster whose light stands this far out of its noise, since only a second sequence can mislead it. */
const CLEAR_SQUARE = 400;
const BLANK_VARIANCE = 1e6;

export interface ReadDecoder {
  /** The input: a cluster's intensities. */
  readonly values: Float32Array;
  readonly bases: Uint8Array;
  /** Four Solexa scores for each cycle. */
  readonly scores: Int8Array;
  /** By cycle, as in `Beliefs`. */
  readonly brightness: Float32Array;
  readonly weights: Float32Array;
  readonly surprises: Float32Array;
  /** Sets `scores`, and `bases` to the likeliest. */
  call(): void;
  /** Sets `scores`, and all else to what goes with a read that is drawn by its odds. The seed must not be 0. */
  draw(seed: number): void;
}

/** One cycle of the cluster at hand. Its products are weighted by the precision. */
class Cycle {
  isPresent = false;
  /** The intensities less the background. */
  readonly centred = new Float64Array(4);
  /** What the earlier bases add to those of an average read. */
  readonly tail = new Float64Array(4);
  /** The products of `centred` and the read's expected light: with itself, with each other, and with itself. */
  energy = 0;
  along = 0;
  length = 0;
  /** The gauge's sums of the same two. */
  gauged = 0;
  gaugeUnit = 0;
  /** Beside the tile's. */
  noise = 1;

  squareAt(brightness: number): number {
    return Math.max(0, this.energy - brightness * (2 * this.along - brightness * this.length));
  }
}

export class PlainDecoder implements ReadDecoder {
  readonly values: Float32Array;
  readonly bases: Uint8Array;
  readonly scores: Int8Array;
  readonly brightness: Float32Array;
  readonly weights: Float32Array;
  readonly surprises: Float32Array;
  readonly #cycles: Cycle[];
  readonly #layout: Layout;
  readonly #lattice: Lattice;
  #isMixed = false;

  constructor(
    private readonly model: ResponseModel,
    private readonly tables: Float32Array,
  ) {
    const { length } = model.cycles;
    this.values = new Float32Array(4 * length);
    this.bases = new Uint8Array(length);
    this.scores = new Int8Array(4 * length);
    [this.brightness, this.weights, this.surprises] = [0, 1, 2].map(() => new Float32Array(length));
    this.#cycles = model.cycles.map(() => new Cycle());
    this.#layout = layoutOf(model.reach);
    this.#lattice = new Lattice(model, tables, this.bases, this.scores);
  }

  call(): void {
    this.#prepare();
    if (this.#isMixed) this.#unmix();
    this.#lattice.search(CALLING_BEAM, this.#isMixed, this.model.length);
  }

  draw(seed: number): void {
    this.#prepare();
    this.#lattice.search(DRAWING_BEAM);
    this.#lattice.trace(seed);
    this.#measure();
  }

  #prepare(): void {
    const { values, tables } = this;
    let light = 0;
    let usual = 1e-9;
    this.#cycles.forEach((cycle, index) => {
      cycle.isPresent = !isBlank(values, 4 * index) && tables[this.#at(index, PRECISION)] > 0;
      for (let channel = 0; channel < 4; channel++)
        cycle.centred[channel] = cycle.isPresent
          ? values[4 * index + channel] - tables[this.#at(index, BACKGROUND) + channel]
          : 0;
      cycle.tail.fill(0);
      cycle.noise = 1;
      light += dot(cycle.centred, tables, this.#at(index, GAUGE));
      if (cycle.isPresent) usual += tables[this.#at(index, SCALARS)];
    });
    this.brightness.fill(Math.max(LEAST_BRIGHTNESS, light / usual));
    this.#whiten();
    if (this.model.reach.nearby <= MOST_GREEDY_REACH) this.#lattice.guess();
    else {
      this.#lattice.search(ROUGH_BEAM);
      this.#lattice.trace(0);
    }
    this.#measure();
    this.#whiten();
  }

  /** Brings the intensities to brightness 1 and turns them into z. A blank is taken to show an average read. */
  #whiten(): void {
    const { tables, brightness } = this;
    const { ahead, nearby } = this.model.reach;
    const { whitened, variances } = this.#lattice;
    const length = this.#cycles.length;
    const scaled = new Float64Array(4 * length);
    this.#cycles.forEach(({ isPresent, centred, tail, noise }, index) => {
      for (let channel = 0; channel < 4 && isPresent; channel++)
        scaled[4 * index + channel] =
          centred[channel] / brightness[index] - tables[this.#at(index, MEAN) + channel] - tail[channel];
      variances[index] = (noise + MIXED_EXCESS * Math.max(0, noise - MIXED_NOISE)) / brightness[index] ** 2;
    });
    this.#cycles.forEach(({ isPresent }, index) => {
      // The tables already allow for a cycle in which no cluster has light.
      if (isPresent || tables[this.#at(index, PRECISION)] === 0) return;
      for (let near = Math.max(0, index - 2); near <= Math.min(length - 1, index + 2); near++)
        variances[near] += near === index ? BLANK_VARIANCE : tables[this.#at(index, SCALARS) + 1] / (near - index) ** 2;
    });
    for (let position = length - 1; position >= 0; position--) {
      const z = whitened.subarray(4 * position, 4 * position + 4).fill(0);
      for (let slot = 0; slot < nearby; slot++) {
        const cycle = position - ahead + slot;
        const later = position + slot + 1;
        if (cycle >= 0 && cycle < length)
          this.#combine(z, position, this.#layout.matched + 4 * slot, scaled, 4 * cycle, 1);
        if (later < length) this.#combine(z, position, this.#layout.later + 4 * slot, whitened, 4 * later, -1);
      }
    }
  }

  /** Evens out the noise that a second sequence adds to z. */
  #unmix(): void {
    const { whitened, variances } = this.#lattice;
    for (let position = 0; position < variances.length; position++) {
      const z = new Float64Array(4);
      for (let back = 0; back < this.model.reach.nearby && back <= position; back++)
        this.#combine(z, position, this.#layout.mixing + 4 * back, whitened, 4 * (position - back), 1);
      whitened.set(z, 4 * position);
      variances[position] *= this.tables[this.#at(position, MIXED_SCALE)];
    }
  }

  /** Holds the read in `bases` against the intensities. */
  #measure(): void {
    const { tables, bases } = this;
    const { behind, nearby } = this.model.reach;
    const { freedom } = this.model;
    const cycles = this.#cycles;
    const earlier = new Float64Array(4);
    const expected = new Float64Array(4);
    const weighted = new Float64Array(4);
    cycles.forEach((cycle, index) => {
      if (index > behind) earlier[bases[index - behind - 1]]++;
      this.#combine(cycle.tail.fill(0), index, EARLIER, earlier, 0, 1);
      for (let channel = 0; channel < 4; channel++) {
        let light = tables[this.#at(index, MEAN) + channel] + cycle.tail[channel];
        for (let slot = 0; slot < nearby; slot++)
          light += tables[this.#at(index, RESPONSES + 4 * slot + (bases[index - behind + slot] ?? 0)) + channel];
        expected[channel] = cycle.isPresent ? light : 0;
      }
      this.#combine(weighted.fill(0), index, PRECISION, expected, 0, 1);
      cycle.along = dot(weighted, cycle.centred, 0);
      cycle.length = dot(weighted, expected, 0);
      this.#combine(weighted.fill(0), index, PRECISION, cycle.centred, 0, 1);
      cycle.energy = dot(weighted, cycle.centred, 0);
      cycle.gauged = dot(cycle.centred, tables, this.#at(index, GAUGE));
      cycle.gaugeUnit = dot(expected, tables, this.#at(index, GAUGE));
    });
    const present = cycles.map(({ isPresent }) => Number(isPresent));
    const noiseOf = (squares: number[]): number =>
      (sum(squares) / 4 + USUAL_NOISE_CYCLES) / (sum(present) + USUAL_NOISE_CYCLES);
    /** The weight of a square under a t distribution, times the noise. */
    const trust = (square: number, noise: number): number => (freedom + 4) / (freedom + square / noise);

    const overall = Math.max(
      LEAST_BRIGHTNESS,
      sum(cycles.map(({ along }) => along)) / (sum(cycles.map(({ length }) => length)) + 1e-9),
    );
    const roughSquares = cycles.map((cycle) => cycle.squareAt(overall));
    const rough = noiseOf(roughSquares);
    const level = noiseOf(roughSquares.map((square) => square * trust(square, rough)));
    const dim =
      (ODD_SHARE * sum(cycles.map(({ gauged }) => gauged))) / (sum(cycles.map(({ gaugeUnit }) => gaugeUnit)) + 1e-9);
    const odd = cycles.filter(({ along, length }, index) => roughSquares[index] > ODD_SQUARE && along < dim * length);
    const isClear = overall * sum(cycles.map(({ along }) => along)) > CLEAR_SQUARE * sum(present) * level;
    this.#isMixed = odd.length >= sum(present) / 8 + 2 || (level > MIXED_NOISE && isClear);
    // The best fit to one read would miss a mixed cluster's second sequence, and so favour the brighter dyes.
    const isMixed = this.#isMixed || level > MIXED_NOISE;
    const trusts = roughSquares.map((square) => trust(square, rough) / rough);
    const brightness = fromOtherCycles(
      cycles.map((cycle, index) => trusts[index] * (isMixed ? cycle.gauged : cycle.along)),
      cycles.map((cycle, index) => trusts[index] * (isMixed ? cycle.gaugeUnit : cycle.length)),
      (weight) => 1 / (1 + DRIFT * overall ** 2 * weight),
      { value: overall, weight: 1 },
    );
    brightness.forEach((value, index) => (this.brightness[index] = Math.max(LEAST_BRIGHTNESS, value)));

    const squares = cycles.map((cycle, index) => cycle.squareAt(this.brightness[index]));
    const tamed = squares.map((square) => (square * trust(square, level)) / 4);
    const usual = { value: 1, weight: USUAL_NOISE_CYCLES };
    fromOtherCycles(tamed, present, () => NOISE_MEMORY, usual).forEach((noise, index) => {
      cycles[index].noise = noise;
      this.surprises[index] = squares[index] / noise;
      this.weights[index] = (present[index] * trust(squares[index], noise)) / noise;
    });
  }

  #at(cycle: number, vector: number): number {
    return 4 * (cycle * this.#layout.row + vector);
  }

  /** Adds four vectors of a table, each times one of four numbers. */
  #combine(into: Float64Array, cycle: number, vector: number, by: Float64Array, start: number, sign: number): void {
    const at = this.#at(cycle, vector);
    for (let cell = 0; cell < 16; cell++) into[cell & 3] += sign * this.tables[at + cell] * by[start + (cell >> 2)];
  }
}

function dot(a: Float64Array, b: ArrayLike<number>, at: number): number {
  return a[0] * b[at] + a[1] * b[at + 1] + a[2] * b[at + 2] + a[3] * b[at + 3];
}

/** For each cycle, the ratio of two sums over the others, of which each step away keeps a share, and over a guess. */
function fromOtherCycles(
  parts: readonly number[],
  weights: readonly number[],
  kept: (weight: number) => number,
  guess: { value: number; weight: number },
): number[] {
  const tops = parts.map(() => guess.value * guess.weight);
  const bottoms = parts.map(() => guess.weight);
  for (const step of [1, -1]) {
    let weight = 0;
    let part = 0;
    for (let cycle = step > 0 ? 0 : parts.length - 1; cycle >= 0 && cycle < parts.length; cycle += step) {
      tops[cycle] += part;
      bottoms[cycle] += weight;
      const share = kept(weight + weights[cycle]);
      part = share * (part + parts[cycle]);
      weight = share * (weight + weights[cycle]);
    }
  }
  return tops.map((top, cycle) => top / bottoms[cycle]);
}
