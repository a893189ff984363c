// s_L_TTTT_clusters.txt, with _qhg.txt or _sig2.txt as QF_PARAMS needs -> s_L_TTTT_filt.txt.
import { compileFilter } from '../../configs/values/filter-evaluation.js';
import { parseFilter, variablesOf } from '../../configs/values/filter-syntax.js';
import { analysed } from '../lane.js';
import type { Rule } from '../rule.js';

interface RunParameters {
  /** Unset if the input's own pass flag decides. */
  QF_PARAMS?: string;
  /** Set if the last input is the signal. */
  PURE_BASES?: number;
  CHASTITY_THRESHOLD?: number;
  lane: number;
}

export const rule: Rule<RunParameters> = {
  name: 'filter',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes).flatMap((lane) => {
      const { expression, variables, readsQhg, readsSignal } = lane.plan.filter;
      const parameters = {
        ...(expression !== undefined && { QF_PARAMS: expression }),
        ...(readsSignal && { PURE_BASES: lane.parameters.get('PURE_BASES') }),
        ...(variables.includes('FAILED_CHASTITY') && { CHASTITY_THRESHOLD: lane.parameters.get('CHASTITY_THRESHOLD') }),
        lane: lane.number,
      };
      return lane.allTiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [
          tile.file('clusters.txt'),
          ...(readsQhg ? [tile.input.qhg!] : []),
          ...(readsSignal ? [tile.input.signal!] : []),
        ],
        outputs: [tile.file('filt.txt')],
        parameters,
        intermediate: true,
      }));
    }),

  async run({ inputs: [clusters, ...measured], outputs: [output], parameters, note }) {
    const { filterClusters } = await import('../../stages/sequence-export/filter-clusters.js');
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
};
