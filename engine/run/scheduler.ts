import { Heap } from './heap.js';
import type { Graph } from '../graph.js';
import { nameOf, type Job, type SharedSetUp } from '../job.js';
import type { JobRecord } from '../state/journal.js';
import { addressSpaceAdvice } from '../system/address-space.js';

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
  threads: number;
  memory: number;
  /** If its jobs borrow threads: `threads`, in memory that they share. */
  readonly threadsNow?: Int32Array;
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
  readonly #borrowers = new Set<Batch>();
  /** Under `ulimit -v`, room for a job's threads can be made only before it starts. */
  readonly #canLend = addressSpaceAdvice() === undefined;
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
    const borrows = this.#canLend && first.borrowsThreads;
    const { threads, memory } = shareOf(borrows ? { ...first, threads: 1 } : first, this.limits);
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
    const threadsNow = borrows ? new Int32Array(new SharedArrayBuffer(4)).fill(threads) : undefined;
    const batch = { ids: this.#fill(queue.ready, first), threads, memory, threadsNow, slot };
    if (borrows) this.#borrowers.add(batch);
    return batch;
  }

  /** Deals out the free threads, if no job is waiting. They come back when their batch ends. */
  lendThreads(isOverloaded: () => boolean): void {
    while (this.#borrowers.size > 0 && this.#freeThreads > 0 && this.#readyCount === 0 && !isOverloaded()) {
      const batch = [...this.#borrowers].reduce((least, other) => (other.threads < least.threads ? other : least));
      const { threads = 1, memoryPerThread = 0 } = this.jobs[batch.ids[0]];
      if (batch.threads >= threads || memoryPerThread > this.#freeMemory) {
        this.#borrowers.delete(batch);
        continue;
      }
      this.#freeThreads--;
      this.#freeMemory -= memoryPerThread;
      batch.memory += memoryPerThread;
      Atomics.store(batch.threadsNow!, 0, ++batch.threads);
    }
  }

  finish(batch: Batch): void {
    this.#freeThreads += batch.threads;
    this.#freeMemory += batch.memory;
    this.#slots.delete(batch.slot);
    this.#borrowers.delete(batch);
    this.#queueOf(batch.ids[0]).running--;
  }

  #fill(ready: Heap, first: Job): number[] {
    const most = 'command' in first.action ? 1 : Math.min(BATCH_JOBS, Math.ceil(ready.size / this.limits.threads));
    const ids: number[] = [];
    for (let id = ready.top, time = 0; id !== undefined && ids.length < most; id = ready.top) {
      const job = this.jobs[id];
      time += this.priorities.milliseconds(id) ?? Infinity;
      const isAlike = !('command' in job.action) && needsTheSame(job, first);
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
      const fits = loading === 0 || loading + shareOf(this.jobs[id], this.limits).memory <= this.#freeMemory;
      if (!best || (fits === bestFits ? this.priorities.precedes(id, best.ready.top!) : fits)) {
        best = queue;
        bestFits = fits;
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

/** The threads that a job gets within these limits, and the bytes that it then takes beside its set-up's. */
export function shareOf({ threads = 1, memory = 0, memoryPerThread = 0, setUp }: Job, limits: Limits): Limits {
  const room = limits.memory - memory - (setUp?.memory ?? 0);
  const fitting = memoryPerThread > 0 ? Math.max(1, Math.floor(room / memoryPerThread)) : Infinity;
  const granted = Math.min(threads, limits.threads, fitting);
  return { threads: granted, memory: memory + granted * memoryPerThread };
}

function needsTheSame(a: Job, b: Job): boolean {
  return (
    a.threads === b.threads &&
    a.borrowsThreads === b.borrowsThreads &&
    a.memory === b.memory &&
    a.memoryPerThread === b.memoryPerThread
  );
}

function loadingMemory(queue: Queue): number {
  return queue.isLoaded ? 0 : (queue.setUp?.memory ?? 0);
}

/**
 * Ranks a job by the longest chain of recorded times that passes through it, and among equals by how far along that
 * chain it is. The steps of one tile lie on one chain, so a tile that was begun is finished before the next, while the
 * longest chain still starts first. Ranking by the time remaining would finish stage after stage instead.
 */
export class Priorities {
  /** Whole microseconds, so that sums along one chain are exactly equal. */
  readonly #before: Float64Array;
  readonly #through: Float64Array;
  readonly #timings = new Map<string, { total: number; count: number }>();

  constructor(
    private readonly graph: Graph,
    order: readonly number[],
    private readonly records: ReadonlyMap<string, JobRecord>,
  ) {
    for (const record of records.values()) this.observe(record[0], record[5]);
    const count = graph.jobs.length;
    const own = new Float64Array(count);
    const before = new Float64Array(count);
    const after = new Float64Array(count);
    for (const id of order) {
      // A job that would borrow many threads is a long one, and must not be left to run alone at the end.
      const { borrowsThreads, threads = 1 } = graph.jobs[id];
      own[id] = Math.ceil(1000 * (this.milliseconds(id) ?? (borrowsThreads ? 1000 * threads : 1000))) + 1;
      for (const producer of graph.producers[id]) before[id] = Math.max(before[id], before[producer] + own[producer]);
    }
    for (const id of order.toReversed()) {
      for (const producer of graph.producers[id]) after[producer] = Math.max(after[producer], after[id] + own[id]);
    }
    this.#before = before;
    this.#through = own.map((time, id) => before[id] + time + after[id]);
  }

  readonly precedes = (a: number, b: number): boolean =>
    (this.#through[a] - this.#through[b] || this.#before[a] - this.#before[b] || b - a) > 0;

  /** The job's last time, else the mean of its rule's; undefined for a rule that has never run. */
  milliseconds(id: number): number | undefined {
    const job = this.graph.jobs[id];
    const timing = this.#timings.get(job.rule);
    return this.records.get(nameOf(job))?.[5] ?? (timing && timing.total / timing.count);
  }

  observe(rule: string, milliseconds: number): void {
    const timing = this.#timings.get(rule) ?? { total: 0, count: 0 };
    this.#timings.set(rule, { total: timing.total + milliseconds, count: timing.count + 1 });
  }
}
