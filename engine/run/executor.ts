// What passes between the engine and whatever runs its jobs.
import { errorCode } from '../errors.js';
import { fileName, type Action, type Job, type JobParameters, type Json } from '../job.js';
import { backdateFile, digestFile, locate } from '../system/disk.js';

/** All that is needed to run one job, anywhere. Paths are absolute; the outputs are temporary names. */
export interface Assignment {
  readonly action: Action;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly parameters: JobParameters;
  readonly hints?: Json;
  readonly threads: number;
  /** For a job that borrows threads: how many it has, in shared memory. */
  readonly threadsNow?: Int32Array;
  readonly setUpKey: string | undefined;
}

/** On success the outputs are whole, hashed and backdated, but still under their temporary names. */
export type Outcome = { readonly milliseconds: number; readonly notes: readonly string[] } & (
  | { readonly ok: true; readonly digests: readonly string[]; readonly log?: string }
  | { readonly ok: false; readonly cause: string; readonly log: string }
);

export interface BatchListener {
  started(index: number): void;
  finished(index: number, outcome: Outcome): void;
}

export interface Executor {
  /**
   * Runs a batch one job after the other. It may end early, after one job or more; the engine queues the rest again.
   * A job's failure is an outcome, never a rejection.
   */
  run(batch: readonly Assignment[], listener: BatchListener): Promise<void>;
  /** No job needs this set-up for now: free its memory. */
  release(setUpKey: string): void;
  /** Ends all that is running, without outcomes. */
  close(): Promise<void>;
}

/** Temporary names keep the outputs' endings and share a prefix, as programs that write `PREFIX.*` need. */
export function temporariesOf(job: Job, prefix: string): string[] {
  const names = job.outputs.map(fileName);
  const isAmbiguous = names.length > 1 && new Set(names).size < names.length;
  return names.map((name, index) => `${prefix}${isAmbiguous ? `-${index}` : ''}.${name}`);
}

export function assign(job: Job, root: string, prefix: string, threads: number): Assignment {
  return {
    action: job.action,
    inputs: job.inputs.map((path) => locate(root, path)),
    outputs: temporariesOf(job, locate(root, prefix)),
    parameters: job.parameters ?? {},
    hints: job.hints,
    threads,
    setUpKey: job.setUp?.key,
  };
}

/** Readies a job's temporary outputs for their move into place, and gives their digests. */
export async function sealOutputs(paths: readonly string[]): Promise<string[]> {
  const digests: string[] = [];
  for (const path of paths) {
    try {
      backdateFile(path);
      digests.push(await digestFile(path));
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw error;
      throw new Error(`the job ended without writing ${fileName(path).replace(/^[\d-]+\./, '')}`, { cause: error });
    }
  }
  return digests;
}
