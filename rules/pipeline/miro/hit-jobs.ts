// What the jobs that read a mapping's hits in order have in common.
import type { HitLimits } from '../../../stages/clustering/hit-filter.js';
import type { Mapping } from '../../miro/samples.js';
import { tempParameter, type TempParameter } from '../../miro/temp-folder.js';
import type { JobSpec, RuleContext } from '../../rule.js';

/** A run of hits, the room to sort it, and the widest window. */
const PEAK_BYTES = 2 ** 28;

export type HitParameters = TempParameter & {
  STRAND: HitLimits['strands'];
  MAX_MM: number | null;
  MAX_AMBIGUITY: number;
};

export function hitJob(
  { sample, unambiguous, ambiguous }: Mapping,
  context: RuleContext,
  outputs: readonly string[],
  own: JobSpec['parameters'],
): JobSpec {
  const { parameters } = sample;
  // GEM_MAX_EDITS asks for hits that the default of MAX_MM would then drop.
  const isUnlimited = parameters.get('GEM_MAX_EDITS') !== undefined && !parameters.origin('MAX_MM');
  return {
    lane: sample.lane,
    inputs: [unambiguous, ambiguous],
    outputs,
    memory: PEAK_BYTES,
    parameters: {
      STRAND: parameters.get('STRAND'),
      MAX_MM: isUnlimited ? null : parameters.get('MAX_MM'),
      MAX_AMBIGUITY: parameters.get('MAX_AMBIGUITY'),
      ...own,
      ...tempParameter(context, unambiguous),
    },
  };
}

/** Preprocessing has applied each lane's own limits on length. */
export function hitLimits({ STRAND, MAX_MM, MAX_AMBIGUITY }: HitParameters): HitLimits {
  return { strands: STRAND, leastLength: null, mostLength: null, mostMismatches: MAX_MM, mostPlaces: MAX_AMBIGUITY };
}
