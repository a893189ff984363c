// Planning a run that the instrument is still writing.
import type { Diagnostic } from '../../configs/language/diagnostics.js';
import { LANES } from '../../configs/language/settings.js';
import { describeError } from '../../engine/errors.js';
import { nameOf } from '../../engine/job.js';
import { modeOf } from '../analyses/index.js';
import type { Request } from '../folder/request.js';
import type { PipelineJob } from '../rule.js';
import type { Arrivals } from './arrivals.js';
import { planJobs, type Plan, type PlanOptions } from './jobs.js';

/**
 * A config is written for the whole run. Until the cycles and reads that it speaks of are there, the preview shows
 * less: the first of these that can be planned.
 */
const FALLBACKS = [
  { description: 'every cycle of the first read', analysis: singleRead },
  { description: 'every cycle of the first read, unaligned', analysis: (): string => 'sequence' },
];

export interface Attempt {
  /** Undefined if there are errors. */
  readonly plan: Plan | undefined;
  readonly errors: readonly Diagnostic[];
}

export interface ArrivedPlan extends Attempt {
  /** What the plan does in place of what the config asks. `errors` says why. */
  readonly fallback: string | undefined;
  /** 0 for the config as it is, and higher the less of it holds. */
  readonly shortfall: number;
}

/** A preview of every tile that has arrived. */
export async function planArrived(request: Request, root: string, arrivals: Arrivals): Promise<ArrivedPlan> {
  const attempt = (overrides: readonly string[]): Promise<Attempt> =>
    tryToPlan(request.varied(overrides, arrivals), root, { tiles: '*' });
  const { plan, errors } = await attempt([]);
  if (plan) return { plan, errors, fallback: undefined, shortfall: 0 };
  for (const [step, { description, analysis }] of FALLBACKS.entries()) {
    const overrides = LANES.flatMap((lane) => {
      const asked = request.config.lane(lane).get('ANALYSIS');
      const settings = [`ANALYSIS=${analysis(asked)}`, 'USE_BASES=Y*', 'READ_LENGTH='];
      return asked === 'none' ? [] : settings.map((setting) => `${lane}:${setting}`);
    });
    const { plan } = await attempt([...overrides, 'CONTROL_LANE=']);
    if (plan) return { plan, errors, fallback: description, shortfall: step + 1 };
  }
  return { plan: undefined, errors, fallback: undefined, shortfall: Infinity };
}

/** For a caller that must go on whatever the config and the files hold. */
export async function tryToPlan(request: Request, root: string, options?: PlanOptions): Promise<Attempt> {
  try {
    const plan = await planJobs(request, root, options);
    const errors = plan.diagnostics.filter(({ severity }) => severity === 'error');
    return { plan: errors.length > 0 ? undefined : plan, errors };
  } catch (error) {
    return { plan: undefined, errors: [{ severity: 'error', message: describeError(error) }] };
  }
}

function singleRead(analysis: string): string {
  return modeOf(analysis)?.forOneRead ?? analysis;
}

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
  return JSON.stringify({ ...job, inputs: job.inputs.length, hints: undefined });
}
