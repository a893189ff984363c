import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import { describeError } from '../errors.js';
import type { Assignment, BatchListener } from './executor.js';
import type { FromWorker, ToWorker } from './worker-messages.js';

/** The bundled command line lies in `dist/bundle/`, and this module otherwise in `dist/engine/run/`. */
const WORKER = new URL(
  import.meta.url.endsWith('/bundle/main.js') ? '../engine/run/worker.js' : 'worker.js',
  import.meta.url,
);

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
  #idle: Thread[] = [];

  run(batch: readonly Assignment[], listener: BatchListener): Promise<void> {
    const thread = this.#idle.pop() ?? this.#start();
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
    const stopped = Promise.all([...this.#threads].map((thread) => this.#stop(thread)));
    // A thread that is blocked in a system call cannot be stopped, and must not hold up Ctrl-C.
    await Promise.race([stopped, new Promise((resolve) => setTimeout(resolve, 300).unref())]);
  }

  #start(): Thread {
    const worker = new Worker(WORKER, { stdout: true, execArgv: inheritedFlags() });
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
    work.listener.finished(work.index++, message.outcome);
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
    thread.work?.listener.finished(thread.work.index, { ok: false, cause, log, notes: [], milliseconds: 0 });
    void this.#stop(thread);
  }

  #stop(thread: Thread): Promise<unknown> {
    this.#threads.delete(thread);
    this.#idle = this.#idle.filter((other) => other !== thread);
    thread.work?.done();
    thread.work = undefined;
    return thread.worker.terminate();
  }
}

function send(thread: Thread, message: ToWorker): void {
  thread.worker.postMessage(message);
}

/** Under `node --input-type=module -e`, a worker that inherited the flags would refuse its file. */
function inheritedFlags(): string[] | undefined {
  return process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined;
}
