// ANALYSIS eland_pair: the hits of a few tiles -> s_L_insert_size.json.
import { writeFileSync } from 'node:fs';
import type { InsertLimits } from '../../stages/alignment/pairing/insert-size.js';
import { alignedPairs, alignedTileInputs, alignedTiles, genomeSetUp, sharedGenome } from '../aligned-lanes.js';
import type { Lane } from '../lane.js';
import type { Rule } from '../rule.js';
import { spreadSample } from '../sample-tiles.js';

export function insertSizeFile(lane: Lane): string {
  return `s_${lane.number}_insert_size.json`;
}

export const rule: Rule<{ ELAND_SEED_LENGTH: number; PAIR_PARAMS: InsertLimits }> = {
  name: 'insert-size',
  version: 1,

  jobs: ({ lanes }) =>
    alignedPairs(lanes).map((lane) => ({
      lane: lane.number,
      inputs: [
        lane.plan.genome.packed,
        ...spreadSample(lane.allTiles, 3).flatMap((tile) => alignedTileInputs(lane, tile, 'eland_extended.txt')),
      ],
      outputs: [insertSizeFile(lane)],
      parameters: {
        ELAND_SEED_LENGTH: lane.parameters.get('ELAND_SEED_LENGTH'),
        PAIR_PARAMS: lane.parameters.get('PAIR_PARAMS') ?? {},
      },
      setUp: genomeSetUp(lane),
      intermediate: true,
    })),

  async run(task) {
    const { estimateInsertSize } = await import('../../stages/alignment/pairing/insert-size.js');
    const { ELAND_SEED_LENGTH, PAIR_PARAMS } = task.parameters;
    const model = await estimateInsertSize(
      alignedTiles(task.inputs.slice(1), 2),
      await sharedGenome(task),
      ELAND_SEED_LENGTH,
      PAIR_PARAMS,
    );
    if (!model.isUsable) {
      const found = `${model.used} consistent pairs among ${model.sampled} sampled`;
      task.note(
        `the insert size cannot be told from ${found}, so mates are placed singly; PAIR_PARAMS --max-insert-size sets it`,
      );
    }
    writeFileSync(task.outputs[0], `${JSON.stringify(model)}\n`);
  },
};
