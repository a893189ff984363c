import { Heap } from './heap.js';
import type { Job, SharedSetUp } from '../job.js';
import type { Priorities } from './priorities.js';

/** Short jobs travel together up to these limits, which makes the cost of waking a thread negligible. */
const BATCH_MILLISECONDS = 10;
const BATCH_JOBS = 64;

export interface Limits {
  readonly threads: number;
  readonly memory: number;
}

/** Jobs that run one after the other on the same threads and memory. */
export interface Batch {
  readonly ids: readonly number[];
  readonly threads: number;
  readonly memory: number;
  /** The lowest number that no other running batch has; a row in a trace. */
  readonly slot: number;
}

/** Ready jobs that share a set-up, or that have none. */
interface Queue {
  readonly ready: Heap;
  readonly setUp: SharedSetUp | undefined;
  isLoaded: boolean;
  running: number;
}

/** Decides which ready jobs start next. It runs nothing and waits for nothing. */
export class Scheduler {
  readonly #queues = new Map<string | undefined, Queue>();
  readonly #slots = new Set<number>();
  #readyCount = 0;
  #freeThreads: number;
  #freeMemory: number;

  constructor(
    private readonly jobs: readonly Job[],
    private readonly priorities: Priorities,
    private readonly limits: Limits,
    private readonly onUnload: (setUpKey: string) => void,
  ) {
    this.#freeThreads = limits.threads;
    this.#freeMemory = limits.memory;
  }

  get running(): number {
    return this.#slots.size;
  }

  get ready(): number {
    return this.#readyCount;
  }

  add(id: number): void {
    this.#queueOf(id).ready.push(id);
    this.#readyCount++;
  }

  /**
   * The next batch, if it fits. Smaller jobs do not overtake one that is waiting for room, or it would starve. A job
   * that exceeds the whole memory limit runs alone.
   */
  take(): Batch | undefined {
    const queue = this.#bestQueue();
    if (queue?.ready.top === undefined || this.#freeThreads === 0) return undefined;
    const first = this.jobs[queue.ready.top];
    const threads = Math.min(first.threads ?? 1, this.limits.threads);
    const memory = first.memory ?? 0;
    if (threads > this.#freeThreads) return undefined;
    if (memory + loadingMemory(queue) > this.#freeMemory) this.#unloadIdle(queue);
    if (memory + loadingMemory(queue) > this.#freeMemory && this.running > 0) return undefined;

    this.#freeThreads -= threads;
    this.#freeMemory -= memory + loadingMemory(queue);
    queue.isLoaded = true;
    queue.running++;
    let slot = 0;
    while (this.#slots.has(slot)) slot++;
    this.#slots.add(slot);
    return { ids: this.#fill(queue.ready, first), threads, memory, slot };
  }

  finish(batch: Batch): void {
    this.#freeThreads += batch.threads;
    this.#freeMemory += batch.memory;
    this.#slots.delete(batch.slot);
    this.#queueOf(batch.ids[0]).running--;
  }

  #fill(ready: Heap, first: Job): number[] {
    const most = 'command' in first.action ? 1 : Math.min(BATCH_JOBS, Math.ceil(ready.size / this.limits.threads));
    const ids: number[] = [];
    for (let id = ready.top, time = 0; id !== undefined && ids.length < most; id = ready.top) {
      const job = this.jobs[id];
      time += this.priorities.milliseconds(id) ?? Infinity;
      const isAlike = !('command' in job.action) && job.threads === first.threads && job.memory === first.memory;
      if (ids.length > 0 && (time > BATCH_MILLISECONDS || !isAlike)) break;
      ids.push(id);
      ready.pop();
    }
    this.#readyCount -= ids.length;
    return ids;
  }

  /** A set-up that would push out another waits until nothing else is ready, so that genomes do not take turns. */
  #bestQueue(): Queue | undefined {
    let best: Queue | undefined;
    let bestFits = false;
    for (const queue of this.#queues.values()) {
      const id = queue.ready.top;
      if (id === undefined) continue;
      const loading = loadingMemory(queue);
      const fits = loading === 0 || loading + (this.jobs[id].memory ?? 0) <= this.#freeMemory;
      if (!best || (fits === bestFits ? this.priorities.precedes(id, best.ready.top!) : fits)) {
        [best, bestFits] = [queue, fits];
      }
    }
    return best;
  }

  #unloadIdle(keep: Queue): void {
    for (const queue of this.#queues.values()) {
      if (queue === keep || !queue.setUp || !queue.isLoaded || queue.running > 0) continue;
      queue.isLoaded = false;
      this.#freeMemory += queue.setUp.memory;
      this.onUnload(queue.setUp.key);
    }
  }

  #queueOf(id: number): Queue {
    const { setUp } = this.jobs[id];
    let queue = this.#queues.get(setUp?.key);
    if (!queue) {
      queue = { ready: new Heap(this.priorities.precedes), setUp, isLoaded: false, running: 0 };
      this.#queues.set(setUp?.key, queue);
    }
    return queue;
  }
}

function loadingMemory(queue: Queue): number {
  return queue.isLoaded ? 0 : (queue.setUp?.memory ?? 0);
}
