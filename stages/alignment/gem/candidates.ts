// Where a read could align with at most k edits. Cut into k + 1 pieces, it has one that matches exactly; so each piece
// is looked up, and each place found names a diagonal: the position where the read would start if it had no gaps.
import type { SeedTable } from '../../../formats/seed-table-file.js';
import { differences, LOW_BITS } from '../eland/seeds.js';
import { windowAt } from '../genome/genome.js';
import type { Query } from './query.js';

const { clz32, min } = Math;
const CONTEXT = 8;

export class Candidates {
  /** After `find`, pairs of a diagonal and the position of its piece. Both count from the table's first word. */
  found = new Int32Array(1 << 10);
  count = 0;
  /** For each diagonal of the edit check, how far into the read the edits so far reach. */
  readonly #reach = new Int32Array(256);

  constructor(private readonly words: Int32Array) {}

  find(table: SeedTable, query: Query, edits: number): void {
    this.count = 0;
    for (let piece = 0; piece <= edits; piece++) {
      const start = ((piece * query.length) / (edits + 1)) | 0;
      const end = (((piece + 1) * query.length) / (edits + 1)) | 0;
      this.#lookUp(table, query, start, end, edits);
    }
  }

  #lookUp(table: SeedTable, query: Query, start: number, end: number, edits: number): void {
    const { keyLength, offsets, places, firstWord } = table;
    const { windows, blocked } = query;
    // The key sits in the middle of a long piece, so that the context on both sides must match too.
    const used = min(keyLength, end - start);
    const before = min(CONTEXT, (end - start - used) >> 1);
    const after = min(CONTEXT, end - start - used - before);
    const at = start + before;
    if (blocked[start] >>> (32 - 2 * min(16, end - start)) !== 0 || blocked[at] >>> (32 - 2 * used) !== 0) return;
    const key = windows[at] >>> (32 - 2 * used);
    const context = (before > 0 ? (windows[start] >>> (32 - 2 * before)) << 16 : 0) | (windows[at + used] >>> 16);
    const mask = (((1 << (2 * before)) - 1) << 16) | (0xffff & ~(0xffff >> (2 * after)));
    const shift = 2 * (keyLength - used);
    for (let place = 2 * offsets[key << shift], last = 2 * offsets[(key + 1) << shift]; place < last; place += 2) {
      if (((places[place + 1] ^ context) & mask) !== 0) continue;
      const diagonal = places[place] - at;
      if (!this.#isWithinReach(firstWord, query, diagonal, edits)) continue;
      if (2 * this.count === this.found.length) {
        const larger = new Int32Array(2 * this.found.length);
        larger.set(this.found);
        this.found = larger;
      }
      this.found[2 * this.count] = diagonal;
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
