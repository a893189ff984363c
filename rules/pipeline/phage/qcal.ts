// A tile's reads and a quality table -> its _qraw.txt and _qcal.txt.
import { tileFile } from '../../aligned-lanes.js';
import { analysed } from '../../lane.js';
import { calibratedQualityFile, cyclesOfMask } from '../../recalibration.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<{ USE_BASES: string }> = {
  name: 'qcal',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes).flatMap((lane) =>
      lane.reads.flatMap((read) => {
        const source = lane.plan.recalibration[read - 1];
        if (!source) return [];
        const parameters = { USE_BASES: lane.plan.reads.selections[read - 1].mask };
        return lane.allTiles.map((tile) => ({
          lane: lane.number,
          tile: tile.name,
          inputs: [tile.file('reads.txt', read), source.table],
          outputs: [calibratedQualityFile(lane, tile, read)!, tileFile(lane, tile, 'qraw.txt', read)],
          parameters,
          intermediate: true,
        }));
      }),
    ),

  async run({ inputs: [reads, table], outputs: [calibrated, raw], parameters }) {
    const { calibrateTile } = await import('../../../stages/quality/calibrate-tile.js');
    await calibrateTile({ reads, table, cycles: cyclesOfMask(parameters.USE_BASES), raw, calibrated });
  },
};
