// phageAlign's search: a read's best score over all sites, with no limit on errors, and the score after that.
import { NO_NEXT_BEST } from '../../../formats/alignments/phage.js';
import { STAND_IN_QUALITY } from '../../../formats/reads/quality-scale.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import type { ScoreTable } from './score-tables.js';
import {
  kernelScanner,
  MOST_BASES,
  MOST_READS,
  NO_SITE,
  plainScanner,
  ROW_LENGTH,
  type Scanner,
} from './site-scanner.js';
import type { Sites } from './sites.js';

/** Where a row of penalties has the score that they are taken from. */
const PERFECT = 6;

export interface BestHit {
  readonly score: number;
  /** How many sites have that score. */
  readonly hits: number;
  /** The first of them. */
  readonly site: number;
  /** Only if there is one hit. */
  readonly nextBest: number;
}

/** Reads of one length, which the sites allow. */
export interface ReadGroup {
  readonly bytes: Uint8Array;
  /** Where each read's bases start. Its qualities, if it has any, come after them and a tab. */
  readonly starts: readonly number[];
  readonly length: number;
  readonly hasQualities: boolean;
}

export class SiteSearch {
  readonly #table: Int32Array;
  readonly #scanner: Scanner;
  readonly #perfect = new Int32Array(MOST_READS);

  constructor(
    sites: Sites,
    readonly scores: ScoreTable,
    usesKernel = true,
  ) {
    this.#table = Int32Array.from(
      scores.matrices.flat().flatMap((row) => {
        const perfect = Math.max(...row);
        return [...row.map((score) => perfect - score), perfect - Math.min(...row), NO_SITE, perfect, 0];
      }),
    );
    this.#scanner = (usesKernel && kernelScanner(sites, this.#table)) || plainScanner(sites, this.#table);
  }

  /** Calls the listener for each read in turn. Many reads at once take less time each. */
  find(group: ReadGroup, listener: (read: number, hit: BestHit) => void): void {
    const { starts, length } = group;
    const { results } = this.#scanner;
    const batches = Math.ceil(starts.length / Math.min(MOST_READS, Math.floor(MOST_BASES / length)));
    for (let first = 0, size = Math.ceil(starts.length / batches); first < starts.length; first += size) {
      const count = Math.min(size, starts.length - first);
      for (let read = 0; read < count; read++)
        this.#perfect[read] = this.#load(group, starts[first + read], read * length);
      if (length > 0) this.#scanner.scan(count, length, this.scores.by === 'cycle');
      for (let read = 0, at = 0; read < count; read++, at += 4) {
        const hits = length > 0 ? results[at + 1] : 0;
        const score = hits > 0 ? this.#perfect[read] - results[at] : 0;
        const nextBest = hits === 1 && results[at + 3] < NO_SITE ? this.#perfect[read] - results[at + 3] : NO_NEXT_BEST;
        listener(first + read, { score, hits, site: results[at + 2], nextBest });
      }
    }
  }

  /** Gives the read's score at a perfect site. */
  #load({ bytes, length, hasQualities }: ReadGroup, start: number, to: number): number {
    const { reads } = this.#scanner;
    const table = this.#table;
    const last = this.scores.matrices.length - 1;
    const isByCycle = this.scores.by === 'cycle';
    let perfect = 0;
    for (let cycle = 0; cycle < length; cycle++) {
      let matrix = cycle < last ? cycle : last;
      if (!isByCycle) matrix = hasQualities ? bytes[start + length + 1 + cycle] : STAND_IN_QUALITY;
      const row = 5 * matrix + BASE_CODE[bytes[start + cycle]];
      reads[to + cycle] = row;
      perfect += table[ROW_LENGTH * row + PERFECT];
    }
    return perfect;
  }
}
