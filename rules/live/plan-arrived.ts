import type { Diagnostic } from '../../configs/language/diagnostics.js';
import { LANES } from '../../configs/language/settings.js';
import { describeError } from '../../engine/errors.js';
import { ANALYSES } from '../analyses.js';
import { planJobs, type Plan, type PlanOptions } from '../plan-jobs.js';
import type { Request } from '../folder/request.js';
import type { Arrivals } from './arrivals.js';

/**
 * A config is written for the whole run. Until the cycles and reads that it speaks of are there, the preview makes do
 * with less: each step gives the overrides for one lane.
 */
const MAKESHIFTS = [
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
  readonly makeshift: string | undefined;
  /** 0 for the config as it is, and higher the less of it holds. */
  readonly shortfall: number;
}

/** A preview of every tile that has arrived. */
export async function planArrived(request: Request, root: string, arrivals: Arrivals): Promise<ArrivedPlan> {
  const attempt = (overrides: readonly string[]): Promise<Attempt> =>
    tryToPlan(request.varied(overrides, arrivals), root, { tiles: '*' });
  const { plan, errors } = await attempt([]);
  if (plan) return { plan, errors, makeshift: undefined, shortfall: 0 };
  for (const [step, { description, analysis }] of MAKESHIFTS.entries()) {
    const overrides = LANES.flatMap((lane) => {
      const asked = request.config.lane(lane).get('ANALYSIS');
      const settings = [`ANALYSIS=${analysis(asked)}`, 'USE_BASES=Y*', 'READ_LENGTH='];
      return asked === 'none' ? [] : settings.map((setting) => `${lane}:${setting}`);
    });
    const { plan } = await attempt([...overrides, 'CONTROL_LANE=']);
    if (plan) return { plan, errors, makeshift: description, shortfall: step + 1 };
  }
  return { plan: undefined, errors, makeshift: undefined, shortfall: Infinity };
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

function singleRead(name: keyof typeof ANALYSES): string {
  const analysis = ANALYSES[name];
  if (analysis?.reads !== 2) return name;
  return analysis.alignment ? 'eland_extended' : 'sequence';
}
