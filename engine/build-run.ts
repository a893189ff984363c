import { isDeepStrictEqual } from 'node:util';
import { TimeSlice } from './system/machine.js';
import { Dispatcher, type DispatchOptions } from './run/dispatcher.js';
import { describeError } from './errors.js';
import type { BuildSummary } from './events.js';
import type { Executor } from './run/executor.js';
import type { Graph } from './graph.js';
import type { Job } from './job.js';
import { withWarnings } from './state/warnings.js';
import { Judge, neededAgainReason, type JudgeOptions } from './state/staleness.js';
import { Priorities } from './run/scheduler.js';
import type { Shelf } from './state/shelf.js';
import type { Workspace } from './state/workspace.js';

const LOAD_CHECK_MILLISECONDS = 1000;

export interface RunOptions extends JudgeOptions, Omit<DispatchOptions, 'onEnded' | 'wake' | 'undecidedJobs'> {
  readonly keepGoing: boolean;
  readonly windDown: AbortSignal | undefined;
  /** If given, a stale job is not run, but fails with this cause. */
  readonly refusal: string | undefined;
  readonly createExecutor: () => Executor;
}

/**
 * One pass over the graph. A job is judged once its producers have ended, so a rerun that gives the same bytes stops
 * the rebuild there.
 */
export class BuildRun {
  readonly #summary = { run: 0, upToDate: 0, failed: 0 };
  readonly #judge: Judge;
  readonly #dependents: number[][];
  readonly #unfinishedProducers: Uint32Array;
  readonly #toJudge: number[] = [];
  /** Jobs that were up to date but must run to bring back a cleaned file, and who waits for each. */
  readonly #restorations = new Map<number, { ended: Promise<boolean>; end: (ok: boolean) => void }>();
  /** The jobs that read warnings, as they were judged. */
  readonly #warningReaders = new Map<number, Job>();
  readonly #uncompressing = new Map<string, Promise<void>>();
  /** Hashing and uncompressing that has yet to end. */
  #pendingWork = 0;
  #wake: () => void = () => {};
  #isWoken = false;
  // Neither exists in a build that has nothing to do.
  #dispatcher?: Dispatcher;
  #executor?: Executor;
  #priorities?: Priorities;

  constructor(
    private readonly graph: Graph,
    private readonly order: readonly number[],
    private readonly workspace: Workspace,
    private readonly shelf: Shelf,
    private readonly options: RunOptions,
  ) {
    this.#judge = new Judge(workspace, shelf, options);
    this.#dependents = graph.jobs.map(() => []);
    this.#unfinishedProducers = new Uint32Array(graph.jobs.length);
    for (const id of order.toReversed()) {
      for (const producer of graph.producers[id]) this.#dependents[producer].push(id);
      this.#unfinishedProducers[id] = graph.producers[id].length;
      if (graph.producers[id].length === 0) this.#toJudge.push(id);
    }
  }

  /** Inputs that were edited while a job read them. */
  get edited(): Iterable<string> {
    return this.#dispatcher?.edited ?? [];
  }

  /** False if a job may be stale because, after it was judged, a cleaned input was made anew or a warning came or went. */
  get isSettled(): boolean {
    const current = (id: number): Job => withWarnings(this.graph.jobs[id], this.graph.jobs, this.workspace.journal);
    return (
      this.#restorations.size === 0 &&
      [...this.#warningReaders].every(([id, job]) => isDeepStrictEqual(job.parameters, current(id).parameters))
    );
  }

  /** A job's time from earlier runs of it or of its rule. */
  expectedMilliseconds(id: number): number | undefined {
    return this.#ranking().milliseconds(id);
  }

  async run(): Promise<BuildSummary> {
    const { signal } = this.workspace;
    const signals = [signal, this.options.windDown];
    for (const each of signals) each?.addEventListener('abort', this.#wakeUp);
    try {
      await this.#loop();
    } finally {
      for (const each of signals) each?.removeEventListener('abort', this.#wakeUp);
      await Promise.all([this.#executor?.close(), this.#dispatcher?.cluster?.close()]);
    }
    await this.#dispatcher?.collect();
    this.#dispatcher?.cluster?.tidy();
    const { run, upToDate, failed } = this.#summary;
    return { run, upToDate, failed, skipped: this.order.length - run - upToDate - failed, interrupted: signal.aborted };
  }

  async #loop(): Promise<void> {
    const slice = new TimeSlice();
    let loadCheck: Promise<void> | undefined;
    while (!this.workspace.signal.aborted) {
      this.#isWoken = false;
      await this.#dispatcher?.collect();
      for (let count = 1; this.#toJudge.length > 0 && !this.#isStopping && (count % 64 || !slice.isOver); count++) {
        this.#examine(this.#toJudge.pop()!);
      }
      if (this.#isStopping) this.#dispatcher?.cluster?.windDown();
      else if (this.#dispatcher?.startJobs()) {
        loadCheck ??= this.workspace.clock.sleep(LOAD_CHECK_MILLISECONDS).then(() => {
          loadCheck = undefined;
          this.#wakeUp();
        });
      }
      if (this.#isWoken || (this.#toJudge.length > 0 && !this.#isStopping)) await slice.pause();
      else if (this.#dispatcher?.isBusy || (this.#pendingWork > 0 && !this.#isStopping)) {
        await new Promise<void>((resolve) => (this.#wake = resolve));
        // Everything that has arrived together is seen together, before anything is ranked.
        await slice.pause();
      } else return;
    }
  }

  get #isStopping(): boolean {
    return (this.#summary.failed > 0 && !this.options.keepGoing) || this.options.windDown?.aborted === true;
  }

  readonly #wakeUp = (): void => {
    this.#isWoken = true;
    this.#wake();
  };

  #examine(id: number): void {
    const job = this.graph.jobs[id];
    try {
      const hashing = this.#judge.hashing(job);
      if (hashing) return this.#then(id, this.#keepOpenFor(hashing), () => this.#toJudge.push(id));
      const missing = job.inputs.find((path) => this.shelf.known(path) === null);
      if (missing !== undefined) throw new Error(`its input ${missing} is missing`);
      if (job.readsWarnings) this.#warningReaders.set(id, withWarnings(job, this.graph.jobs, this.workspace.journal));
      const reasons = this.#judge.reasons(this.#asJudged(id));
      if (reasons.length > 0 && this.options.refusal) throw new Error(this.options.refusal);
      if (reasons.length > 0) return this.#order(id, reasons);
    } catch (error) {
      return this.#dispatching().reject(id, describeError(error));
    }
    this.#judge.renew(this.#asJudged(id));
    this.#summary.upToDate++;
    this.options.emit({ type: 'up-to-date', job });
    this.#release(id);
  }

  #asJudged(id: number): Job {
    return this.#warningReaders.get(id) ?? this.graph.jobs[id];
  }

  /** Queues a job to run, once its shelved inputs are back. */
  #order(id: number, reasons: readonly string[]): void {
    const order = { id, job: this.#asJudged(id), reasons, isRestoring: this.#restorations.has(id) };
    const away = this.graph.jobs[id].inputs.filter((path) => this.shelf.isAway(path));
    if (away.length === 0) return this.#dispatching().add(order);
    this.#then(id, Promise.all(away.map((path) => this.#bringBack(path, id))), (results) => {
      if (results.every(Boolean)) this.#dispatching().add(order);
      else this.#restorations.get(id)?.end(false);
    });
  }

  async #bringBack(path: string, consumer: number): Promise<boolean> {
    if (!this.shelf.wasDiscarded(path)) {
      if (!this.#uncompressing.has(path)) this.#uncompressing.set(path, this.#keepOpenFor(this.shelf.uncompress(path)));
      await this.#uncompressing.get(path);
      return true;
    }
    const producer = this.graph.producerOf(path);
    if (producer === undefined) throw new Error(`its input ${path} is missing`);
    if (!this.#restorations.has(producer)) {
      let end!: (ok: boolean) => void;
      this.#restorations.set(producer, { ended: new Promise((resolve) => (end = resolve)), end });
      this.#summary.upToDate--;
      this.options.emit({ type: 'revived', job: this.graph.jobs[producer] });
      this.#order(producer, [neededAgainReason(path, this.graph.jobs[consumer])]);
    }
    return this.#restorations.get(producer)!.ended;
  }

  #onEnded(id: number, ok: boolean): void {
    this.#summary[ok ? 'run' : 'failed']++;
    const restoration = this.#restorations.get(id);
    if (restoration) restoration.end(ok);
    else if (ok) this.#release(id);
    // Those who wait for a cleaned file go on in promise callbacks, which the loop must let run.
    if (restoration) this.#wakeUp();
  }

  #release(id: number): void {
    for (const dependent of this.#dependents[id]) {
      if (--this.#unfinishedProducers[dependent] === 0) this.#toJudge.push(dependent);
    }
  }

  /** Keeps the build open until this work has ended. */
  #keepOpenFor<Value>(work: Promise<Value>): Promise<Value> {
    this.#pendingWork++;
    return work.finally(() => {
      this.#pendingWork--;
      this.#wakeUp();
    });
  }

  /** Goes on with a job after some waiting, or fails it if that went wrong. */
  #then<Value>(id: number, waiting: Promise<Value>, next: (value: Value) => unknown): void {
    void waiting
      .then(next, (error: unknown) => {
        if (!this.workspace.signal.aborted && !this.#isStopping) this.#dispatching().reject(id, describeError(error));
      })
      .finally(this.#wakeUp);
  }

  #ranking(): Priorities {
    return (this.#priorities ??= new Priorities(this.graph, this.order, this.workspace.journal.table('job')));
  }

  #dispatching(): Dispatcher {
    this.#executor ??= this.options.createExecutor();
    return (this.#dispatcher ??= new Dispatcher(
      this.graph.jobs,
      this.workspace,
      this.shelf,
      this.#ranking(),
      this.#executor,
      {
        ...this.options,
        onEnded: (id, ok) => this.#onEnded(id, ok),
        wake: this.#wakeUp,
        undecidedJobs: () => this.#toJudge.length + this.#pendingWork,
      },
    ));
  }
}
