import { EngineError } from './errors.js';
import { nameOf, type Job } from './job.js';

/** Jobs and the edges between them. A job's id is its index in `jobs`. Construction is linear. */
export class Graph {
  /** For each job, the jobs that make its inputs: one entry for each such input. */
  readonly producers: number[][];
  /** Every id, producers first. */
  readonly order: number[];
  readonly #producerOf = new Map<string, number>();

  constructor(readonly jobs: readonly Job[]) {
    jobs.forEach((job, id) => this.#addOutputs(job, id));
    this.producers = jobs.map((job) => {
      const producers: number[] = [];
      for (const input of job.inputs) {
        const producer = this.#producerOf.get(input);
        if (producer !== undefined) producers.push(producer);
      }
      return producers;
    });
    this.order = this.#walk(jobs.keys());
  }

  producerOf(path: string): number | undefined {
    return this.#producerOf.get(path);
  }

  /** The jobs that these files need, producers first; all jobs if no file is named. */
  needed(targets?: readonly string[]): number[] {
    if (!targets) return this.order;
    return this.#walk(
      targets.map((target) => {
        const producer = this.producerOf(target);
        if (producer === undefined) throw new EngineError('target', `no job makes ${target}`);
        return producer;
      }),
    );
  }

  /** The inputs of these jobs that no job makes, each with one job that reads it. */
  sources(ids: readonly number[]): Map<string, Job> {
    const sources = new Map<string, Job>();
    for (const id of ids) {
      const job = this.jobs[id];
      if (job.inputs.length === this.producers[id].length) continue;
      for (const input of job.inputs) if (!this.#producerOf.has(input)) sources.set(input, job);
    }
    return sources;
  }

  #addOutputs(job: Job, id: number): void {
    if (job.outputs.length === 0) throw new EngineError('graph', `a job of rule ${job.rule} has no output`);
    for (const output of job.outputs) {
      const other = this.#producerOf.get(output);
      if (other !== undefined) {
        throw new EngineError('graph', `${output} is made twice, by rules ${this.jobs[other].rule} and ${job.rule}`);
      }
      this.#producerOf.set(output, id);
    }
  }

  /** Depth first, with its own stack: a chain may be longer than the call stack is deep. */
  #walk(roots: Iterable<number>): number[] {
    const [unseen, open, closed] = [0, 1, 2];
    const state = new Uint8Array(this.jobs.length);
    const nextEdge = new Uint32Array(this.jobs.length);
    const order: number[] = [];
    const path: number[] = [];
    for (const root of roots) {
      if (state[root] === unseen) path.push(root);
      while (path.length > 0) {
        const id = path[path.length - 1];
        state[id] = open;
        if (nextEdge[id] === this.producers[id].length) {
          state[id] = closed;
          order.push(id);
          path.pop();
          continue;
        }
        const producer = this.producers[id][nextEdge[id]++];
        if (state[producer] === unseen) path.push(producer);
        else if (state[producer] === open) {
          const cycle = [...path.slice(path.indexOf(producer)), producer].map((step) => nameOf(this.jobs[step]));
          throw new EngineError('graph', `files depend on each other in a circle: ${cycle.join(' needs ')}`);
        }
      }
    }
    return order;
  }
}
