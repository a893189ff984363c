// Decides which clusters pass.
import { compileFilter } from '../../../configs/values/filter-evaluation.js';
import { parseFilter, variablesOf } from '../../../configs/values/filter-syntax.js';
import { clusterColumns, filterColumns, tileFile } from '../../files.js';
import { defineRule } from '../../rule.js';

/** A tile's clusters, with _qhg.txt or _sig2.txt as QF_PARAMS needs -> its flags; s_L_TTTT_filt.txt. */
export const filter = defineRule({
  name: 'filter',
  version: 2,

  jobs: (run) =>
    run.sets.flatMap((set) => {
      const { expression, variables, readsQhg, readsSignal } = set.filter;
      const parameters = {
        // Without it, the input's own pass flag decides.
        ...(expression !== undefined && { QF_PARAMS: expression }),
        ...(readsSignal && { PURE_BASES: set.parameters.get('PURE_BASES') }),
        ...(variables.includes('FAILED_CHASTITY') && { CHASTITY_THRESHOLD: set.parameters.get('CHASTITY_THRESHOLD') }),
        lane: set.lane,
      };
      return set.allTiles.map((tile) => ({
        of: tile,
        inputs: {
          clusters: clusterColumns(tile),
          qhg: readsQhg ? tile.input.qhg : undefined,
          signal: readsSignal ? tile.input.signal : undefined,
        },
        outputs: { text: run.vendorFile(set, 'tile', tileFile(tile, 'filt.txt')), flags: filterColumns(tile) },
        parameters,
        intermediate: true,
      }));
    }),

  async run({ inputs, outputs, parameters, note }) {
    const { filterTile } = await import('../../../stages/sequence-export/filter-tile.js');
    const { printFlags } = await import('../../../formats/reads/tile-text.js');
    const { QF_PARAMS, PURE_BASES, CHASTITY_THRESHOLD = 0, lane } = parameters;
    const filter = QF_PARAMS === undefined ? undefined : parseFilter(QF_PARAMS);
    const { lackedFlags } = await filterTile({
      clusters: inputs.clusters,
      output: outputs.flags,
      lane,
      test: filter && compileFilter(filter),
      uses: filter ? variablesOf(filter) : [],
      qhg: inputs.qhg,
      signal: inputs.signal ? { path: inputs.signal, cycles: PURE_BASES!, threshold: CHASTITY_THRESHOLD } : undefined,
    });
    if (outputs.text) await printFlags(outputs.flags, outputs.text);
    if (lackedFlags) note('the input has no signal to filter on and no pass flag, so every read passes');
  },
});
