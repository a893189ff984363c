// ChIP-Seq.
import { CHIPSEQ_KEYS } from '../../configs/keys/chipseq.js';
import { MIRO_KEYS } from '../../configs/keys/miro.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { MOST_READ_BASES } from '../../formats/reads/read.js';
import type { Analysis } from './analysis.js';
import { planMiroSteps, type MiroPlan, type Trimming } from './miro.js';

export const chipseq: Analysis<MiroPlan> = {
  modes: { chipseq: { reads: 1 } },
  usesKey: (key) => key === 'ALIGNER' || key in MIRO_KEYS || key in CHIPSEQ_KEYS,

  plan: (parameters, planning, finder) => planMiroSteps(parameters, planning, finder, trimmingOf(parameters)),
};

/** The default lengths are those of small RNAs, so here only the limits that the config asks for hold. */
function trimmingOf(parameters: Parameters): Trimming {
  const isLimited = parameters.origin('MAX_LENGTH') !== undefined || parameters.get('TRIM');
  return {
    removesAdaptor: parameters.get('REMOVE_ADAPTOR') ?? false,
    leastLength: parameters.origin('MIN_LENGTH') ? parameters.get('MIN_LENGTH') : 0,
    mostLength: isLimited ? parameters.get('MAX_LENGTH') : MOST_READ_BASES,
  };
}
