// What MIRO's steps count, as JSON, for reports to read.
import { readFileSync, writeFileSync } from 'node:fs';
import { InputError } from '../io/input-error.js';

const VERSION = 1;

/** Distinct sequences, and the reads that they stand for. */
export interface Tally {
  sequences: number;
  reads: number;
}

/** In the order of the tests. A read is counted under the first that it fails. */
export const DISCARD_REASONS = {
  filter: 'failed the quality filter',
  uncalled: 'too many N in a row',
  complexity: 'low complexity',
  short: 'too short',
  long: 'too long',
  rare: 'too few counts',
} as const;

export type DiscardReason = keyof typeof DISCARD_REASONS;

/** The library kit that a read set was trimmed for. */
export interface KitSummary {
  /** Such as "NEXTflex v3" or "Already trimmed". */
  readonly title: string;
  /** Whether it was told from the reads, rather than by the config. */
  readonly isDetected: boolean;
  /** What was cut off, as in "4 bases, insert, 4 bases, TGGAATTCTCGGGTGCCAAGG". */
  readonly layout: string;
  /** The config lines that give this layout. */
  readonly lines: readonly string[];
  readonly hasUmis: boolean;
}

/** `reads` is the sum of `passed.reads` and all of `discarded`. */
export interface PreprocessingCounts {
  readonly reads: number;
  readonly passed: Tally;
  readonly discarded: Readonly<Record<DiscardReason, number>>;
  /** The passing reads by length, shortest first. */
  readonly withAdaptor: readonly (Tally & { readonly length: number })[];
  readonly withoutAdaptor: readonly (Tally & { readonly length: number })[];
  /** Absent for ChIP-Seq, and where a RULES module does the preprocessing. */
  readonly kit?: KitSummary;
}

/** `total` is the sum of the next three. */
export interface MappingCounts {
  readonly total: Tally;
  readonly unambiguous: Tally;
  readonly ambiguous: Tally;
  readonly noMatch: Tally;
  /** Those of `noMatch` that are too short or too long to be searched. */
  readonly unsearched: Tally;
  /** Those of `ambiguous` that have more places than are listed. */
  readonly partlyListed: Tally;
  /** The mapped reads with 0, 1, 2 ... mismatches. */
  readonly byMismatches: readonly { readonly unambiguous: Tally; readonly ambiguous: Tally }[];
}

export function writeCounts(path: string, counts: PreprocessingCounts | MappingCounts): void {
  writeFileSync(path, `${JSON.stringify({ version: VERSION, ...counts })}\n`);
}

export function readCounts<Counts extends PreprocessingCounts | MappingCounts>(path: string): Counts {
  const counts = JSON.parse(readFileSync(path, 'utf8')) as Counts & { version: number };
  if (counts.version !== VERSION) throw new InputError(path, undefined, `this is not version ${VERSION} of the counts`);
  return counts;
}
