// Finds the hits of one strand of a read that have no edits. In a repeat, the sorted places spare a look at the genome.
import type { SeedIndex } from '../../genome/seed-index.js';
import { NO_GAPS } from './banded-alignment.js';
import { bottomBases, topBases, type Query } from './query.js';
import type { Strata } from './strata.js';

/** A read with so many places is dear to count, and for the same reason it comes again. */
const WORTH_REMEMBERING = 1000;
const MOST_REMEMBERED = 1 << 16;

export class ExactSearch {
  /** By the offset that was looked up and the read's bases, how many hits the table has. */
  readonly #known = new Map<string, number>();
  #index: SeedIndex | undefined;

  /** Adds the hits that this table owns. */
  find(index: SeedIndex, query: Query, strata: Strata): void {
    if (query.hasN(0, query.length)) return;
    for (let at = 0; at < index.step && !strata.isSettled; at++) {
      index.find(query.windows, at, query.length - at);
      if (index.end - index.first < WORTH_REMEMBERING) addHits(index, query, at, strata);
      else this.#addMany(index, query, at, strata);
    }
  }

  #addMany(index: SeedIndex, query: Query, at: number, strata: Strata): void {
    if (this.#index !== index || this.#known.size === MOST_REMEMBERED) this.#known.clear();
    this.#index = index;
    const key = String.fromCharCode(at, ...query.codes.subarray(0, query.length));
    if (strata.countUnlisted(0, this.#known.get(key) ?? 0)) return;
    const count = addHits(index, query, at, strata);
    if (!strata.isSettled) this.#known.set(key, count);
  }
}

/** Goes through the index's range, whose keys start at offset `at`. Gives the number of hits. */
function addHits(index: SeedIndex, query: Query, at: number, strata: Strata): number {
  const { length, isReverse, windows } = query;
  const { first, end, depth } = index;
  const before = query.before(at);
  const after = windows[at + index.keyLength];
  const beforeMask = bottomBases(at);
  const afterMask = topBases(Math.min(index.basesAfter, length - at - index.keyLength));
  let count = 0;
  for (let place = first; place < end; place++) {
    if (((index.before(place) ^ before) & beforeMask) | ((index.after(place) ^ after) & afterMask)) continue;
    const position = index.position(place) - at;
    if (at + depth < length && query.slide(index, position, at + depth) < length) continue;
    if (!index.owns(position) || !index.isUnbroken(position, length)) continue;
    const start = index.inGenome(position);
    count++;
    if (strata.count(0, start)) strata.keep({ isReverse, start, end: start + length, distance: 0, gaps: NO_GAPS });
    else if (strata.isSettled) break;
  }
  return count;
}
