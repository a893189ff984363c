// Decides which clusters pass.
import { compileFilter } from '../../../configs/values/filter-evaluation.js';
import { parseFilter, variablesOf } from '../../../configs/values/filter-syntax.js';
import { defineRule } from '../../rule.js';
import { textJobs } from '../text-inputs.js';

interface FilterParameters {
  /** Unset if the input's own pass flag decides. */
  QF_PARAMS?: string;
  /** Set if the last input is the signal. */
  PURE_BASES?: number;
  CHASTITY_THRESHOLD?: number;
  lane: number;
}

/** s_L_TTTT_clusters.txt, with _qhg.txt or _sig2.txt as QF_PARAMS needs -> s_L_TTTT_filt.txt. */
export const filter = defineRule<string[], string[], FilterParameters>({
  name: 'filter',
  version: 1,

  jobs: textJobs('filter'),

  async run({ inputs: [clusters, ...measured], outputs: [output], parameters, note }) {
    const { filterClusters } = await import('../../../stages/sequence-export/filter-clusters.js');
    const { QF_PARAMS, PURE_BASES, CHASTITY_THRESHOLD = 0, lane } = parameters;
    const filter = QF_PARAMS === undefined ? undefined : parseFilter(QF_PARAMS);
    const signal =
      PURE_BASES === undefined
        ? undefined
        : { path: measured.pop()!, cycles: PURE_BASES, threshold: CHASTITY_THRESHOLD };
    const test = filter && compileFilter(filter);
    const { lackedFlags } = await filterClusters({
      clusters,
      output,
      lane,
      test,
      uses: filter ? variablesOf(filter) : [],
      qhg: measured[0],
      signal,
    });
    if (lackedFlags) note('the input has no signal to filter on and no pass flag, so every read passes');
  },
});
