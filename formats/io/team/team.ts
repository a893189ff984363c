// Shares numbered pieces of work among threads. The results arrive in order, so no output depends on the threads.
import { setImmediate } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { startThread } from '../threads.js';

/**
 * An exported function, which each thread calls once with a clone of `job`. What it gives does one piece.
 * A result's `bytes` may lie in memory that the next piece uses again.
 */
export type Work<Job, Result extends { readonly bytes?: Uint8Array }> = (job: Job) => (piece: number) => Result;

/** A number, or a function that gives one which may grow while the work goes on. */
export type Threads = number | (() => number);

export interface Assignment {
  readonly module: string;
  readonly name: string;
  readonly job: unknown;
  readonly pieces: number;
  readonly progress: Int32Array;
}

/** In `progress`: the first piece that no thread has claimed, and the first that must wait for earlier ones to be taken. */
export const UNCLAIMED = 0;
export const HELD_BACK = 1;
const WAITING_RESULTS_PER_THREAD = 2;

/** The calling thread and up to `threads - 1` helpers, which start when there is work for them. */
export class Team {
  readonly #helpers: Worker[] = [];
  readonly #results = new Map<number, unknown>();
  #failure: Error | undefined;
  #wake: (() => void) | undefined;

  private constructor(private readonly threads: () => number) {}

  static async of<Result>(threads: Threads, use: (team: Team) => Promise<Result>): Promise<Result> {
    const team = new Team(typeof threads === 'number' ? () => threads : threads);
    try {
      return await use(team);
    } finally {
      await Promise.all(team.#helpers.map((helper) => helper.terminate()));
    }
  }

  /** `module` is the URL of the module that exports `work`. */
  async inOrder<Job, Result extends { readonly bytes?: Uint8Array }>(
    { module, work, job, pieces }: { module: string; work: Work<Job, Result>; job: Job; pieces: number },
    take: (result: Result) => void,
  ): Promise<void> {
    const progress = new Int32Array(new SharedArrayBuffer(8));
    progress[HELD_BACK] = WAITING_RESULTS_PER_THREAD * (1 + this.#helpers.length);
    const assignment: Assignment = { module: compiled(module), name: work.name, job, pieces, progress };
    for (const helper of this.#helpers) helper.postMessage(assignment);
    const doPiece = work(job);
    for (let next = 0; next < pieces;) {
      if (this.#failure) throw this.#failure;
      const piece = Atomics.load(progress, UNCLAIMED);
      while (1 + this.#helpers.length < Math.min(this.threads(), pieces - piece)) {
        this.#start().postMessage(assignment);
        release(progress, WAITING_RESULTS_PER_THREAD);
      }
      if (this.#results.has(next)) {
        take(this.#results.get(next) as Result);
        this.#results.delete(next++);
        release(progress, 1);
      } else if (piece >= Math.min(pieces, progress[HELD_BACK])) {
        await new Promise<void>((resolve) => (this.#wake = resolve));
      } else if (Atomics.compareExchange(progress, UNCLAIMED, piece, piece + 1) === piece) {
        const result = doPiece(piece);
        this.#results.set(piece, piece === next ? result : withOwnBytes(result));
        // Lets the helpers' messages in.
        await setImmediate();
      }
    }
  }

  #start(): Worker {
    const helper = startThread(new URL('./helper.js', compiled(import.meta.url)));
    helper.on('message', ([piece, result]: [number, unknown]) => {
      this.#results.set(piece, result);
      this.#wake?.();
    });
    helper.on('error', (error) => {
      this.#failure ??= error;
      this.#wake?.();
    });
    this.#helpers.push(helper);
    return helper;
  }
}

function release(progress: Int32Array, pieces: number): void {
  Atomics.add(progress, HELD_BACK, pieces);
  Atomics.notify(progress, HELD_BACK);
}

export function withOwnBytes<Result extends { readonly bytes?: Uint8Array }>(result: Result): Result {
  return result.bytes ? { ...result, bytes: new Uint8Array(result.bytes) } : result;
}

/** Tests run the sources, which a thread cannot load. */
function compiled(module: string): string {
  if (!module.endsWith('.ts')) return module;
  const root = new URL('../../..', import.meta.url).href;
  return `${root}dist/${module.slice(root.length, -'.ts'.length)}.js`;
}
