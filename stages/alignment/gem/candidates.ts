// Where a read could align with at most k edits. Cut into k + 1 pieces, it has one that matches exactly; so each piece
// is looked up, and each place found names a diagonal: the position where the read would start if it had no gaps.
import type { SeedTable } from '../../../formats/genome/seed-table.js';
import { differences, LOW_BITS } from '../eland/seeds.js';
import { windowAt } from '../../genome/genome.js';
import { leastEditsLeft, leastEditsRight } from './flank-check.js';
import type { Query } from './query.js';

const { clz32, min } = Math;
export const CONTEXT = 16;

export class Candidates {
  /** After `find`, pairs of a diagonal and the position of its piece. Both count from the table's first word. */
  found = new Int32Array(1 << 10);
  count = 0;
  /** For each diagonal of the edit check, how far into the read the edits so far reach. */
  readonly #reach = new Int32Array(256);

  readonly #wanted = new Int32Array(1 << 10);
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;

  constructor(private readonly words: Int32Array) {}

  /** Has the places of these queries' pieces fetched side by side. One after another, each would wait for memory. */
  warm({ keyLength, offsets, places }: SeedTable, queries: readonly Query[], edits: readonly number[]): void {
    const wanted = this.#wanted;
    let count = 0;
    for (let index = 0; index < queries.length; index++) {
      const { length, windows } = queries[index];
      for (let piece = 0; piece <= edits[index] && count < wanted.length; piece++) {
        const start = pieceStart(length, edits[index], piece);
        wanted[count++] =
          windows[keyStart(start, pieceStart(length, edits[index], piece + 1), keyLength)] >>> (32 - 2 * keyLength);
      }
    }
    for (let index = 0; index < count; index++) wanted[index] = 3 * offsets[wanted[index]];
    let warmth = 0;
    for (let index = 0; index < count; index++)
      if (wanted[index] + 5 < places.length) warmth ^= places[wanted[index]] ^ places[wanted[index] + 5];
    this.warmth ^= warmth;
  }

  find(table: SeedTable, query: Query, edits: number): void {
    this.count = 0;
    for (let piece = 0; piece <= edits; piece++) this.#lookUp(table, query, piece, edits);
    const { found, count, words } = this;
    const { firstWord } = table;
    let warmth = 0;
    for (let index = 0; index < count && count > 4; index++) warmth ^= words[firstWord + (found[2 * index + 1] >> 4)];
    this.warmth ^= warmth;
    this.count = 0;
    for (let index = 0; index < count; index++) {
      if (!this.#isWithinReach(firstWord, query, found[2 * index], edits)) continue;
      found[2 * this.count] = found[2 * index];
      found[2 * this.count++ + 1] = found[2 * index + 1];
    }
  }

  #lookUp({ keyLength, offsets, places }: SeedTable, query: Query, piece: number, edits: number): void {
    const { windows, blocked, length } = query;
    const start = pieceStart(length, edits, piece);
    const end = pieceStart(length, edits, piece + 1);
    const at = keyStart(start, end, keyLength);
    const used = min(keyLength, end - start);
    if (blocked[at] >>> (32 - 2 * used) !== 0) return;
    const key = windows[at] >>> (32 - 2 * used);
    const shift = 2 * (keyLength - used);
    // The read's bases beside the key, lined up with a place's context, and those of them that are in the piece.
    const before = at >= CONTEXT ? windows[at - CONTEXT] : (windows[0] >>> 1) >>> (31 - 2 * at);
    const after = windows[min(length, at + keyLength)];
    const exactBefore = ~(-2 << (2 * (at - start))) >>> 1;
    const exactAfter = ~((-1 >>> 1) >>> (2 * min(CONTEXT - 1, end - at - used))) << 1;
    const leftFlank = LOW_BITS & ~exactBefore & (at >= CONTEXT ? -1 : (1 << (2 * at)) - 1);
    const rightFlank = ~blocked[min(length, at + keyLength)] & LOW_BITS & ~exactAfter;
    for (let place = 3 * offsets[key << shift], last = 3 * offsets[(key + 1) << shift]; place < last; place += 3) {
      const left = places[place + 1];
      const right = places[place + 2];
      if ((((left ^ before) & exactBefore) | ((right ^ after) & exactAfter)) !== 0) continue;
      if (
        edits <= 2 &&
        leastEditsLeft(left, before, leftFlank, edits) +
          leastEditsRight(right, after, used < keyLength ? 0 : rightFlank, edits) >
          edits
      )
        continue;
      if (2 * this.count === this.found.length) {
        const larger = new Int32Array(2 * this.found.length);
        larger.set(this.found);
        this.found = larger;
      }
      this.found[2 * this.count] = places[place] - at;
      this.found[2 * this.count++ + 1] = places[place];
    }
  }

  /** Landau and Vishkin's check, 16 bases at a step. It ignores the edges of entries, so it only rules out. */
  #isWithinReach(firstWord: number, query: Query, diagonal: number, edits: number): boolean {
    const reach = this.#reach;
    const width = 2 * edits + 1;
    const { length } = query;
    const first = diagonal - edits;
    if (firstWord + (first >> 4) < 0) return false;
    for (let lane = 0; lane < width; lane++) {
      if ((reach[lane] = this.#slide(firstWord, query, first + lane, 0)) >= length) return true;
    }
    reach[width] = -1;
    for (let spent = 1; spent <= edits; spent++) {
      for (let lane = 0, left = -1; lane < width; lane++) {
        const here = reach[lane];
        let from = here > reach[lane + 1] ? here + 1 : reach[lane + 1] + 1;
        if (left > from) from = left;
        left = here;
        if (from >= length || (reach[lane] = this.#slide(firstWord, query, first + lane, from)) >= length) return true;
      }
    }
    return false;
  }

  /** The first offset from `from` on at which read and genome differ, along one diagonal. */
  #slide(firstWord: number, { windows, blocked }: Query, diagonal: number, from: number): number {
    for (let offset = from; ; offset += 16) {
      const stops =
        differences(windowAt(this.words, firstWord, diagonal + offset), windows[offset], LOW_BITS) | blocked[offset];
      if (stops !== 0) return offset + (clz32(stops) >> 1);
    }
  }
}

export function pieceStart(length: number, edits: number, piece: number): number {
  return ((piece * length) / (edits + 1)) | 0;
}

/** The key sits in the middle of a long piece, so that the context on both sides must match too. */
export function keyStart(start: number, end: number, keyLength: number): number {
  return end - start > keyLength ? start + min(CONTEXT - 1, (end - start - keyLength) >> 1) : start;
}
