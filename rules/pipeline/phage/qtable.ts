// The _qval.txt of a few good tiles -> s_L_qtable.txt, or s_L_R_qtable.txt for each read of a pair.
import { tileFile } from '../../aligned-lanes.js';
import { analysed } from '../../lane.js';
import { cyclesOfMask, qualityTableFile, sampledTiles, wantedTables } from '../../recalibration.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<{ USE_BASES: string }> = {
  name: 'qtable',
  version: 1,

  jobs({ lanes }) {
    const wanted = wantedTables(lanes);
    return analysed(lanes).flatMap((lane) => {
      const sample = sampledTiles(lane);
      const good = lane.withoutBad(sample);
      return lane.reads
        .map((read) => ({
          lane: lane.number,
          // A lane that is all bad still has its reads exported, so it needs a table.
          inputs: (good.length > 0 ? good : sample).map((tile) => tileFile(lane, tile, 'qval.txt', read)),
          outputs: [qualityTableFile(lane.number, lane.reads.length, read)],
          parameters: { USE_BASES: lane.plan.reads.selections[read - 1].mask },
        }))
        .filter(({ outputs }) => wanted.has(outputs[0]));
    });
  },

  async run({ inputs: counts, outputs: [output], parameters, note }) {
    const { estimateQualityTable } = await import('../../../stages/quality/estimate-table.js');
    await estimateQualityTable({ counts, cycles: cyclesOfMask(parameters.USE_BASES), output, note });
  },
};
