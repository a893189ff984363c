import type { Graph } from '../graph.js';
import { nameOf } from '../job.js';
import type { JobRecord } from '../state/journal.js';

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
    const [own, before, after] = [new Float64Array(count), new Float64Array(count), new Float64Array(count)];
    for (const id of order) {
      own[id] = Math.ceil(1000 * (this.milliseconds(id) ?? 1000)) + 1;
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
