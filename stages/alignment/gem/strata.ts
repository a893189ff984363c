import type { Alignment } from './banded-alignment.js';

export interface StrataOptions {
  readonly findsAll: boolean;
  readonly mostListed: number;
  /** Of a stratum that is too large, the first hits are listed. Without it, none are. */
  readonly listsFirst?: boolean;
}

/** A read's hits by distance: all are counted, and those that could still be listed are kept. */
export class Strata {
  /** By distance; absent entries are 0. */
  readonly counts: number[] = [];
  kept: Alignment[] = [];

  constructor(
    /** The largest distance that counts. For the best stratum alone, it falls as better hits turn up. */
    public limit: number,
    private readonly options: StrataOptions,
  ) {}

  add(hit: Alignment): void {
    const { distance } = hit;
    if (distance > this.limit) return;
    if (!this.options.findsAll && distance < this.limit) {
      this.limit = distance;
      if (this.kept.length > 0) this.kept = [];
    }
    while (this.counts.length <= distance) this.counts.push(0);
    const count = ++this.counts[distance];
    if (count <= this.options.mostListed) this.kept.push(hit);
    else if (count === this.options.mostListed + 1 && !this.options.listsFirst)
      this.kept = this.kept.filter((other) => other.distance < distance);
  }

  /** Whole strata, best first, as long as they fit the limit together. */
  listed(): Alignment[] {
    if (this.counts.length === 1 || !this.options.findsAll) return this.kept;
    let [total, worst] = [0, -1];
    while (worst < this.limit && (total += this.counts[worst + 1] ?? 0) <= this.options.mostListed) worst++;
    return this.kept.filter(({ distance }) => distance <= worst).sort((a, b) => a.distance - b.distance);
  }
}
