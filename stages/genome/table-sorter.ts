// Fills a seed table by sorting: first into bins by the top of the key, then each bin by the rest of the key, and then
// each crowded key by the bases after it. Threads share the work by taking different bins.
import type { PackedGenome } from '../../formats/genome/packed.js';
import {
  FIRST_SORTED,
  keysOf,
  MOST_UNSORTED,
  placeLayout,
  positionMask,
  stepsAt,
  THEN_SORTED,
  type PlaceLayout,
  type SeedTable,
  type TableShape,
} from '../../formats/genome/seed-table.js';
import { windowAt } from './genome.js';
import { stepsOf } from './table-memory.js';

/** Few enough for each bin's end to stay in the cache. */
const BIN_BITS = 10;
export const BINS = 2 ** BIN_BITS;

export type Bases = Pick<PackedGenome, 'words' | 'runs'>;

/** The number of each bin's first place, and last the number of places. */
export function binStarts(genome: Bases, shape: TableShape): Int32Array {
  const starts = new Int32Array(BINS + 1);
  for (const [start, end] of stepsOf(genome, shape)) countBins(genome.words, shape, start, end, starts);
  for (let bin = 1; bin <= BINS; bin++) starts[bin] += starts[bin - 1];
  return starts;
}

/** A position gets a place even if its key runs past the run's end, since a shorter key may still match. */
function countBins(words: Int32Array, shape: TableShape, start: number, end: number, starts: Int32Array): void {
  const { firstWord, step } = shape;
  for (let steps = start; steps < end; steps++)
    starts[(windowAt(words, firstWord, Math.imul(step, steps)) >>> (32 - BIN_BITS)) + 1]++;
}

/** The first and the end bin of a table or part, whose keys must be known. */
export function binsOf(shape: TableShape): number[] {
  return keysOf(shape).map((key) => key >> (2 * shape.keyLength - BIN_BITS));
}

/** Cuts these bins into shares with about as many places. Gives where each starts, and last where they end. */
export function cutBins(starts: Int32Array, [first, end]: readonly number[], shares: number): number[] {
  const each = (starts[end] - starts[first]) / shares;
  const firstOf = (share: number): number =>
    starts.findIndex((start, bin) => bin >= first && start >= starts[first] + share * each);
  return [...Array.from({ length: shares }, (_, share) => firstOf(share)), end];
}

/** The shape with its keys, if it is a part. */
export function withKeys(shape: TableShape, starts: Int32Array): TableShape {
  if (!shape.part) return shape;
  const [number, count] = shape.part;
  const keys = cutBins(starts, [0, BINS], count).map((bin) => bin << (2 * shape.keyLength - BIN_BITS));
  return { ...shape, keys: [keys[number], keys[number + 1]] };
}

export class TableSorter {
  readonly #layout: PlaceLayout;
  readonly #lowBits: number;
  /** Where each bin starts among the places that the table or part holds. */
  readonly #starts: Int32Array;
  /** The places of earlier parts. */
  readonly #placesBefore: number;
  /** The rest of each place's key, until its bin is sorted. */
  #lowKeys = new Uint16Array(0);
  /** The place that `#lowKeys[0]` belongs to. */
  #firstPlace = 0;
  /** A bin's places, sorted by key. */
  #bin = new Uint16Array(0);
  /** For each place of a crowded key, its index in `#bin` and then the bases to sort it by. */
  #pairs = new Uint32Array(0);

  constructor(
    private readonly genome: Bases,
    private readonly table: SeedTable,
    starts: Int32Array,
  ) {
    this.#placesBefore = starts[binsOf(table)[0]];
    this.#starts = starts.map((start) => start - this.#placesBefore);
    this.#layout = placeLayout(table);
    this.#lowBits = 2 * table.keyLength - BIN_BITS;
  }

  /** Fills the bins from `firstBin` up to `endBin`, and tells what share of them is done. */
  fill(firstBin: number, endBin: number, onProgress?: (share: number) => void): void {
    const { table } = this;
    const starts = this.#starts;
    this.#firstPlace = starts[firstBin];
    const count = starts[endBin] - starts[firstBin];
    if (this.#lowKeys.length < count) this.#lowKeys = new Uint16Array(count);
    const next = starts.slice();
    for (const [start, end] of stepsOf(this.genome, table)) this.#distribute(start, end, firstBin, endBin, next);
    for (let bin = firstBin; bin < endBin; bin++) {
      this.#sortBin(bin, starts[bin], starts[bin + 1]);
      onProgress?.((starts[bin + 1] - starts[firstBin]) / Math.max(1, count));
    }
    table.offsets[endBin << this.#lowBits] = this.#placesBefore + starts[endBin];
  }

  #distribute(start: number, end: number, firstBin: number, endBin: number, next: Int32Array): void {
    const { words } = this.genome;
    const { places, keyLength, firstWord, step } = this.table;
    const { size, basesBefore } = this.#layout;
    const beforeBits = 2 * basesBefore;
    const lowKeys = this.#lowKeys;
    const lowBits = this.#lowBits;
    const firstPlace = this.#firstPlace;
    const contextBits = ~positionMask(this.#layout) >>> 16;
    for (let steps = start; steps < end; steps++) {
      const position = Math.imul(step, steps);
      const key = windowAt(words, firstWord, position) >>> (32 - 2 * keyLength);
      const bin = key >>> lowBits;
      if ((bin - firstBin) >>> 0 >= endBin - firstBin) continue;
      const place = next[bin]++;
      lowKeys[place - firstPlace] = key & ((1 << lowBits) - 1);
      const before = windowAt(words, firstWord, position - 16);
      const high = (before << (32 - beforeBits)) | (windowAt(words, firstWord, position + keyLength) >>> beforeBits);
      const low = windowAt(words, firstWord, position + keyLength + 16 - basesBefore);
      const at = size * place;
      // In a place of five pieces, the position takes over most of the lowest.
      places[at + size - 1] = high >>> 16;
      places[at + size - 2] = high;
      places[at + size - 3] = low >>> 16;
      places[at + size - 4] = low;
      places[at + 1] = (steps >>> 16) | (low & contextBits);
      places[at] = steps;
    }
  }

  #sortBin(bin: number, start: number, end: number): void {
    const { places, offsets } = this.table;
    const { size } = this.#layout;
    const lowKeys = this.#lowKeys.subarray(start - this.#firstPlace, end - this.#firstPlace);
    const keys = 1 << this.#lowBits;
    const next = new Int32Array(keys + 1);
    for (let index = 0; index < lowKeys.length; index++) next[lowKeys[index] + 1]++;
    for (let key = 0; key < keys; key++) {
      offsets[bin * keys + key] = this.#placesBefore + start + next[key];
      next[key + 1] += next[key];
    }
    if (this.#bin.length < size * lowKeys.length) this.#bin = new Uint16Array(2 * size * lowKeys.length);
    const sorted = this.#bin;
    for (let index = 0; index < lowKeys.length; index++)
      copyPlace(places, size * (start + index), sorted, size * next[lowKeys[index]]++, size);
    places.set(sorted.subarray(0, size * lowKeys.length), size * start);
    for (let key = 0, first = 0; key < keys; first = next[key++])
      if (next[key] - first > MOST_UNSORTED) this.#sortKey(first, next[key] - first, start + first);
  }

  /** Sorts `count` places of the bin, from `first` on, into the table from place `to` on. */
  #sortKey(first: number, count: number, to: number): void {
    const { places, firstWord, step, keyLength } = this.table;
    const { size, basesBefore } = this.#layout;
    const mask = positionMask(this.#layout);
    const bin = this.#bin;
    if (this.#pairs.length < 2 * count) this.#pairs = new Uint32Array(4 * count);
    const pairs = this.#pairs;
    for (let index = 0; index < count; index++) {
      const end = size * (first + index + 1);
      pairs[2 * index] = end - size;
      const after =
        (bin[end - 2] << (2 * basesBefore)) | (((bin[end - 3] << 16) | bin[end - 4]) >>> (32 - 2 * basesBefore));
      pairs[2 * index + 1] = after >>> (32 - 2 * FIRST_SORTED);
    }
    sortPairs(pairs, 0, count);
    for (let from = 0, end = 1; from < count; from = end++) {
      while (end < count && pairs[2 * end + 1] === pairs[2 * from + 1]) end++;
      if (end - from <= MOST_UNSORTED) continue;
      for (let index = from; index < end; index++) {
        const position = Math.imul(step, stepsAt(bin, pairs[2 * index], mask)) + keyLength + FIRST_SORTED;
        pairs[2 * index + 1] = windowAt(this.genome.words, firstWord, position) >>> (32 - 2 * THEN_SORTED);
      }
      sortPairs(pairs, from, end);
    }
    for (let index = 0; index < count; index++) copyPlace(bin, pairs[2 * index], places, size * (to + index), size);
  }
}

function copyPlace(source: Uint16Array, from: number, target: Uint16Array, to: number, size: number): void {
  target[to] = source[from];
  target[to + 1] = source[from + 1];
  target[to + 2] = source[from + 2];
  target[to + 3] = source[from + 3];
  target[to + 4] = source[from + 4];
  target[to + size - 1] = source[from + size - 1];
}

/** By the second number of each pair, then by the first, which rises already. */
function sortPairs(pairs: Uint32Array, from: number, end: number): void {
  if (end - from > 64) return void new BigUint64Array(pairs.buffer, 8 * from, end - from).sort();
  for (let next = 2 * from + 2; next < 2 * end; next += 2) {
    const number = pairs[next];
    const bases = pairs[next + 1];
    let at = next;
    for (; at > 2 * from && pairs[at - 1] > bases; at -= 2) {
      pairs[at] = pairs[at - 2];
      pairs[at + 1] = pairs[at - 1];
    }
    pairs[at] = number;
    pairs[at + 1] = bases;
  }
}
