// Looks words of any length up in one seed table. In a table with a step of 3, an occurrence of a word has its place
// at the word's first, second or third base; so a search for all of them looks up the word from each of those.
import {
  FIRST_SORTED,
  MOST_UNSORTED,
  ownOffsets,
  placeLayout,
  positionMask,
  stepsAt,
  THEN_SORTED,
  type SeedTable,
} from '../../formats/genome/seed-table.js';
import { windowAt, type Genome } from './genome.js';
import { BLOCK_BITS, wholeBlocksOf } from './table-memory.js';

/** Further than any read can hang over. */
const BEFORE_START = 1 << 12;

export class SeedIndex {
  /** What `find` and `narrow` found: the places from `first` up to `end`, which all start with `depth` of the bases. */
  first = 0;
  end = 0;
  depth = 0;
  readonly keyLength: number;
  readonly step: number;
  /** Of a table in parts, the first. */
  readonly table: SeedTable;
  /** How many bases `before` and `after` give. */
  readonly basesBefore: number;
  readonly basesAfter: number;
  /** In pieces of 16 bits. */
  readonly placeSize: number;
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;
  readonly positionMask: number;
  /** The part that `reach` was last asked for. */
  places: Uint16Array;
  #firstPlace = 0;
  #endPlace = 0;
  /** The number of each part's first place. */
  readonly #partStarts: readonly number[];
  /** The genome's position of the table's position 0. */
  readonly #origin: number;
  readonly #heldAfter: number;
  readonly #wholeBlocks: Uint8Array;

  constructor(
    readonly genome: Genome,
    private readonly parts: readonly SeedTable[],
  ) {
    const table = (this.table = parts[0]);
    const layout = placeLayout(table);
    this.keyLength = table.keyLength;
    this.step = table.step;
    this.#origin = 16 * table.firstWord;
    this.basesBefore = layout.basesBefore;
    this.basesAfter = Math.min(16, layout.basesAfter);
    this.#heldAfter = layout.basesAfter;
    this.places = table.places;
    this.#partStarts = parts.map((part) => ownOffsets(part)[0]);
    this.positionMask = positionMask(layout);
    this.placeSize = layout.size;
    this.#wholeBlocks = wholeBlocksOf(genome, table);
  }

  /**
   * Finds a range that holds all the places of a word. `windows[offset]` has the 16 bases from that offset, and the word
   * starts at `at`. The cost grows with the logarithm of the word's frequency. A range of more than 16 places is exact
   * for 27 bases after the key; what lies beyond `depth` is for the caller to check.
   */
  find(windows: Int32Array, at: number, length: number): void {
    const { keyLength } = this;
    const { offsets } = this.table;
    const depth = (this.depth = Math.min(keyLength, length));
    const key = windows[at] >>> (32 - 2 * depth);
    this.first = offsets[key << (2 * (keyLength - depth))];
    this.end = offsets[(key + 1) << (2 * (keyLength - depth))];
    while (this.depth < length && this.sortedAhead() > 0)
      this.narrow(windows[at + this.depth], Math.min(length - this.depth, this.sortedAhead()));
  }

  select(first: number, end: number, depth: number): void {
    this.first = first;
    this.end = end;
    this.depth = depth;
  }

  /** By how many further bases the range can be narrowed in one go. */
  sortedAhead(): number {
    const beyond = this.depth - this.keyLength;
    if (this.end - this.first <= MOST_UNSORTED) return 0;
    return (beyond < FIRST_SORTED ? FIRST_SORTED : FIRST_SORTED + THEN_SORTED) - beyond;
  }

  /** Keeps the places that go on with the top `count` of these bases. */
  narrow(bases: number, count: number): void {
    const sought = bases >>> (32 - 2 * count);
    let { first, end } = this;
    // Most words end within a few halvings, with no place; so both bounds are sought together while they can be.
    while (first < end) {
      const middle = (first + end) >>> 1;
      const found = this.#sortedBases(middle, count);
      if (found < sought) first = middle + 1;
      else if (found > sought) end = middle;
      else {
        first = this.#firstFrom(first, middle, sought, count);
        end = this.#firstFrom(middle + 1, end, sought + 1, count);
        break;
      }
    }
    this.first = first;
    this.end = end;
    this.depth += count;
  }

  #firstFrom(first: number, end: number, sought: number, count: number): number {
    while (first < end) {
      const middle = (first + end) >>> 1;
      if (this.#sortedBases(middle, count) < sought) first = middle + 1;
      else end = middle;
    }
    return first;
  }

  #sortedBases(place: number, count: number): number {
    const beyond = this.depth - this.keyLength;
    if (beyond + count > this.#heldAfter) return this.window(this.position(place) + this.depth) >>> (32 - 2 * count);
    const bit = 2 * (this.basesBefore + beyond);
    const low = this.#half(place, 4);
    const bases = bit < 32 ? (this.#half(place, 2) << bit) | (low >>> (32 - bit)) : low << (bit - 32);
    return bases >>> (32 - 2 * count);
  }

  /** Makes `places` the part that holds this place and the others of its key, and gives where the place starts there. */
  reach(place: number): number {
    if (place < this.#firstPlace || place >= this.#endPlace) this.#turnTo(place);
    return this.placeSize * (place - this.#firstPlace);
  }

  #turnTo(place: number): void {
    const starts = this.#partStarts;
    let part = starts.length - 1;
    while (starts[part] > place) part--;
    this.places = this.parts[part].places;
    this.#firstPlace = starts[part];
    this.#endPlace = part + 1 < starts.length ? starts[part + 1] : 2 ** 31 - 1;
  }

  #half(place: number, fromEnd: number): number {
    const at = this.reach(place) + this.placeSize - fromEnd;
    return this.places[at] | (this.places[at + 1] << 16);
  }

  /** Of the place's key. A table's positions count from its first word, modulo 2^32. */
  position(place: number): number {
    const at = this.reach(place);
    return Math.imul(this.step, stepsAt(this.places, at, this.positionMask));
  }

  /** The genome's own number for a position of the table. It is negative just before the genome's start. */
  inGenome(position: number): number {
    return ((this.#origin + position + BEFORE_START) >>> 0) - BEFORE_START;
  }

  /** The bases before the place's key, the nearest in the lowest bits. */
  before(place: number): number {
    return this.#half(place, 2) >>> (32 - 2 * this.basesBefore);
  }

  /** The bases after the place's key, the nearest in the highest bits. Those beyond `basesAfter` mean nothing. */
  after(place: number): number {
    const bits = 2 * this.basesBefore;
    return (this.#half(place, 2) << bits) | (this.#half(place, 4) >>> (32 - bits));
  }

  /** The genome's 16 bases from a position of the table. An N reads as an A. */
  window(position: number): number {
    return windowAt(this.genome.words, this.table.firstWord, position);
  }

  /** Whether these bases are all valid, and all in one entry. They may be as many as a table's overlap. */
  isUnbroken(position: number, length: number): boolean {
    return this.isInner(position) || this.genome.isUnbroken(this.inGenome(position), length);
  }

  /** True for most positions that are this table's, and far from any edge; never for others. */
  isInner(position: number): boolean {
    return this.#wholeBlocks[(position + (1 << BLOCK_BITS)) >>> BLOCK_BITS] === 1;
  }

  /** Whether what starts here is this table's to report, and not a neighbour's. */
  owns(position: number): boolean {
    return position >>> 0 < this.table.ownedBases;
  }

  /** Has the places of so many keys fetched side by side. One after another, each would wait for memory. */
  warm(keys: Int32Array, count: number): void {
    const { offsets } = this.table;
    for (let index = 0; index < count; index++) keys[index] = (offsets[keys[index]] + offsets[keys[index] + 1]) >>> 1;
    let warmth = 0;
    for (const [part, { places }] of this.parts.entries()) {
      const first = this.#partStarts[part];
      const size = this.placeSize;
      const held = (places.length / size) | 0;
      // With no branch to mispredict: a place of another part stands for this part's first.
      for (let index = 0; index < count; index++) {
        const place = keys[index] - first;
        warmth ^= places[size * (place & (~place >> 31) & ((place - held) >> 31))];
      }
    }
    this.warmth ^= warmth;
  }
}
