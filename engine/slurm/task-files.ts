// What the build and its tasks tell each other. Each array has a folder of its own in `.gerald/slurm/`:
//   array.json     an ArrayRecord, written before sbatch is called
//   N.json         task N's Description
//   N.results      its Reports, a line of JSON each
//   N.log          what it printed
//   N-K.NAME       the outputs of its job K
//   stop           asks the tasks to start no more jobs
// A task writes nowhere else, and no folder is used twice. So a task that was given up can harm nothing.
import { closeSync, opendirSync, openSync } from 'node:fs';
import type { Stamp } from '../system/disk.js';
import type { Assignment, Outcome } from '../run/executor.js';

export const TASK_FORMAT = 1;
export const ARRAY_FILE = 'array.json';
export const STOP_FILE = 'stop';

export interface ArrayRecord {
  readonly version: number;
  /** A copy of the folder has another, and does not own the tasks. */
  readonly root: string;
  /** Milliseconds since 1970. */
  readonly created: number;
  /** For each task, the signatures of its jobs. */
  readonly tasks: readonly (readonly string[])[];
}

export interface Description {
  readonly version: number;
  readonly root: string;
  readonly fileWaitMilliseconds: number;
  readonly jobs: readonly { readonly assignment: Assignment; readonly stamps: readonly Stamp[] }[];
}

/** One `began`, a `result` for each job in turn, and one `ended`. */
export type Report =
  | { readonly type: 'began'; readonly node: string }
  | { readonly type: 'result'; readonly outcome: Outcome; readonly sizes: readonly number[] }
  | { readonly type: 'ended' };

export function taskFile(folder: string, index: number, kind: 'json' | 'results' | 'log'): string {
  return `${folder}/${index}.${kind}`;
}

export function outputPrefix(folder: string, index: number, place: number): string {
  return `${folder}/${index}-${place}`;
}

/** NFS answers `stat` from a cache, even for a file that was absent, but asks the server when something is opened. */
export function refresh(path: string, isFolder: boolean): void {
  try {
    if (isFolder) opendirSync(path).closeSync();
    else closeSync(openSync(path, 'r'));
  } catch {
    // It is not there yet.
  }
}
