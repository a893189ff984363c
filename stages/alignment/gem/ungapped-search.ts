// Finds where a read has at most k mismatches and no gaps. Cut into k + 1 pieces, it has one that matches exactly, with
// at most one mismatch by the end of the next, two by the end of the one after that, and so on. A search starts at each
// piece and follows the index's sorted places within those limits. A hit belongs to the last search that can find it.
import type { SeedIndex } from '../../genome/seed-index.js';
import { differences, LOW_BITS } from '../eland/seeds.js';
import { MOST_EDITS } from './banded-alignment.js';
import { bottomBases, LONGEST_READ, sumOfPairs, topBases, type Query } from './query.js';

const { min } = Math;
/** Looking up one key takes about as long as scanning this many places. */
const LOOKUP_COST = 20;
/** By the mismatches that a search may still spend, how many places it would rather scan than split. */
const MOST_SCANNED = [32, 300, 1500];
/** A probe is a range of keys, and then of places; the piece that it starts at; and the mismatches in its key. */
const FIRST = 0;
const END = 1;
const PIECE = 2;
const SPENT = 3;
const PROBE_SIZE = 4;
const PROBES_AT_ONCE = 256;

export class UngappedSearch {
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;
  readonly #probes = new Int32Array(PROBE_SIZE * PROBES_AT_ONCE);
  #probesEnd = 0;
  /** Where each piece starts, and the last one ends. */
  readonly #cuts = new Int32Array(MOST_EDITS + 2);
  readonly #pieceAt = new Uint8Array(LONGEST_READ);
  readonly #mismatchesIn = new Uint8Array(MOST_EDITS + 1);
  /** By length and mismatches, what each lead costs; see `#leadCosts`. */
  readonly #costs = new Map<number, { costs: number[]; usual: number }>();
  // The search under way.
  #index!: SeedIndex;
  #query!: Query;
  #most = 0;
  #onHit!: (position: number, mismatches: number) => void;

  /** Reports each hit once, in no order, whichever table owns it. The read must be longer than the table's step. */
  find(index: SeedIndex, query: Query, most: number, onHit: (position: number, mismatches: number) => void): void {
    this.#index = index;
    this.#query = query;
    this.#most = most;
    this.#onHit = onHit;
    for (let first = 0; first < index.step; first++) {
      this.#cut(first, this.#chooseLead(first), query.length);
      for (let piece = most; piece >= 0; piece--) this.#addProbes(piece, this.#cuts[piece], 0, 0);
      this.#runProbes();
    }
  }

  /** The lead is all pieces but the last, in steps of the table. In a repeat it is shortened, to lengthen the last. */
  #chooseLead(first: number): number {
    const index = this.#index;
    const { windows, length } = this.#query;
    const { costs, usual } = this.#leadCosts(length - first);
    let best = usual;
    for (let lead = usual, least = Infinity; lead >= 0 && costs[lead] + LOOKUP_COST < least; lead--) {
      index.find(windows, first + index.step * lead, length - first - index.step * lead);
      if (costs[lead] + index.end - index.first >= least) continue;
      least = costs[lead] + index.end - index.first;
      best = lead;
    }
    return best;
  }

  /** What the searches from a lead's pieces cost without repeats, in places scanned, and which lead is best then. */
  #leadCosts(length: number): { costs: number[]; usual: number } {
    const most = this.#most;
    const known = this.#costs.get(most * LONGEST_READ + length);
    if (known) return known;
    const { keyLength, step, table } = this.#index;
    const placesOf = (bases: number): number => table.ownedBases / step / 4 ** bases;
    const costs = Array.from({ length: Math.floor((length * most) / (most + 1) / step) + 1 }, (_, lead) => {
      this.#cut(0, lead, length);
      let cost = 0;
      for (let piece = 0; piece < most; piece++) {
        const bases = min(keyLength, length - this.#cuts[piece]);
        cost += this.#keysFrom(piece, bases) * (LOOKUP_COST + placesOf(bases));
      }
      return cost;
    });
    const totals = costs.map((cost, lead) => Math.round(cost + placesOf(length - step * lead)));
    const planned = { costs, usual: totals.lastIndexOf(min(...totals)) };
    this.#costs.set(most * LONGEST_READ + length, planned);
    return planned;
  }

  #keysFrom(piece: number, bases: number): number {
    const bySpent = [1];
    for (let offset = this.#cuts[piece]; offset < this.#cuts[piece] + bases; offset++)
      for (let spent = min(bySpent.length, this.#pieceAt[offset] - piece); spent > 0; spent--)
        bySpent[spent] = (bySpent[spent] ?? 0) + 3 * bySpent[spent - 1];
    return bySpent.reduce((sum, keys) => sum + keys);
  }

  #cut(first: number, lead: number, length: number): void {
    const cuts = this.#cuts;
    const most = this.#most;
    cuts[0] = first;
    for (let piece = 1; piece <= most; piece++)
      cuts[piece] = first + this.#index.step * Math.ceil((piece * lead) / most);
    cuts[most + 1] = length;
    for (let piece = 0, offset = first; piece <= most; piece++)
      while (offset < cuts[piece + 1]) this.#pieceAt[offset++] = piece;
  }

  /** Goes on from a key's first bases in every way that the search from this piece allows. */
  #addProbes(piece: number, offset: number, key: number, spent: number): void {
    const { codes, length } = this.#query;
    const keyEnd = this.#cuts[piece] + this.#index.keyLength;
    for (const end = min(length, keyEnd); offset < end; offset++) {
      const code = codes[offset];
      if (spent < this.#pieceAt[offset] - piece)
        for (let base = 0; base < 4; base++)
          if (base !== code) this.#addProbes(piece, offset + 1, 4 * key + base, spent + 1);
      if (code === 4) return;
      key = 4 * key + code;
    }
    const probes = this.#probes;
    const probe = this.#probesEnd;
    probes[probe + FIRST] = key << (2 * (keyEnd - offset));
    probes[probe + END] = (key + 1) << (2 * (keyEnd - offset));
    probes[probe + PIECE] = piece;
    probes[probe + SPENT] = spent;
    if ((this.#probesEnd += PROBE_SIZE) === probes.length) this.#runProbes();
  }

  /** Step by step over all probes, so that their cache misses overlap. */
  #runProbes(): void {
    const index = this.#index;
    const { offsets } = index.table;
    const probes = this.#probes;
    const end = this.#probesEnd;
    this.#probesEnd = 0;
    for (let probe = 0; probe < end; probe += PROBE_SIZE) {
      probes[probe + FIRST] = offsets[probes[probe + FIRST]];
      probes[probe + END] = offsets[probes[probe + END]];
    }
    let warmth = 0;
    for (let probe = 0; probe < end; probe += PROBE_SIZE)
      if (probes[probe + FIRST] < probes[probe + END]) warmth ^= index.before(probes[probe + FIRST]);
    this.warmth ^= warmth;
    for (let probe = 0; probe < end; probe += PROBE_SIZE)
      this.#descend(
        probes[probe + PIECE],
        probes[probe + FIRST],
        probes[probe + END],
        index.keyLength,
        probes[probe + SPENT],
      );
  }

  /** These places share `depth` bases, with `spent` mismatches. Many are split by their next bases, and few scanned. */
  #descend(piece: number, first: number, end: number, depth: number, spent: number): void {
    if (first === end) return;
    const index = this.#index;
    const { codes, windows, length } = this.#query;
    const offset = this.#cuts[piece] + depth;
    const isMany = offset < length && end - first > MOST_SCANNED[min(2, this.#most - piece - spent)];
    index.select(first, end, depth);
    if (!isMany || index.sortedAhead() === 0) return this.#scan(piece, first, end, depth, spent);
    const exact = min(index.sortedAhead(), this.#cuts[piece + spent + 1] - offset);
    if (exact > 0) {
      if (this.#query.hasN(offset, offset + exact)) return;
      index.narrow(windows[offset], exact);
      return this.#descend(piece, index.first, index.end, index.depth, spent);
    }
    for (let base = 0; base < 4; base++) {
      index.select(first, end, depth);
      index.narrow(base << 30, 1);
      this.#descend(piece, index.first, (first = index.end), depth + 1, spent + (base === codes[offset] ? 0 : 1));
    }
  }

  /** A place's context rules most of them out without a look at the genome. */
  #scan(piece: number, first: number, end: number, depth: number, spent: number): void {
    const index = this.#index;
    const query = this.#query;
    const at = this.#cuts[piece];
    const keyEnd = min(query.length, at + index.keyLength);
    const before = query.before(at);
    const after = query.windows[keyEnd];
    const leftFlank = LOW_BITS & bottomBases(min(at, index.basesBefore));
    const rightFlank =
      LOW_BITS & ~query.blocked[keyEnd] & topBases(index.basesAfter) & ~topBases(depth - index.keyLength);
    const open = this.#most - spent;
    for (let place = first; place < end; place++) {
      const wrong =
        differences(index.before(place), before, leftFlank) + differences(index.after(place), after, rightFlank);
      if (sumOfPairs(wrong) <= open) this.#verify(piece, index.position(place) - at);
    }
  }

  #verify(piece: number, position: number): void {
    const index = this.#index;
    const query = this.#query;
    const most = this.#most;
    const mismatchesIn = this.#mismatchesIn;
    if (index.inGenome(position) < 0) return;
    for (let other = 0; other <= most; other++) mismatchesIn[other] = 0;
    let mismatches = 0;
    for (let at = query.slide(index, position, 0); at < query.length; at = query.slide(index, position, at + 1)) {
      if (++mismatches > most) return;
      if (at >= this.#cuts[0]) mismatchesIn[this.#pieceAt[at]]++;
    }
    // The last search that can find it is the last from which on there are fewer mismatches than pieces.
    let owner = most;
    for (let spent = mismatchesIn[most]; spent > most - owner;) spent += mismatchesIn[--owner];
    if (owner === piece && index.isUnbroken(position, query.length)) this.#onHit(position, mismatches);
  }
}
