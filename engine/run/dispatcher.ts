import type { Cluster, ClusterHost, ClusterOptions } from './remote.js';
import { describeError } from '../errors.js';
import type { BuildListener } from '../events.js';
import { assign, type Assignment, type Executor, type Outcome } from './executor.js';
import { WARNING_PREFIX, type Job } from '../job.js';
import { type Priorities, Scheduler, type Batch, type Limits } from './scheduler.js';
import { Publisher, type Result } from '../state/publisher.js';
import type { Shelf } from '../state/shelf.js';
import type { Workspace } from '../state/workspace.js';

const PROMPT_MILLISECONDS = 10;

export interface DispatchOptions extends Limits {
  readonly retries: number;
  readonly cluster: ClusterOptions | undefined;
  /** How many jobs are being judged, or wait for their inputs to be hashed. */
  readonly undecidedJobs: () => number;
  /** While this is true, no job starts beside a running one. */
  readonly isOverloaded: () => boolean;
  readonly emit: BuildListener;
  /** A job is over for good: published, or failed on its last attempt. */
  readonly onEnded: (id: number, ok: boolean) => void;
  /** Something has changed that may let more work start. */
  readonly wake: () => void;
}

/** A stale job whose inputs are all in place. */
export interface Order {
  readonly id: number;
  /** As it was judged, which for one that reads warnings includes those. */
  readonly job: Job;
  readonly reasons: readonly string[];
  /** It is up to date, and runs only to bring back an output that was cleaned away. */
  readonly isRestoring: boolean;
}

interface Attempt extends Order {
  readonly failures: number;
}

interface Finished {
  readonly attempt: Attempt;
  readonly result: Omit<Result, 'digests' | 'notes' | 'milliseconds'>;
  readonly outcome: Outcome;
  readonly node?: string;
}

/** Takes jobs that must run through the scheduler and the executor, or through a cluster, to their published results. */
export class Dispatcher {
  /** Inputs that were edited while a job read them, which left that job stale. */
  readonly edited = new Set<string>();
  readonly cluster: Cluster | undefined;
  readonly #scheduler: Scheduler;
  readonly #publisher: Publisher;
  readonly #attempts = new Map<number, Attempt>();
  #finished: Finished[] = [];

  constructor(
    private readonly jobs: readonly Job[],
    private readonly workspace: Workspace,
    private readonly shelf: Shelf,
    private readonly priorities: Priorities,
    private readonly executor: Executor,
    private readonly options: DispatchOptions,
  ) {
    this.#scheduler = new Scheduler(jobs, priorities, options, (key) => executor.release(key));
    this.#publisher = new Publisher(workspace, shelf);
    this.cluster = options.cluster?.connect(this.#asHost());
  }

  get isBusy(): boolean {
    return this.#scheduler.running > 0 || this.#finished.length > 0 || (this.cluster?.isBusy ?? false);
  }

  add(order: Order): void {
    this.#attempts.set(order.id, { ...order, failures: 0 });
    this.#queue(order.id);
  }

  /** Starts what fits. True if the machine's load held something back. */
  startJobs(): boolean {
    while (this.#scheduler.ready > 0) {
      if (this.#scheduler.running > 0 && this.options.isOverloaded()) return true;
      const batch = this.#scheduler.take();
      if (!batch) break;
      void this.#run(batch);
    }
    // A job that has come back but is not yet published may make others ready.
    if (this.#finished.length === 0) this.#scheduler.lendThreads(this.options.isOverloaded);
    return false;
  }

  /** Publishes, retries or fails the jobs that have come back since the last call. */
  async collect(): Promise<void> {
    const finished = this.#finished;
    if (finished.length === 0) return;
    this.#finished = [];
    this.#publisher.claim(finished.flatMap(({ result, outcome }) => (outcome.ok ? [{ ...result, ...outcome }] : [])));
    for (const { attempt, result, outcome, node } of finished) {
      const job = this.jobs[attempt.id];
      for (const message of outcome.notes) {
        const isWarning = message.startsWith(WARNING_PREFIX);
        this.options.emit({ type: 'note', job, message, ...(isWarning && { severity: 'warning' }) });
      }
      if (!outcome.ok) {
        this.#fail(attempt, result.temporaries, outcome.cause, outcome.log);
        continue;
      }
      let edited: string[];
      try {
        edited = await this.#publisher.publish({ ...result, ...outcome }, attempt.isRestoring);
      } catch (error) {
        this.#fail(attempt, result.temporaries, describeError(error), '');
        continue;
      }
      for (const path of edited) this.edited.add(path);
      if (outcome.log) this.#publisher.writeLog(job, outcome.log);
      this.priorities.observe(job.rule, outcome.milliseconds);
      this.#attempts.delete(attempt.id);
      this.options.emit({ type: 'finished', job, milliseconds: outcome.milliseconds, ...(node && { node }) });
      this.options.onEnded(attempt.id, true);
    }
    this.workspace.journal.flush();
  }

  /** Reports a job that failed before it could start. */
  reject(id: number, cause: string, log = ''): void {
    const job = this.jobs[id];
    this.#attempts.delete(id);
    this.options.emit({ type: 'failed', job, cause, log: this.#publisher.writeLog(job, `${cause}\n\n${log}`) });
    this.options.onEnded(id, false);
  }

  #fail(attempt: Attempt, temporaries: readonly string[], cause: string, log: string): void {
    for (const path of temporaries) this.workspace.disk.remove(path);
    const failures = attempt.failures + 1;
    if (failures > this.options.retries) return this.reject(attempt.id, cause, log);
    this.options.emit({ type: 'retrying', job: this.jobs[attempt.id], cause, attempt: failures + 1 });
    this.#attempts.set(attempt.id, { ...attempt, failures });
    this.#queue(attempt.id);
  }

  async #run(batch: Batch): Promise<void> {
    const attempts = batch.ids.map((id) => this.#attempts.get(id)!);
    const jobs = batch.ids.map((id) => this.jobs[id]);
    const { workspace } = this;
    let assignments: Assignment[] = [];
    const inputDigests = jobs.map((job) => this.#inputDigests(job));
    let reported = 0;
    const finished = (index: number, outcome: Outcome): void => {
      reported = index + 1;
      // After an interruption, a failure is most likely the interruption itself.
      if (!outcome.ok && this.workspace.signal.aborted) return;
      const result = {
        job: attempts[index].job,
        inputDigests: inputDigests[index],
        temporaries: assignments.at(index)?.outputs ?? [],
      };
      this.#finished.push({ attempt: attempts[index], result, outcome });
      // A batch of short jobs is collected in one go, when it ends.
      if (outcome.milliseconds > PROMPT_MILLISECONDS) this.options.wake();
    };
    const started = (index: number): void =>
      this.options.emit({ type: 'started', job: jobs[index], reasons: attempts[index].reasons, slot: batch.slot });
    try {
      assignments = attempts.map(({ job }) => ({
        ...assign(job, workspace.disk.root, workspace.temporaryPrefix(), batch.threads),
        threadsNow: batch.threadsNow,
      }));
      await this.executor.run(assignments, { started, finished });
    } catch (error) {
      const cause = describeError(error);
      if (reported < jobs.length) finished(reported, { ok: false, cause, log: '', notes: [], milliseconds: 0 });
    }
    this.#scheduler.finish(batch);
    for (const id of batch.ids.slice(reported)) this.#scheduler.add(id);
    this.options.wake();
  }

  /** Gives a job to the cluster, if there is one, which may hand it back. */
  #queue(id: number): void {
    if (!this.cluster) return this.#scheduler.add(id);
    const { job } = this.#attempts.get(id)!;
    this.cluster.add({ id, job, stamps: job.inputs.map((path) => this.workspace.files.stamp(path)!) });
  }

  #inputDigests(job: Job): string[] {
    return job.inputs.map((path) => this.shelf.known(path)!);
  }

  #asHost(): ClusterHost {
    const { jobs, options, priorities } = this;
    return {
      root: this.workspace.disk.root,
      milliseconds: (id) => priorities.milliseconds(id),
      precedes: priorities.precedes,
      localJobs: () =>
        options.undecidedJobs() + this.#scheduler.ready + this.#scheduler.running + this.#finished.length,
      runHere: (id) => this.#scheduler.add(id),
      started: (id, slot) => {
        const { reasons } = this.#attempts.get(id)!;
        options.emit({ type: 'started', job: jobs[id], reasons, slot: options.threads + slot });
      },
      finished: (id, temporaries, outcome, node) => {
        const attempt = this.#attempts.get(id)!;
        const result = { job: attempt.job, inputDigests: this.#inputDigests(jobs[id]), temporaries };
        this.#finished.push({ attempt, result, outcome, node });
      },
      retrying: (id, cause, attempt) => options.emit({ type: 'retrying', job: jobs[id], cause, attempt }),
      note: (message) => options.emit({ type: 'note', message }),
      wake: options.wake,
    };
  }
}
