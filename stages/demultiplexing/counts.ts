// What went where, for a stretch of a tile, a tile or a lane.
import type { ReadYield } from './records.js';

/** Rarer unknown barcodes are dropped at each step, so the counts of rare ones are lower bounds. */
const MOST_UNKNOWN = 1000;
const MOST_HELD_UNKNOWN = 100_000;

export interface SplitCounts {
  /** Clusters of the tiles, and those of them that passed the filter. */
  total: number;
  passing: number;
  /** By library. */
  readonly clusters: number[];
  readonly yields: ReadYield[][];
  /** By the matcher's verdict. */
  readonly matches: number[];
  /** The commonest first. */
  readonly unknown: [barcode: string, clusters: number][];
}

export function noYield(): ReadYield {
  return { bases: 0, q30: 0, qualitySum: 0, trimmed: 0 };
}

export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function commonest(counts: Map<string, number>, most = MOST_UNKNOWN): [string, number][] {
  return [...counts].sort((one, other) => other[1] - one[1]).slice(0, most);
}

/** Adds up counts that were made with one plan. */
export class CountSum {
  readonly #sum: Omit<SplitCounts, 'unknown'> = { total: 0, passing: 0, clusters: [], yields: [], matches: [] };
  #unknown = new Map<string, number>();

  add(counts: Partial<SplitCounts>): void {
    const sum = this.#sum;
    sum.total += counts.total ?? 0;
    sum.passing += counts.passing ?? 0;
    for (const name of ['clusters', 'matches'] as const)
      counts[name]?.forEach((count, at) => (sum[name][at] = (sum[name][at] ?? 0) + count));
    counts.yields?.forEach((reads, library) => {
      sum.yields[library] ??= [];
      for (const [read, added] of reads.entries()) {
        const own = (sum.yields[library][read] ??= noYield());
        for (const name of ['bases', 'q30', 'qualitySum', 'trimmed'] as const) own[name] += added[name];
      }
    });
    for (const [barcode, count] of counts.unknown ?? [])
      this.#unknown.set(barcode, (this.#unknown.get(barcode) ?? 0) + count);
    if (this.#unknown.size > MOST_HELD_UNKNOWN)
      this.#unknown = new Map(commonest(this.#unknown, MOST_HELD_UNKNOWN / 2));
  }

  get counts(): SplitCounts {
    return { ...this.#sum, unknown: commonest(this.#unknown) };
  }
}
