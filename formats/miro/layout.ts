// Where the insert lies in a small-RNA read, and the file in which a read set's layout is kept.
import { readJsonFile, writeJsonFile } from '../io/json-file.js';
import type { KitSummary } from './counts.js';

const VERSION = 1;

/** Named as the config's keys are. What is absent is not cut. */
export type Layout = {
  readonly ADAPTOR?: string;
  readonly CUT_5?: number;
  readonly CUT_3?: number;
  /** The insert ends where a run of this many starts. */
  readonly POLY_A?: number;
  readonly POLY_G?: number;
  /** So many bases after the adaptor, the bases of CUT_5 and CUT_3, or the end of the read's name. */
  readonly UMI?: number | 'ends' | 'name';
};

export interface KitChoice {
  readonly layout: Layout;
  readonly summary: KitSummary;
}

export function writeKitChoice(path: string, choice: KitChoice): void {
  writeJsonFile(path, VERSION, choice);
}

export function readKitChoice(path: string): KitChoice {
  return readJsonFile<KitChoice>(path, VERSION);
}
