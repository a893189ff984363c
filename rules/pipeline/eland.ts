// ANALYSIS eland: a tile's reads, passing or not -> s_L_TTTT_eland_result.txt.
import { memoryFor } from '../../stages/alignment/table-sizes.js';
import { analysed } from '../lane.js';
import type { Rule } from '../rule.js';

export const rule: Rule = {
  name: 'eland',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes)
      .filter((lane) => lane.analysis === 'eland')
      .flatMap((lane) => {
        const { packed, table, estimatedBases } = lane.plan.genome!;
        const { shared, perThread } = memoryFor(estimatedBases);
        return lane.allTiles.map((tile) => ({
          lane: lane.number,
          tile: tile.name,
          inputs: [tile.file('reads.txt', 1), packed, table],
          outputs: [tile.file('eland_result.txt')],
          setUp: { key: packed, memory: shared },
          memory: perThread,
          intermediate: true,
        }));
      }),

  async run({ inputs: [reads, packed, table], outputs: [output], shared, note }) {
    const { loadReference } = await import('../../stages/alignment/reference.js');
    const { alignTile } = await import('../../stages/alignment/align-tiles.js');
    await alignTile(reads, output, await shared(() => loadReference(packed, table, note)), { seedLength: 32 });
  },
};
