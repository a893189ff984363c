import type { Action, JobParameters, Json } from '../job.js';

/** All that is needed to run one job, anywhere. Paths are absolute; the outputs are temporary names. */
export interface Assignment {
  readonly action: Action;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly parameters: JobParameters;
  readonly hints?: Json;
  readonly threads: number;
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
