// Recalibrates qualities by the errors that alignment found.
import { estimateFile, tileReadFile } from '../../files.js';
import { goodTiles, makesQualityTable, sampledTiles } from '../../plan/tiles.js';
import { defineRule } from '../../rule.js';
import { textJobs } from '../text-inputs.js';
import { cyclesOfMask } from '../../plan/cycles.js';

/** A tile's reads and a quality table -> its _qraw.txt and _qcal.txt. */
export const qcal = defineRule<string[], string[], { USE_BASES: string }>({
  name: 'qcal',
  version: 1,

  jobs: textJobs('qcal'),

  async run({ inputs: [reads, table], outputs: [calibrated, raw], parameters }) {
    const { calibrateTile } = await import('../../../stages/quality/calibrate-tile.js');
    await calibrateTile({ reads, table, cycles: cyclesOfMask(parameters.USE_BASES), raw, calibrated });
  },
});

/** The _qval.txt of a few good tiles -> s_L_qtable.txt, or s_L_R_qtable.txt for each read of a pair. */
export const qtable = defineRule({
  name: 'qtable',
  version: 1,

  jobs: (run) =>
    run.sets.flatMap((set) => {
      const sample = sampledTiles(set);
      const good = goodTiles(set, sample);
      return set.reads
        .filter((read) => makesQualityTable(run, set, read))
        .map((read) => ({
          of: set,
          // A lane that is all bad still has its reads exported, so it needs a table.
          inputs: (good.length > 0 ? good : sample).map((tile) => tileReadFile(set, tile, 'qval.txt', read)),
          outputs: { table: estimateFile(set, 'qtable.txt', read) },
          parameters: { USE_BASES: set.cycles.segments[read - 1].mask },
        }));
    }),

  async run({ inputs: counts, outputs, parameters, note }) {
    const { estimateQualityTable } = await import('../../../stages/quality/estimate-table.js');
    await estimateQualityTable({ counts, cycles: cyclesOfMask(parameters.USE_BASES), output: outputs.table, note });
  },
});
