// Estimates what a proper pair is.
import { writeFileSync } from 'node:fs';
import { alignedSets, type AlignedSet } from '../../analyses/analysis.js';
import { hitColumns, insertSizeFile, keptColumns, readColumns } from '../../files.js';
import type { Run } from '../../model.js';
import { spreadSample } from '../../plan/tiles.js';
import { defineRule } from '../../rule.js';

const TILES_FOR_INSERTS = 3;

export function pairedSets(run: Run): AlignedSet[] {
  return alignedSets(run, 'extended').filter((set) => set.reads.length === 2);
}

/** ANALYSIS eland_pair: the hits of a few tiles -> s_L_insert_size.json. */
export const insertSize = defineRule({
  name: 'insert-size',
  version: 2,

  jobs: (run) =>
    pairedSets(run).map((set) => ({
      of: set,
      inputs: spreadSample(set.allTiles, TILES_FOR_INSERTS).map((tile) => ({
        flags: keptColumns(set, tile),
        reads: set.reads.map((read) => readColumns(tile, read)),
        hits: set.reads.map((read) => hitColumns(tile, read)),
      })),
      outputs: { model: insertSizeFile(run, set) },
      parameters: { PAIR_PARAMS: set.parameters.get('PAIR_PARAMS') ?? {} },
      intermediate: true,
    })),

  async run({ inputs: tiles, outputs, parameters, note }) {
    const { estimateInsertSize } = await import('../../../stages/alignment/pairing/insert-size.js');
    const model = estimateInsertSize(tiles, parameters.PAIR_PARAMS);
    if (!model.isUsable) {
      const found = `${model.used} consistent pairs among ${model.sampled} sampled`;
      note(
        `the insert size cannot be told from ${found}, so mates are placed singly; PAIR_PARAMS --max-insert-size sets it`,
      );
    }
    writeFileSync(outputs.model, `${JSON.stringify(model)}\n`);
  },
});
