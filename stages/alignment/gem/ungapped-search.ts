// Finds where a read has at most k mismatches and no gaps. Of k + 1 pieces, one matches exactly; but a small RNA's
// pieces would be so short that they match everywhere. So such a read is cut into half as many, of which one has at
// most one mismatch, and each key within that reach is looked up.
import type { SeedTable } from '../../../formats/genome/seed-table.js';
import { differences, LOW_BITS } from '../eland/seeds.js';
import { windowAt, type Genome } from '../../genome/genome.js';
import { NO_GAPS, type Alignment } from './banded-alignment.js';
import { CONTEXT, keyStart, pieceStart } from './candidates.js';
import type { Query } from './query.js';

const { imul, min } = Math;
/** A probe is a range of keys, and then of places; where its key starts in the read; and the mismatches in that key. */
const [FIRST, END, AT, SPENT, PROBE_SIZE] = [0, 1, 2, 3, 4];

export class UngappedSearch {
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;
  #probes = new Int32Array(PROBE_SIZE << 10);
  #probesEnd = 0;
  /** The key that is being varied: where it starts in the read, where its piece ends, and where it ends. */
  #at = 0;
  #pieceEnd = 0;
  #keyEnd = 0;
  #keyLength = 0;

  constructor(private readonly genome: Genome) {}

  /** Adds the hits in no order, some of them more than once. */
  find(table: SeedTable, query: Query, mismatches: number, into: Alignment[]): void {
    const { keyLength, offsets, places } = table;
    const { length } = query;
    // Exact pieces are the cheaper until they are several bases short of a key.
    const stride = length >= (mismatches + 1) * (keyLength - 2) ? 1 : 2;
    const last = stride === 1 ? mismatches : mismatches >> 1;
    this.#probesEnd = 0;
    this.#keyLength = keyLength;
    for (let piece = 0; piece <= last; piece++) {
      this.#pieceEnd = pieceStart(length, last, piece + 1);
      this.#at = keyStart(pieceStart(length, last, piece), this.#pieceEnd, keyLength);
      this.#keyEnd = min(length, this.#at + keyLength);
      this.#addProbes(query.codes, this.#at, 0, 0, min(stride - 1, mismatches - stride * piece), mismatches);
    }

    // Step by step over all probes, so that their cache misses overlap.
    const probes = this.#probes;
    const end = this.#probesEnd;
    for (let probe = 0; probe < end; probe += PROBE_SIZE) {
      probes[probe + FIRST] = 3 * offsets[probes[probe + FIRST]];
      probes[probe + END] = 3 * offsets[probes[probe + END]];
    }
    let warmth = 0;
    for (let probe = 0; probe < end; probe += PROBE_SIZE)
      if (probes[probe + FIRST] < probes[probe + END])
        warmth ^= places[probes[probe + FIRST]] ^ places[probes[probe + END] - 1];
    this.warmth ^= warmth;
    for (let probe = 0; probe < end; probe += PROBE_SIZE) this.#scan(table, query, probe, mismatches, into);
  }

  /** Goes on from a key's first bases in every way that has at most `inPiece` mismatches in the piece, and `most` in all. */
  #addProbes(codes: Uint8Array, offset: number, key: number, spent: number, inPiece: number, most: number): void {
    for (; offset < this.#keyEnd; offset++) {
      const code = codes[offset];
      if (spent < (offset < this.#pieceEnd ? inPiece : most))
        for (let base = 0; base < 4; base++)
          if (base !== code) this.#addProbes(codes, offset + 1, 4 * key + base, spent + 1, inPiece, most);
      if (code === 4) return;
      key = 4 * key + code;
    }
    if (this.#probesEnd === this.#probes.length) {
      const larger = new Int32Array(2 * this.#probes.length);
      larger.set(this.#probes);
      this.#probes = larger;
    }
    const probes = this.#probes;
    const probe = this.#probesEnd;
    const unused = 2 * (this.#at + this.#keyLength - offset);
    probes[probe + FIRST] = key << unused;
    probes[probe + END] = (key + 1) << unused;
    probes[probe + AT] = this.#at;
    probes[probe + SPENT] = spent;
    this.#probesEnd += PROBE_SIZE;
  }

  /** A place's context rules most of them out without a look at the genome. */
  #scan(
    { keyLength, places, firstWord }: SeedTable,
    query: Query,
    probe: number,
    most: number,
    into: Alignment[],
  ): void {
    const { windows, blocked, length, isReverse } = query;
    const probes = this.#probes;
    const at = probes[probe + AT];
    const open = most - probes[probe + SPENT];
    const before = at >= CONTEXT ? windows[at - CONTEXT] : (windows[0] >>> 1) >>> (31 - 2 * at);
    const after = windows[min(length, at + keyLength)];
    const leftFlank = LOW_BITS & (at >= CONTEXT ? -1 : (1 << (2 * at)) - 1);
    const rightFlank = LOW_BITS & ~blocked[min(length, at + keyLength)];
    for (let place = probes[probe + FIRST], end = probes[probe + END]; place < end; place += 3) {
      const wrong =
        differences(places[place + 1], before, leftFlank) + differences(places[place + 2], after, rightFlank);
      if (sumOfPairs(wrong) > open) continue;
      const position = places[place] - at;
      const start = 16 * firstWord + position;
      if (start < 0) continue;
      const distance = this.#distance(firstWord, position, query, most);
      if (distance <= most && this.genome.isUnbroken(start, length))
        into.push({ isReverse, start, end: start + length, distance, gaps: NO_GAPS });
    }
  }

  /** Stops counting once it is above `most`. */
  #distance(firstWord: number, position: number, { windows, blocked, length }: Query, most: number): number {
    let distance = 0;
    for (let offset = 0; offset < length && distance <= most; offset += 16) {
      const wrong = differences(windowAt(this.genome.words, firstWord, position + offset), windows[offset], LOW_BITS);
      distance += sumOfPairs((wrong | blocked[offset]) & (-1 << (32 - 2 * min(16, length - offset))));
    }
    return distance;
  }
}

/** Adds up the sixteen numbers of two bits each. */
function sumOfPairs(word: number): number {
  const fours = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
