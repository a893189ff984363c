// What a small-RNA lab asks of each library, as JSON, for reports to read.
import { readJsonFile, writeJsonFile } from '../io/json-file.js';

const VERSION = 1;

/** The classes that need no reference of their own. */
export const OWN_CLASSES = {
  mirna: 'miRNA',
  /** In place of `mirna`, where the rows of the count table are loci or other sequences. */
  counted: 'Counted',
  mapped: 'Other mapped',
  unknown: 'Unknown',
} as const;

export interface Library {
  readonly sample: string;
  /** Empty if it has none. */
  readonly group: string;
  readonly kit: string;
  /** What was cut off each read, in words. */
  readonly layout: string;
  /** Those that passed the instrument's filter. */
  readonly reads: number;
  /** By preprocessing. */
  readonly kept: number;
  /** The kept reads of each length, from 0. */
  readonly lengths: readonly number[];
  /** They add up to `kept`. The first is `mirna` or `counted`. */
  readonly classes: readonly { readonly name: string; readonly reads: number }[];
  /** Null unless the rows of the count table are miRNAs. */
  readonly mirnas: { readonly seen: number; readonly known: number } | null;
}

export function writeLibraries(path: string, libraries: readonly Library[]): void {
  writeJsonFile(path, VERSION, { libraries });
}

export function readLibraries(path: string): Library[] {
  return readJsonFile<{ libraries: Library[] }>(path, VERSION).libraries;
}
