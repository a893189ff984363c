import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { temporariesOf } from '../run/executor.js';
import type { ClusterHost } from '../run/remote.js';
import { tail } from '../run/command-runner.js';
import type { TaskStatus } from './commands.js';
import type { ClusterJob } from './packing.js';
import { outputPrefix, refresh, taskFile, type Report } from './task-files.js';

/** Slurm's states for a task that is over. Any other, known or not, is a task that may yet run. */
const ENDINGS: Readonly<Record<string, string | undefined>> = {
  BOOT_FAIL: 'lost its node, which did not boot',
  CANCELLED: 'was cancelled',
  COMPLETED: 'completed, but its results did not show here',
  DEADLINE: 'missed its deadline',
  FAILED: 'failed',
  NODE_FAIL: 'lost its node',
  OUT_OF_MEMORY: 'ran out of memory',
  PREEMPTED: 'was preempted',
  TIMEOUT: 'reached its time limit',
};

/**
 * How a log tells of a kill for memory. Slurm's state says so only where cgroups do the killing, and even there not
 * always; under OverMemoryKill it is FAILED or CANCELLED.
 */
const KILLED_FOR_MEMORY = /exceeded (job |step |virtual )?memory limit|oom[-_]kill|most likely out of memory/i;
/** A task that fails says why, unless it or its command was killed outright. */
const KILLED_OUTRIGHT = /^\s*$|(SIGKILL|status 137)\b.*\s*$/;

export interface JobArray {
  readonly name: string;
  readonly folder: string;
  /** False until Slurm has shown that it knows the array: after silence from sbatch, or a restart. */
  isConfirmed: boolean;
}

/** Jobs that a task will never deliver. */
export interface Loss {
  readonly jobs: readonly ClusterJob[];
  /** Undefined if nothing went wrong that the user should hear of. */
  readonly cause?: string;
  readonly needsMoreMemory?: boolean;
  readonly log?: string;
}

type Result = Extract<Report, { type: 'result' }> & { readonly seenAt: number };

/** One task, as the build sees it through its result file and through squeue. */
export class RemoteTask {
  status: TaskStatus | undefined;
  /** How many times running squeue has given the same reason for waiting. */
  timesHeard = 0;
  /** It has written its last line. */
  isDone = false;
  /** The jobs that the build still awaits, by their place in the task. */
  readonly awaited = new Map<number, ClusterJob>();
  readonly #results: Result[] = [];
  readonly #announced = new Set<number>();
  #node: string | undefined;
  #bytesRead = 0;
  #absences = 0;
  #end: { readonly at: number; readonly state: string | undefined } | undefined;

  constructor(
    readonly array: JobArray,
    readonly index: number,
    private readonly slot: number,
    private readonly fileWaitMilliseconds: number,
  ) {}

  /** Slurm has not said that it is over. */
  get isLive(): boolean {
    return this.#end === undefined;
  }

  get hasBegun(): boolean {
    return this.#node !== undefined;
  }

  /** Takes in new lines of the result file. True if there were any. */
  read(): boolean {
    const before = this.#bytesRead;
    const bytes = this.isDone ? undefined : readFrom(taskFile(this.array.folder, this.index, 'results'), before);
    for (let start = 0, end; bytes && (end = bytes.indexOf('\n', start)) >= 0; start = end + 1) {
      let report: Report;
      try {
        report = JSON.parse(bytes.toString('utf8', start, end)) as Report;
      } catch {
        // NFS can show a file's new length before its new bytes.
        break;
      }
      if (report.type === 'began') this.#node = report.node;
      else if (report.type === 'result') this.#results.push({ ...report, seenAt: performance.now() });
      else this.isDone = true;
      this.#bytesRead = before + end + 1;
    }
    return this.#bytesRead > before;
  }

  /** Awaits a job of a task from an earlier build, unless that one failed it or had already taken its outputs. */
  adopt(place: number, job: ClusterJob): boolean {
    const result = this.#results.at(place);
    if (result && (!result.outcome.ok || this.#lateOutput(place, job) !== undefined)) return false;
    this.awaited.set(place, job);
    return true;
  }

  /** `listed` is what squeue showed of this task's array. True if that is news. */
  hear(listed: ReadonlyMap<number, TaskStatus> | undefined): boolean {
    const status = listed?.get(this.index);
    const before = this.status?.state;
    this.timesHeard = status?.reason === this.status?.reason ? this.timesHeard + 1 : 1;
    this.#absences = status ? 0 : this.#absences + 1;
    this.status = status ?? this.status;
    if (status && ENDINGS[status.state]) this.#end = { at: performance.now(), state: status.state };
    // Slurm keeps no record of a task that was cancelled out of a waiting array.
    else if (this.#absences >= 2)
      this.#end = { at: performance.now(), state: listed && !this.hasBegun ? 'CANCELLED' : undefined };
    return !this.isLive || this.status?.state !== before;
  }

  /** Hands over the results whose outputs can be seen, and gives what is lost. */
  deliver(host: ClusterHost): Loss[] {
    const losses: Loss[] = [];
    const unfinished: [number, ClusterJob][] = [];
    for (const [place, job] of this.awaited) {
      const result = this.#results.at(place);
      if (this.hasBegun && !this.isDone && place === this.#results.length) this.#announce(place, job, host);
      if (!result) {
        unfinished.push([place, job]);
        continue;
      }
      this.#announce(place, job, host);
      const late = result.outcome.ok ? this.#lateOutput(place, job) : undefined;
      if (late !== undefined && !this.#isOverdue(result.seenAt)) continue;
      this.awaited.delete(place);
      if (late === undefined) host.finished(job.id, this.#temporaries(place, job), result.outcome, this.#node);
      else {
        const cause = `${this.#title} wrote ${late}, but it did not show here within ${this.fileWaitMilliseconds / 1000} s`;
        losses.push({ jobs: [job], cause });
      }
    }
    if (unfinished.length === 0 || !this.#hasSaidAll) return losses;
    for (const [place] of unfinished) this.awaited.delete(place);
    const jobs = unfinished.sort(([a], [b]) => a - b).map(([, job]) => job);
    return [...losses, this.isDone || !this.array.isConfirmed ? { jobs } : { jobs, ...this.#describeEnd() }];
  }

  get #hasSaidAll(): boolean {
    if (this.isDone || !this.#end) return this.isDone;
    const mayHaveSucceeded = this.#end.state === 'COMPLETED' || (!this.#end.state && this.array.isConfirmed);
    return !mayHaveSucceeded || this.#isOverdue(this.#end.at);
  }

  get #title(): string {
    const node = this.#node ?? this.status?.node;
    return `Slurm task ${this.status?.id ?? `${this.index} of ${this.array.name}`}${node ? ` on ${node}` : ''}`;
  }

  #describeEnd(): Omit<Loss, 'jobs'> {
    const { state } = this.#end!;
    const log = withFile(taskFile(this.array.folder, this.index, 'log'), tail);
    if (state === 'OUT_OF_MEMORY' || KILLED_FOR_MEMORY.test(log ?? '') || this.status?.reason === 'OutOfMemory')
      return {
        cause: `${this.#title} ${ENDINGS.OUT_OF_MEMORY}${state ? ` (${state})` : ''}`,
        needsMoreMemory: true,
        log,
      };
    let cause = `${this.#title} ${state ? `${ENDINGS[state]} (${state})` : 'left the queue without its results'}`;
    if (state === 'FAILED') {
      const lastLine = log?.trim().split('\n').at(-1)?.slice(0, 300);
      if (lastLine) cause += `: ${lastLine}`;
      else if (log === undefined) cause += ': it left no log; the node must see this folder under the same path';
    }
    return { cause, needsMoreMemory: state === 'FAILED' && this.hasBegun && KILLED_OUTRIGHT.test(log ?? ''), log };
  }

  #announce(place: number, job: ClusterJob, host: ClusterHost): void {
    if (!this.#announced.has(place)) host.started(job.id, this.slot);
    this.#announced.add(place);
  }

  #isOverdue(since: number): boolean {
    return performance.now() - since > this.fileWaitMilliseconds;
  }

  #temporaries(place: number, { job }: ClusterJob): string[] {
    return temporariesOf(job, outputPrefix(this.array.folder, this.index, place));
  }

  /** The first output that does not yet have the size that the task saw. */
  #lateOutput(place: number, job: ClusterJob): string | undefined {
    const { sizes } = this.#results[place];
    return job.job.outputs[
      this.#temporaries(place, job).findIndex((path, output) => {
        refresh(path, false);
        return statSync(path, { throwIfNoEntry: false })?.size !== sizes[output];
      })
    ];
  }
}

function readFrom(path: string, start: number): Buffer | undefined {
  return withFile(path, (descriptor) => {
    const bytes = Buffer.allocUnsafe(Math.max(0, fstatSync(descriptor).size - start));
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
  });
}

/** Undefined if the file cannot be read, which over NFS often means not yet. */
function withFile<Value>(path: string, use: (descriptor: number) => Value): Value | undefined {
  let descriptor: number | undefined;
  try {
    return use((descriptor = openSync(path, 'r')));
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
