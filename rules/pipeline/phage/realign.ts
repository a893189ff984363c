// A tile's _prealign.txt, less the reads that failed the filter or are contaminants -> its _realign.txt.
import { alignedBy } from '../../aligned-lanes.js';
import { keptFlagFile } from '../../passing-reads.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<{ QF_PARAMS?: string }> = {
  name: 'realign',
  version: 1,

  jobs: ({ lanes }) =>
    alignedBy(lanes, 'phage').flatMap((lane) => {
      const { expression } = lane.plan.filter;
      return lane.allTiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [tile.file('prealign.txt'), keptFlagFile(lane, tile)],
        outputs: [tile.file('realign.txt')],
        parameters: { ...(expression !== undefined && { QF_PARAMS: expression }) },
      }));
    }),

  async run({ inputs: [prealigned, flags], outputs: [output], parameters }) {
    const { keepPassing } = await import('../../../stages/alignment/phage/align-tile.js');
    await keepPassing(prealigned, flags, output, parameters.QF_PARAMS);
  },
};
