// ANALYSIS eland_pair: the insert size and the tiles' counts -> s_L_pair.xml.
import { readFileSync } from 'node:fs';
import type { InsertModel } from '../../stages/alignment/pairing/insert-size.js';
import { alignedPairs } from '../aligned-lanes.js';
import type { Rule } from '../rule.js';
import { insertSizeFile } from './insert-size.js';

export const rule: Rule<{ ELAND_SEED_LENGTH: number; USE_BASES: string[] }> = {
  name: 'pair-summary',
  version: 1,

  jobs: ({ lanes }) =>
    alignedPairs(lanes).map((lane) => ({
      lane: lane.number,
      inputs: [insertSizeFile(lane), ...lane.tiles.map((tile) => tile.file('pair_counts.json'))],
      outputs: [lane.file('pair.xml')],
      parameters: {
        ELAND_SEED_LENGTH: lane.parameters.get('ELAND_SEED_LENGTH'),
        USE_BASES: lane.plan.reads.selections.map(({ mask }) => mask),
      },
    })),

  async run({ inputs: [modelPath, ...counts], outputs: [output], parameters }) {
    const { writePairSummary } = await import('../../stages/alignment/pairing/pair-summary.js');
    const model = JSON.parse(readFileSync(modelPath, 'utf8')) as InsertModel;
    await writePairSummary({
      model,
      counts,
      masks: parameters.USE_BASES,
      seedLength: parameters.ELAND_SEED_LENGTH,
      output,
    });
  },
};
