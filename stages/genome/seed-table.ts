import type { PackedGenome } from '../../formats/genome/packed.js';
import { windowAt } from './genome.js';
import { stretchesOf, TableMemory, type SearchTable } from './table-memory.js';
import { MOST_STORED_BASES, OVERLAP, PASSING_BASES } from './table-sizes.js';

/** A third of a 32-base seed. */
const LONGEST_KEY = 11;
/** The first pass sorts by this many bits of the key, few enough for each bin's end to stay in the cache. */
const BIN_BITS = 10;

/** The table of a whole genome; undefined if it is too large for one. */
export function storedTable(genome: PackedGenome): SearchTable | undefined {
  const bases = 16 * genome.words.length;
  return bases > MOST_STORED_BASES ? undefined : new TableBuilder(genome, bases).build(0);
}

/** Tables for one stretch of the genome after another. Each is overwritten by the next. */
export class PassingTables implements Iterable<SearchTable> {
  readonly #builder: TableBuilder;

  constructor(
    private readonly genome: PackedGenome,
    private readonly bases = PASSING_BASES,
  ) {
    this.#builder = new TableBuilder(genome, bases);
  }

  *[Symbol.iterator](): Iterator<SearchTable> {
    for (let word = 0; word < this.genome.words.length; word += this.bases / 16) yield this.#builder.build(word);
  }
}

/** A counting sort in two passes: into bins by the top of the key, then each bin by the rest. */
class TableBuilder {
  readonly #keyLength: number;
  readonly #memory: TableMemory;
  readonly #offsets: Int32Array;
  readonly #places: Int32Array;
  /** The rest of each place's key, between the two passes. */
  readonly #lowKeys: Uint16Array;
  readonly #lowBits: number;
  #bin = new Int32Array(0);

  constructor(
    private readonly genome: PackedGenome,
    private readonly bases: number,
  ) {
    this.#keyLength = Math.max(BIN_BITS / 2, Math.min(LONGEST_KEY, Math.ceil(Math.log2(bases) / 2)));
    this.#lowBits = 2 * this.#keyLength - BIN_BITS;
    this.#memory = new TableMemory(genome, 4 ** this.#keyLength + 1, 3 * (bases + OVERLAP), bases);
    [this.#offsets, this.#places] = [this.#memory.offsets, this.#memory.places];
    this.#lowKeys = new Uint16Array(bases + OVERLAP);
  }

  build(firstWord: number): SearchTable {
    // Every valid position gets a place, even if its key runs past the run's end: a short key may still match.
    const stretches = stretchesOf(this.genome, firstWord, this.bases);
    const starts = new Int32Array(2 ** BIN_BITS + 1);
    for (const [start, end] of stretches) this.#count(firstWord, start, end, starts);
    for (let bin = 1; bin < starts.length; bin++) starts[bin] += starts[bin - 1];
    const next = starts.slice();
    for (const [start, end] of stretches) this.#distribute(firstWord, start, end, next);
    for (let bin = 0; bin + 1 < starts.length; bin++) this.#sortBin(bin, starts[bin], starts[bin + 1]);
    const total = (this.#offsets[this.#offsets.length - 1] = starts[starts.length - 1]);
    return this.#memory.complete({
      keyLength: this.#keyLength,
      firstWord,
      ownedBases: this.bases,
      offsets: this.#offsets,
      places: this.#places.subarray(0, 3 * total),
    });
  }

  #count(firstWord: number, start: number, end: number, starts: Int32Array): void {
    const { words } = this.genome;
    for (let position = start; position < end; position++)
      starts[(windowAt(words, firstWord, position) >>> (32 - BIN_BITS)) + 1]++;
  }

  #distribute(firstWord: number, start: number, end: number, next: Int32Array): void {
    const { words } = this.genome;
    const [places, lowKeys, keyLength, lowBits] = [this.#places, this.#lowKeys, this.#keyLength, this.#lowBits];
    for (let position = start; position < end; position++) {
      const key = windowAt(words, firstWord, position) >>> (32 - 2 * keyLength);
      const place = next[key >>> lowBits]++;
      lowKeys[place] = key & ((1 << lowBits) - 1);
      places[3 * place] = position;
      places[3 * place + 1] = windowAt(words, firstWord - 1, position);
      places[3 * place + 2] = windowAt(words, firstWord, position + keyLength);
    }
  }

  #sortBin(bin: number, start: number, end: number): void {
    const [places, lowKeys, keys] = [this.#places, this.#lowKeys, 1 << this.#lowBits];
    const next = new Int32Array(keys + 1);
    next[0] = start;
    for (let place = start; place < end; place++) next[lowKeys[place] + 1]++;
    for (let key = 1; key < keys; key++) next[key] += next[key - 1];
    this.#offsets.set(next.subarray(0, keys), bin * keys);
    if (this.#bin.length < 3 * (end - start)) this.#bin = new Int32Array(4 * (end - start));
    const sorted = this.#bin;
    for (let place = start; place < end; place++) {
      const to = 3 * (next[lowKeys[place]]++ - start);
      sorted[to] = places[3 * place];
      sorted[to + 1] = places[3 * place + 1];
      sorted[to + 2] = places[3 * place + 2];
    }
    places.set(sorted.subarray(0, 3 * (end - start)), 3 * start);
  }
}
