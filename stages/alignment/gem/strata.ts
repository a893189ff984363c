import type { Alignment } from './banded-alignment.js';

export interface StrataOptions {
  readonly findsAll: boolean;
  readonly mostListed: number;
  /** Of a stratum that is too large, the first hits in the genome are listed. Without it, none are. */
  readonly listsFirst?: boolean;
  /** Of the hits that would be listed, only the first is; and those that are too many need not all be counted. */
  readonly listsOne?: boolean;
}

/** A read's hits by distance: all are counted, in any order, and those that could still be listed are kept. */
export class Strata {
  /** By distance; absent entries are 0. */
  readonly counts: number[] = [];
  /** Of a unique best hit, if it was rated. */
  mappingQuality = 0;
  /** The table that is being searched has no hit with fewer edits than this. */
  least = 0;
  #kept: Alignment[] = [];
  /** Hits of this distance or more are too many to list. */
  #unlisted = 255;
  /** Enough hits of the best stratum are known that start no later than this. */
  #lastStart = Infinity;

  constructor(
    /** The largest distance that counts. For the best stratum alone, it falls as better hits turn up. */
    public limit: number,
    private readonly options: StrataOptions,
  ) {}

  /** Whether the rest of this table's hits can change nothing that is asked for. */
  get isSettled(): boolean {
    return this.#unlisted <= this.least && this.options.listsOne === true;
  }

  /** Counts so many hits at once, if they are too many to list. */
  countUnlisted(distance: number, hits: number): boolean {
    if (hits <= this.options.mostListed || this.options.listsFirst || distance > this.limit) return false;
    this.count(distance, 0);
    this.counts[distance] += hits - 1;
    this.#unlisted = Math.min(this.#unlisted, distance);
    return true;
  }

  /** Counts a hit, and says whether to `keep` it. */
  count(distance: number, start: number): boolean {
    if (distance > this.limit) return false;
    const { counts, options } = this;
    if (!options.findsAll && distance < this.limit) {
      this.limit = distance;
      this.#lastStart = Infinity;
      if (this.#kept.length > 0) this.#kept = [];
    }
    while (counts.length <= distance) counts.push(0);
    if (++counts[distance] > options.mostListed && !options.listsFirst && distance < this.#unlisted)
      this.#unlisted = distance;
    return distance < this.#unlisted && start <= this.#lastStart;
  }

  keep(hit: Alignment): void {
    const { findsAll, listsFirst, listsOne, mostListed } = this.options;
    if (listsOne) {
      if (this.#kept.length === 0) this.#kept = [hit];
      else if (byDistanceThenPlace(hit, this.#kept[0]) < 0) this.#kept[0] = hit;
      if (!findsAll) this.#lastStart = this.#kept[0].start;
      return;
    }
    if (this.#kept.push(hit) <= 2 * mostListed || !listsFirst) return;
    this.#kept = this.#kept.sort(byDistanceThenPlace).slice(0, mostListed);
    this.#lastStart = this.#kept.at(-1)?.start ?? -1;
  }

  /** Whole strata, best first, as long as they fit the limit together. */
  listed(): Alignment[] {
    const { listsFirst, mostListed } = this.options;
    const kept = this.#kept;
    if (kept.length <= 1 && this.#unlisted > this.limit && mostListed > 0) return kept;
    let fitting = 0;
    for (const count of this.counts.slice(0, this.limit + 1)) {
      if (fitting + count > mostListed) break;
      fitting += count;
    }
    return kept.sort(byDistanceThenPlace).slice(0, listsFirst ? mostListed : fitting);
  }

  /** The best hit, if no other is as good. */
  unique(): Alignment | undefined {
    const best = this.listed().at(0);
    return best && this.counts[best.distance] === 1 ? best : undefined;
  }
}

function byDistanceThenPlace(a: Alignment, b: Alignment): number {
  return a.distance - b.distance || a.start - b.start || +a.isReverse - +b.isReverse;
}
