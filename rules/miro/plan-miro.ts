import type { Parameters } from '../../configs/parameters.js';
import type { GenomePlanner } from '../genome-plan.js';
import type { LaneGenome } from '../lane.js';
import type { Planning } from '../planning.js';

export interface MiroPlan {
  readonly references: readonly LaneGenome[];
}

/** What MIRO's steps need of a lane. Undefined after an error, which it reports. */
export function planMiro(parameters: Parameters, planning: Planning, genomes: GenomePlanner): MiroPlan | undefined {
  const genome = planning.request.config.brokenKeys.has('ANALYSIS') ? undefined : genomes.plan(parameters);
  return genome && { references: [genome] };
}
