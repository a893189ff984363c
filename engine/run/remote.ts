import type { Stamp } from '../system/disk.js';
import type { Outcome } from './executor.js';
import type { Job } from '../job.js';

/** A stale job whose inputs are in place. */
export interface ReadyJob {
  readonly id: number;
  readonly job: Job;
  /** Of each input, as the build judged it. */
  readonly stamps: readonly Stamp[];
}

/** The build, as a cluster sees it. */
export interface ClusterHost {
  readonly root: string;
  /** From earlier runs of the job or of its rule. */
  milliseconds(id: number): number | undefined;
  precedes(a: number, b: number): boolean;
  /** How many jobs this machine is hashing, running or publishing. Each may soon make others ready. */
  localJobs(): number;
  runHere(id: number): void;
  started(id: number, slot: number): void;
  /** On success, the temporaries can be read here. */
  finished(id: number, temporaries: readonly string[], outcome: Outcome, node?: string): void;
  /** The cluster lost the job, and tries again by itself. */
  retrying(id: number, cause: string, attempt: number): void;
  note(message: string): void;
  /** `isBusy` may have changed. */
  wake(): void;
}

/**
 * Other machines that see the same files. Unlike an `Executor`, it is given every job as soon as that is ready, so
 * that it can send many at once.
 */
export interface Cluster {
  readonly isBusy: boolean;
  add(ready: ReadyJob): void;
  /** Lets running jobs end, and drops the rest. */
  windDown(): void;
  /** Reports what has finished, and ends all else. */
  close(): Promise<void>;
  /** Comes after the last results were published. */
  tidy(): void;
}

export interface ClusterOptions {
  /** The most tasks that are queued or running at once. */
  readonly tasks: number;
  /** Called only if the build has something to run. */
  connect(host: ClusterHost): Cluster;
}
