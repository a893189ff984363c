// Where a read could align with at most k edits. Cut into k + 1 pieces, it has one that matches exactly; so each piece
// is looked up, and each place found names a diagonal: the position where the read would start if it had no gaps.
import { stepsAt } from '../../../formats/genome/seed-table.js';
import type { SeedIndex } from '../../genome/seed-index.js';
import { stretchesOf } from '../../genome/table-memory.js';
import { differences, LOW_BITS } from '../eland/seeds.js';
import { leastEditsLeft, leastEditsRight } from './flank-check.js';
import { bottomBases, sumOfPairs, topBases, type Query } from './query.js';

const { min } = Math;
const AT_ONCE = 64;
const UNCOUNTED = 2 ** 30 - 1;

/** Takes the diagonals of a piece. They are positions of the table. */
export interface DiagonalTaker {
  readonly allowsGaps: boolean;
  /** It wants no more. */
  readonly isSatisfied: boolean;
  /** The piece may still fail to match where it is long, or at an edge of the genome. */
  take(diagonal: number): void;
}

export class Candidates {
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;
  /** How many more times the piece may occur before `find` gives it up. Set it to count them; it ends below 0 then. */
  placesLeft = UNCOUNTED;
  readonly #found = new Int32Array(AT_ONCE);
  #count = 0;
  /** For each diagonal of the edit check, how far into the read the edits so far reach. */
  readonly #reach = new Int32Array(256);

  /** Hands over each diagonal once on which the piece from `start` to `end` matches, and the rest may have `edits`. */
  find(index: SeedIndex, query: Query, start: number, end: number, edits: number, taker: DiagonalTaker): void {
    if (query.hasN(start, end)) return;
    if (end - start < index.step) {
      // Such a piece can lie between two places.
      for (const [from, to] of stretchesOf(index.genome, index.table))
        for (let position = from; position < to; position++) taker.take(position - start);
      return;
    }
    for (let at = start; at < start + index.step && this.placesLeft >= 0; at++) {
      index.find(query.windows, at, end - at);
      if (index.first === index.end) continue;
      if (at === start && index.depth >= end - at && hasMorePlaces(index, this.placesLeft)) this.placesLeft = -1;
      if (this.placesLeft < 0) break;
      const unused = index.keyLength - index.depth;
      if (unused <= 0) {
        this.#scan(index, query, start, at, end, edits, 0, taker);
        continue;
      }
      // The rest of each key is the start of the flank.
      const { offsets } = index.table;
      const firstKey = (query.windows[at] >>> (32 - 2 * index.depth)) << (2 * unused);
      for (let rest = 0; rest < 1 << (2 * unused); rest++) {
        index.first = offsets[firstKey + rest];
        index.end = offsets[firstKey + rest + 1];
        if (index.first < index.end) this.#scan(index, query, start, at, end, edits, rest << (32 - 2 * unused), taker);
      }
    }
    if (this.placesLeft < 0) this.#count = 0;
    else this.#handOver(index, start, taker);
  }

  /** Goes through the index's range, whose keys start at offset `at`. */
  #scan(
    index: SeedIndex,
    query: Query,
    start: number,
    at: number,
    end: number,
    edits: number,
    restOfKey: number,
    taker: DiagonalTaker,
  ): void {
    const keyEnd = min(end, at + index.keyLength);
    const unusedBits = 2 * (at + index.keyLength - keyEnd);
    // The read's bases beside the key, lined up with a place's context, and those of them that are in the piece.
    const before = query.before(at);
    const after = query.windows[keyEnd];
    const seenBefore = bottomBases(index.basesBefore);
    const seenAfter = topBases(index.basesAfter + (unusedBits >> 1));
    const exactBefore = bottomBases(at - start);
    const exactAfter = topBases(end - keyEnd) & seenAfter;
    const leftFlank = LOW_BITS & seenBefore & ~exactBefore & bottomBases(at);
    const rightFlank = LOW_BITS & seenAfter & ~exactAfter & ~query.blocked[keyEnd];
    const { allowsGaps } = taker;
    const isCounted = this.placesLeft !== UNCOUNTED;
    const isAllSeen = end - keyEnd <= index.basesAfter;
    const { step, positionMask, placeSize: size } = index;
    const beforeBits = 2 * index.basesBefore;
    const first = index.reach(index.first);
    const { places } = index;
    for (let next = first + size, last = first + size * (index.end - index.first); next <= last; next += size) {
      const high = places[next - 2] | (places[next - 1] << 16);
      const low = places[next - 4] | (places[next - 3] << 16);
      const left = high >>> (32 - beforeBits);
      const right = restOfKey | (((high << beforeBits) | (low >>> (32 - beforeBits))) >>> unusedBits);
      if ((((left ^ before) & exactBefore) | ((right ^ after) & exactAfter)) !== 0) continue;
      const diagonal = (Math.imul(step, stepsAt(places, next - size, positionMask)) - at) | 0;
      if (isCounted) {
        const isSure = isAllSeen && index.isInner(diagonal + start);
        if ((isSure || occurs(index, query, diagonal, start, end)) && --this.placesLeft < 0) return;
      }
      if (!allowsGaps) {
        if (sumOfPairs(differences(left, before, leftFlank) + differences(right, after, rightFlank)) > edits) continue;
      } else if (edits <= 2) {
        const onLeft = leastEditsLeft(left, before, leftFlank, seenBefore, edits);
        if (onLeft + leastEditsRight(right, after, rightFlank, seenAfter, edits) > edits) continue;
      }
      this.#found[this.#count++] = diagonal;
      if (this.#count < AT_ONCE) continue;
      this.#handOver(index, start, taker);
      if (taker.isSatisfied) return;
    }
  }

  #handOver(index: SeedIndex, start: number, taker: DiagonalTaker): void {
    const found = this.#found;
    const count = this.#count;
    this.#count = 0;
    let warmth = 0;
    for (let next = 0; next < count && count > 2; next++) warmth ^= index.window(found[next] + start);
    this.warmth ^= warmth;
    for (let next = 0; next < count; next++) taker.take(found[next]);
  }

  /** Landau and Vishkin's check, 16 bases at a step. It ignores the edges of entries, so it only rules out. */
  isWithinReach(index: SeedIndex, query: Query, diagonal: number, edits: number): boolean {
    const reach = this.#reach;
    const width = 2 * edits + 1;
    const { length } = query;
    const first = diagonal - edits;
    if (index.inGenome(first) < 0) return false;
    for (let lane = 0; lane < width; lane++) {
      if ((reach[lane] = query.slide(index, first + lane, 0)) >= length) return true;
    }
    reach[width] = -1;
    for (let spent = 1; spent <= edits; spent++) {
      for (let lane = 0, left = -1; lane < width; lane++) {
        const here = reach[lane];
        let from = here > reach[lane + 1] ? here + 1 : reach[lane + 1] + 1;
        if (left > from) from = left;
        left = here;
        if (from >= length || (reach[lane] = query.slide(index, first + lane, from)) >= length) return true;
      }
    }
    return false;
  }
}

/** True only if the index's range has more than so many places that are far from any edge. */
function hasMorePlaces(index: SeedIndex, most: number): boolean {
  if (index.end - index.first <= most) return false;
  for (let place = index.first; place <= index.first + most; place++)
    if (!index.isInner(index.position(place))) return false;
  return true;
}

/** Whether the piece, which matches as far as a place shows, does occur on this diagonal, and in this table. */
export function occurs(index: SeedIndex, query: Query, diagonal: number, start: number, end: number): boolean {
  if (!index.owns(diagonal + start) || !index.isUnbroken(diagonal + start, end - start)) return false;
  return end - start <= index.keyLength + index.basesAfter || query.slide(index, diagonal, start) >= end;
}

export function pieceStart(length: number, edits: number, piece: number): number {
  return ((piece * length) / (edits + 1)) | 0;
}

/** At least as many as the places that `Candidates` would go through for this piece. */
export function countPlaces(index: SeedIndex, query: Query, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < start + index.step && at < end; at++) {
    index.find(query.windows, at, end - at);
    count += index.end - index.first;
  }
  return count;
}
