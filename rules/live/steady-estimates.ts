import { nameOf } from '../../engine/job.js';
import type { PipelineJob } from '../rule.js';

/**
 * What tiles need from their lane is estimated from a sample that is spread over all tiles. In a growing run that
 * sample moves with every new tile, and would have all tiles redone each time. So a preview keeps the sample that it
 * has. An estimate is known by its place in the graph: a job of no tile, which jobs of tiles read.
 */
export class SteadyEstimates {
  #kept = new Map<string, PipelineJob>();

  apply(jobs: readonly PipelineJob[]): readonly PipelineJob[] {
    if (jobs.every(({ tiles }) => tiles.length > 0)) return jobs;
    const [readByTiles, madeByTiles] = [new Set<string>(), new Set<string>()];
    for (const { tiles, inputs, outputs } of jobs) {
      if (tiles.length === 0) continue;
      for (const path of inputs) readByTiles.add(path);
      for (const path of outputs) madeByTiles.add(path);
    }
    const before = this.#kept;
    this.#kept = new Map();
    return jobs.map((job) => {
      if (job.tiles.length > 0 || !job.outputs.some((path) => readByTiles.has(path))) return job;
      const old = before.get(nameOf(job));
      const isAtHand = (path: string): boolean =>
        readByTiles.has(path) || madeByTiles.has(path) || job.inputs.includes(path);
      const chosen = old && allButInputs(old) === allButInputs(job) && old.inputs.every(isAtHand) ? old : job;
      this.#kept.set(nameOf(job), chosen);
      return chosen;
    });
  }
}

function allButInputs(job: PipelineJob): string {
  return JSON.stringify({ ...job, inputs: job.inputs.length });
}
