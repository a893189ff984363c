import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import { describeError } from '../errors.js';
import { addressSpaceAdvice, CODE_MEGABYTES, freeAddressSpace, THREAD_BYTES } from '../system/address-space.js';
import type { Assignment, BatchListener, Outcome } from './executor.js';

/** The bundled command line lies in `dist/bundle/`, and this module otherwise in `dist/engine/run/`. */
const WORKER = new URL(
  import.meta.url.endsWith('/bundle/main.js') ? '../engine/run/worker.js' : 'worker.js',
  import.meta.url,
);

/** How Node, V8 and WebAssembly word a refusal of memory. */
const OUT_OF_MEMORY = /allocation failed|out of memory|could not allocate|failed to allocate|ENOMEM/i;

export type ToWorker =
  | { readonly type: 'run'; readonly batch: readonly Assignment[] }
  /** Answers `want-set-up`: either here it is, or this worker is to load it. */
  | { readonly type: 'set-up'; readonly value: unknown }
  | { readonly type: 'load-set-up' };

export type FromWorker =
  | { readonly type: 'finished'; readonly outcome: Outcome; readonly isLast: boolean }
  | { readonly type: 'want-set-up'; readonly key: string }
  | { readonly type: 'loaded-set-up'; readonly key: string; readonly value: unknown };

interface Thread {
  readonly worker: Worker;
  /** The batch in hand, and the index of the job that is running. */
  work?: { readonly listener: BatchListener; readonly done: () => void; index: number };
}

/** Either loaded, or a queue of threads whose first is loading it. */
interface SetUp {
  value?: unknown;
  waiting: Thread[] | null;
}

/** Lasting worker threads, started as they are needed, and the set-ups that they share. */
export class WorkerPool {
  readonly #threads = new Set<Thread>();
  readonly #setUps = new Map<string, SetUp>();
  readonly #advice = addressSpaceAdvice();
  #idle: Thread[] = [];
  #isClosed = false;

  async run(batch: readonly Assignment[], listener: BatchListener): Promise<void> {
    const thread = this.#idle.pop() ?? this.#start();
    if (!thread) {
      listener.started(0);
      return listener.finished(0, failure(`there is no room to start a thread: ${this.#advice}`, ''));
    }
    // Under `ulimit -v`, the threads that a job starts need the addresses that idle ones hold.
    if (this.#advice && batch[0].threads > 1)
      await Promise.all(this.#idle.splice(0, batch[0].threads - 1).map((idle) => this.#stop(idle)));
    if (!this.#threads.has(thread)) return this.#isClosed ? undefined : this.run(batch, listener);
    return new Promise((done) => {
      thread.work = { listener, done, index: 0 };
      listener.started(0);
      try {
        send(thread, { type: 'run', batch });
      } catch (error) {
        this.#lose(thread, `the job is not plain data: ${describeError(error)}`, inspect(error));
      }
    });
  }

  release(key: string): void {
    if (!this.#setUps.delete(key)) return;
    // Shared memory is freed once every thread has collected its view of it, which an idle thread never does.
    for (const thread of this.#idle.splice(0)) void this.#stop(thread);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const stopped = Promise.all([...this.#threads].map((thread) => this.#stop(thread)));
    // A thread that is blocked in a system call cannot be stopped, and must not hold up Ctrl-C.
    await Promise.race([stopped, new Promise((resolve) => setTimeout(resolve, 300).unref())]);
  }

  #start(): Thread | undefined {
    // With fewer addresses left under `ulimit -v`, the thread could abort the whole process.
    if (this.#advice && freeAddressSpace() < THREAD_BYTES) return undefined;
    const resourceLimits = { codeRangeSizeMb: CODE_MEGABYTES };
    // Some libraries fail to load in a thread whose workerData is not an object.
    const worker = new Worker(WORKER, { workerData: {}, stdout: true, execArgv: inheritedFlags(), resourceLimits });
    const thread: Thread = { worker };
    this.#threads.add(thread);
    // Standard output is for the build's own report.
    worker.stdout.on('data', (chunk: Buffer) => process.stderr.write(chunk));
    worker.on('message', (message: FromWorker) => this.#receive(thread, message));
    // Messages can still arrive after 'error', but not after 'exit'.
    let crash: unknown;
    worker.on('error', (error) => (crash = error));
    worker.on('exit', (status) => {
      const cause = crash
        ? describeError(crash)
        : `its worker thread exited (status ${status}) before the job finished`;
      this.#lose(thread, cause, crash ? inspect(crash) : '');
    });
    return thread;
  }

  #receive(thread: Thread, message: FromWorker): void {
    const { work } = thread;
    if (!work) return;
    if (message.type === 'want-set-up') return this.#provide(thread, message.key);
    if (message.type === 'loaded-set-up') {
      const waiting = this.#setUps.get(message.key)?.waiting ?? [];
      this.#setUps.set(message.key, { value: message.value, waiting: null });
      for (const other of waiting) if (other !== thread) send(other, { type: 'set-up', value: message.value });
      return;
    }
    this.#leaveSetUpQueues(thread);
    work.listener.finished(work.index++, this.#withAdvice(message.outcome));
    if (!message.isLast) return work.listener.started(work.index);
    thread.work = undefined;
    this.#idle.push(thread);
    work.done();
  }

  #provide(thread: Thread, key: string): void {
    const setUp = this.#setUps.get(key) ?? { waiting: [] };
    this.#setUps.set(key, setUp);
    if (!setUp.waiting) send(thread, { type: 'set-up', value: setUp.value });
    else if (setUp.waiting.push(thread) === 1) send(thread, { type: 'load-set-up' });
  }

  /** If this thread failed while loading a set-up, the next in line tries. */
  #leaveSetUpQueues(thread: Thread): void {
    for (const { waiting } of this.#setUps.values()) {
      const place = waiting?.indexOf(thread) ?? -1;
      if (!waiting || place < 0) continue;
      waiting.splice(place, 1);
      if (place === 0 && waiting.length > 0) send(waiting[0], { type: 'load-set-up' });
    }
  }

  #lose(thread: Thread, cause: string, log: string): void {
    this.#leaveSetUpQueues(thread);
    thread.work?.listener.finished(thread.work.index, this.#withAdvice(failure(cause, log)));
    void this.#stop(thread);
  }

  #withAdvice(outcome: Outcome): Outcome {
    if (outcome.ok || !this.#advice || !OUT_OF_MEMORY.test(outcome.cause)) return outcome;
    return { ...outcome, cause: `${outcome.cause}: ${this.#advice}` };
  }

  #stop(thread: Thread): Promise<unknown> {
    this.#threads.delete(thread);
    this.#idle = this.#idle.filter((other) => other !== thread);
    thread.work?.done();
    thread.work = undefined;
    return thread.worker.terminate();
  }
}

function failure(cause: string, log: string): Outcome {
  return { ok: false, cause, log, notes: [], milliseconds: 0 };
}

function send(thread: Thread, message: ToWorker): void {
  thread.worker.postMessage(message);
}

/** Under `node --input-type=module -e`, a worker that inherited the flags would refuse its file. */
function inheritedFlags(): string[] | undefined {
  return process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined;
}
