// Estimates what a proper pair is.
import { writeFileSync } from 'node:fs';
import type { InsertLimits } from '../../../stages/alignment/pairing/insert-size.js';
import { defineRule } from '../../rule.js';
import { textJobs, alignedTiles } from '../text-inputs.js';
import { sharedGenome } from '../genome/loading.js';

/** ANALYSIS eland_pair: the hits of a few tiles -> s_L_insert_size.json. */
export const insertSize = defineRule<string[], string[], { ELAND_SEED_LENGTH: number; PAIR_PARAMS: InsertLimits }>({
  name: 'insert-size',
  version: 1,

  jobs: textJobs('insert-size'),

  async run(task) {
    const { estimateInsertSize } = await import('../../../stages/alignment/pairing/insert-size.js');
    const { ELAND_SEED_LENGTH, PAIR_PARAMS } = task.parameters;
    const model = await estimateInsertSize(
      alignedTiles(task.inputs.slice(1), 2),
      await sharedGenome(task.inputs[0], task),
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
});
