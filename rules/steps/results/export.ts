// ELAND's and GEM's text for whole lanes.
import { readFileSync } from 'node:fs';
import type { InsertModel } from '../../../stages/alignment/pairing/insert-size.js';
import { alignedSets } from '../../analyses/analysis.js';
import { estimateFile, setFile, tileFile } from '../../files.js';
import { defineRule } from '../../rule.js';
import { textJobs, alignedTiles } from '../text-inputs.js';
import { sharedGenome } from '../genome/loading.js';

/** A tile's _eland_extended.txt, qualities and pass flags -> its _export.txt; for pairs, its anomalies and counts too. */
export const exportTile = defineRule<string[], string[], { ELAND_SEED_LENGTH: number; lane: number; tile: number }>({
  name: 'export',
  version: 1,

  jobs: textJobs('export'),

  async run(task) {
    const { exportTile } = await import('../../../stages/sequence-export/export-tile.js');
    const { inputs, outputs, parameters } = task;
    const reads = outputs.length > 1 ? 2 : 1;
    const model = reads === 2 ? (JSON.parse(readFileSync(inputs.at(-1)!, 'utf8')) as InsertModel) : undefined;
    await exportTile({
      tile: alignedTiles(inputs.slice(1, 2 + 2 * reads), reads)[0],
      genome: await sharedGenome(task.inputs[0], task),
      seedLength: parameters.ELAND_SEED_LENGTH,
      laneNumber: parameters.lane,
      tileNumber: parameters.tile,
      exports: outputs.slice(0, reads),
      pairs: model && { model, anomalies: outputs[2], counts: outputs[3] },
    });
  },
});

/** The tiles' alignment files, end to end -> the lane's. */
export const gather = defineRule<string[], string[], object>({
  name: 'gather',
  version: 1,

  jobs: textJobs('gather'),

  async run({ inputs, outputs }) {
    const { FileWriter } = await import('../../../formats/io/file-writer.js');
    await FileWriter.to(outputs, (file) => inputs.forEach((input) => file.copyFile(input)));
  },
});

/** The tiles' _export.txt -> s_L_sorted.txt, or s_L_R_sorted.txt for each read of a pair. */
export const sorted = defineRule<string[], string[], object>({
  name: 'sorted',
  version: 1,

  jobs: textJobs('sorted'),

  async run(task) {
    const { writeSortedExport } = await import('../../../stages/sequence-export/sorted-export.js');
    await writeSortedExport(task.inputs.slice(1), (await sharedGenome(task.inputs[0], task)).entries, task.outputs[0]);
  },
});

/** ANALYSIS eland_pair: the insert size and the tiles' counts -> s_L_pair.xml. */
export const pairSummary = defineRule({
  name: 'pair-summary',
  version: 1,

  jobs: (run) =>
    alignedSets(run, 'extended')
      .filter((set) => set.reads.length === 2)
      .map((set) => ({
        of: set,
        inputs: {
          model: estimateFile(set, 'insert_size.json'),
          counts: set.tiles.map((tile) => tileFile(tile, 'pair_counts.json')),
        },
        outputs: { summary: run.vendorFile(set, 'lane', setFile(set, 'pair.xml'))! },
        parameters: {
          ELAND_SEED_LENGTH: set.parameters.get('ELAND_SEED_LENGTH'),
          USE_BASES: set.cycles.segments.map(({ mask }) => mask),
        },
      })),

  async run({ inputs, outputs, parameters }) {
    const { writePairSummary } = await import('../../../stages/alignment/pairing/pair-summary.js');
    await writePairSummary({
      model: JSON.parse(readFileSync(inputs.model, 'utf8')) as InsertModel,
      counts: inputs.counts,
      masks: parameters.USE_BASES,
      seedLength: parameters.ELAND_SEED_LENGTH,
      output: outputs.summary,
    });
  },
});
