// Finds every hit of one strand of a read within a number of edits. Alignments that start at one place are one hit,
// which belongs to the first piece that its best alignment matches exactly. That depends only on the bases around it.
// So no list is needed to count each hit once, and the copies of a repeat are aligned once for all.
import type { Genome } from '../../genome/genome.js';
import type { SeedIndex } from '../../genome/seed-index.js';
import { BandedAlignment, MOST_EDITS, NO_GAPS, type Alignment } from './banded-alignment.js';
import { Candidates, countPlaces, pieceStart, type DiagonalTaker } from './candidates.js';
import { LONGEST_READ, topBases, type Query } from './query.js';
import type { Strata } from './strata.js';

/** With more places than this, a piece is worth lengthening, and its surroundings are likely to recur. */
const CROWDED = 256;
const SHORTEST_PIECE = 6;
const MEMO_BITS = 10;
const MEMO_WORDS = Math.ceil((LONGEST_READ + 6 * MOST_EDITS + 2) / 16);

/** A hit that belongs to a piece on the diagonal that its start and end count from. */
interface OwnedHit extends Alignment {
  readonly piece: number;
}
const NONE: readonly OwnedHit[] = [];

export class GappedSearch implements DiagonalTaker {
  readonly allowsGaps = true;
  readonly #candidates = new Candidates();
  readonly #banded: BandedAlignment;
  /** Where each piece starts, and the last one ends. */
  readonly #cuts = new Int32Array(MOST_EDITS + 2);
  readonly #counts = new Int32Array(MOST_EDITS + 1);
  // The hits of the surroundings met in this search, by a hash of their bases.
  readonly #memoBases = new Int32Array(MEMO_WORDS << MEMO_BITS);
  readonly #memoSearch = new Float64Array(1 << MEMO_BITS);
  readonly #memoHits = new Array<readonly OwnedHit[]>(1 << MEMO_BITS).fill(NONE);
  readonly #bases = new Int32Array(MEMO_WORDS);
  // The search under way.
  #search = 0;
  #index!: SeedIndex;
  #query!: Query;
  #strata!: Strata;
  #edits = 0;
  #piece = 0;

  constructor(
    private readonly genome: Genome,
    private readonly mostGaps: number,
  ) {
    this.#banded = new BandedAlignment(genome);
  }

  /** Adds the hits that this table owns. */
  find(index: SeedIndex, query: Query, edits: number, strata: Strata): void {
    this.#search++;
    this.#index = index;
    this.#query = query;
    this.#strata = strata;
    this.#edits = edits;
    this.#cut();
    for (let piece = 0; piece <= edits && !this.isSatisfied; piece++) {
      this.#piece = piece;
      if (this.#counts[piece] > 0)
        this.#candidates.find(index, query, this.#cuts[piece], this.#cuts[piece + 1], edits, this);
    }
  }

  /** Equal pieces; but a crowded one takes bases from its neighbours while that leaves fewer places in all. */
  #cut(): void {
    const cuts = this.#cuts;
    const counts = this.#counts;
    const edits = this.#edits;
    for (let piece = 0; piece <= edits + 1; piece++) cuts[piece] = pieceStart(this.#query.length, edits, piece);
    for (let piece = 0; piece <= edits; piece++) counts[piece] = this.#placesIn(cuts[piece], cuts[piece + 1]);
    for (let hasMoved = true; hasMoved;) {
      hasMoved = false;
      for (let piece = 1; piece <= edits; piece++) {
        const total = counts[piece - 1] + counts[piece];
        const cut = cuts[piece] + (counts[piece - 1] > counts[piece] ? 2 : -2);
        if (total <= CROWDED || Math.min(cut - cuts[piece - 1], cuts[piece + 1] - cut) < SHORTEST_PIECE) continue;
        const left = this.#placesIn(cuts[piece - 1], cut);
        const right = this.#placesIn(cut, cuts[piece + 1]);
        if (left + right >= total) continue;
        cuts[piece] = cut;
        counts[piece - 1] = left;
        counts[piece] = right;
        hasMoved = true;
      }
    }
  }

  #placesIn(start: number, end: number): number {
    return end - start < this.#index.step ? 1 : countPlaces(this.#index, this.#query, start, end);
  }

  get isSatisfied(): boolean {
    return this.#strata.isSettled;
  }

  take(diagonal: number): void {
    const index = this.#index;
    if (this.#edits === 1 && this.#takeUngapped(diagonal)) return;
    const hits = this.#hitsAt(diagonal);
    for (let next = 0; next < hits.length; next++) {
      const hit = hits[next];
      if (hit.piece !== this.#piece || !index.owns(diagonal + hit.start)) continue;
      const start = index.inGenome(diagonal) + hit.start;
      if (!this.#strata.count(hit.distance, start)) continue;
      const { isReverse, distance, gaps } = hit;
      this.#strata.keep({ isReverse, start, end: start + hit.end - hit.start, distance, gaps });
    }
  }

  /** With one edit, a diagonal that has at most a mismatch has no other hit: that would take a gap on either side. */
  #takeUngapped(diagonal: number): boolean {
    const index = this.#index;
    const query = this.#query;
    const { length, isReverse } = query;
    if (!index.isUnbroken(diagonal, length)) return false;
    const mismatch = query.slide(index, diagonal, 0);
    if (mismatch < length && query.slide(index, diagonal, mismatch + 1) < length) return false;
    const start = index.inGenome(diagonal);
    const distance = mismatch < length ? 1 : 0;
    const owner = mismatch < this.#cuts[1] ? 1 : 0;
    if (owner === this.#piece && index.owns(diagonal) && this.#strata.count(distance, start))
      this.#strata.keep({ isReverse, start, end: start + length, distance, gaps: NO_GAPS });
    return true;
  }

  #hitsAt(diagonal: number): readonly OwnedHit[] {
    const index = this.#index;
    const edits = this.#edits;
    const isCrowded = this.#counts[this.#piece] > CROWDED;
    if (!isCrowded && !this.#candidates.isWithinReach(index, this.#query, diagonal, edits)) return NONE;
    const first = diagonal - 3 * edits - 1;
    const length = this.#query.length + 6 * edits + 2;
    if (!index.isUnbroken(first, length)) return this.#align(diagonal);
    const bases = this.#bases;
    const words = (length + 15) >> 4;
    let hash = 0;
    for (let word = 0; word < words; word++) {
      bases[word] = index.window(first + 16 * word) & topBases(length - 16 * word);
      hash = Math.imul(hash ^ (hash >>> 15) ^ bases[word], 0x9e3779b1);
    }
    const slot = hash >>> (32 - MEMO_BITS);
    const memo = this.#memoBases;
    let isKnown = this.#memoSearch[slot] === this.#search;
    for (let word = 0; word < words && isKnown; word++) isKnown = memo[slot * words + word] === bases[word];
    if (isKnown) return this.#memoHits[slot];
    this.#memoSearch[slot] = this.#search;
    for (let word = 0; word < words; word++) memo[slot * words + word] = bases[word];
    const isNear = !isCrowded || this.#candidates.isWithinReach(index, this.#query, diagonal, edits);
    return (this.#memoHits[slot] = isNear ? this.#align(diagonal) : NONE);
  }

  #align(diagonal: number): readonly OwnedHit[] {
    const from = this.#index.inGenome(diagonal);
    const anchor = from + this.#cuts[this.#piece];
    if (!this.genome.isUnbroken(anchor, 1)) return NONE;
    const owned: OwnedHit[] = [];
    for (const hit of this.#banded.align(this.#query, from, anchor, this.#edits, this.mostGaps)) {
      const { isReverse, distance, gaps } = hit;
      const start = (hit.start - from) | 0;
      const piece = this.#owner(diagonal, start, gaps);
      if (piece >= 0) owned.push({ isReverse, start, end: (hit.end - from) | 0, distance, gaps, piece });
    }
    return owned;
  }

  /** The first piece that an alignment matches exactly; -1 if it does so on another diagonal. */
  #owner(diagonal: number, start: number, gaps: readonly number[]): number {
    const cuts = this.#cuts;
    let shift = start;
    let gap = gaps.length - 1;
    for (let piece = 0; ; piece++) {
      // These include the bases of the genome that are skipped just before the piece.
      for (; gap >= 0 && (gaps[gap] < 2 * cuts[piece] || gaps[gap] === 2 * cuts[piece] + 1); gap--)
        shift += gaps[gap] & 1 ? 1 : -1;
      const hasGap = gap >= 0 && gaps[gap] < 2 * cuts[piece + 1];
      if (!hasGap && this.#query.slide(this.#index, diagonal + shift, cuts[piece]) >= cuts[piece + 1])
        return shift === 0 ? piece : -1;
    }
  }
}
