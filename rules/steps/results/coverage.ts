// Where phageAlign's reads lie, over the good tiles: the coverage of a genome, or the counts of tags.
import { setsOf } from '../../analyses/analysis.js';
import { phage, type PhagePlan } from '../../analyses/phage.js';
import {
  keptColumns,
  placementColumns,
  placementCountsFile,
  readColumns,
  realignedColumns,
  setFile,
} from '../../files.js';
import type { ReadSet, Run } from '../../model.js';
import { goodTiles } from '../../plan/tiles.js';
import { defineRule, type NamedJob } from '../../rule.js';
import { genomeSetUp, sharedGenome } from '../genome/loading.js';

type PlacedTiles = { packed: string; tiles: { reads: string[]; flags?: string; placements: string[] }[] };

/** ANALYSIS default: s_L_cov.txt. */
export const coverage = defineRule({
  name: 'coverage',
  version: 2,

  jobs: (run) =>
    setsOf(run, phage)
      .filter(({ plan }) => !plan.hasTags)
      .map((set) => overGoodTiles(run, set, { table: setFile(set, 'cov.txt') })),

  async run(task) {
    const { writeCoverage } = await import('../../../stages/alignment/phage/coverage.js');
    await writeCoverage(task.inputs.tiles, await sharedGenome(task.inputs.packed, task), task.outputs.table);
  },
});

/** The tag modes: s_L_tag_counts.txt, and for monotemplate s_L_template_errors.txt. */
export const tagCounts = defineRule({
  name: 'tag-counts',
  version: 2,

  jobs: (run) =>
    setsOf(run, phage)
      .filter(({ plan }) => plan.hasTags)
      .map((set) =>
        overGoodTiles(run, set, {
          counts: setFile(set, 'tag_counts.txt'),
          errorsByCycle: set.analysis === 'monotemplate' ? setFile(set, 'template_errors.txt') : undefined,
        }),
      ),

  async run(task) {
    const { writeTagCounts } = await import('../../../stages/alignment/phage/tag-counts.js');
    const { inputs, outputs, note } = task;
    await writeTagCounts({ tiles: inputs.tiles, genome: await sharedGenome(inputs.packed, task), ...outputs, note });
  },
});

/** s_L_cov.txt or s_L_tag_counts.txt -> Stats/s_L_placement.json, for the pages. */
export const placement = defineRule({
  name: 'placement',
  version: 1,

  jobs: (run) =>
    (run.parameters.get('REPORTS') ? setsOf(run, phage) : []).map((set) => ({
      of: set,
      inputs: { table: setFile(set, set.plan.hasTags ? 'tag_counts.txt' : 'cov.txt') },
      outputs: { counts: placementCountsFile(set) },
      parameters: { hasTags: set.plan.hasTags },
    })),

  async run({ inputs, outputs, parameters }) {
    const { binCoverage, commonestTags } = await import('../../../stages/quality/lane-placement.js');
    const { writeCounts } = await import('../../../formats/alignments/tile-counts.js');
    writeCounts(outputs.counts, await (parameters.hasTags ? commonestTags : binCoverage)(inputs.table));
  },
});

function overGoodTiles<Outputs>(run: Run, set: ReadSet<PhagePlan>, outputs: Outputs): NamedJob<PlacedTiles, Outputs> {
  const tiles = goodTiles(set).map((tile) => {
    if (!run.isReplaced('realign'))
      return { reads: [readColumns(tile, 1)], flags: keptColumns(set, tile), placements: [placementColumns(tile, 1)] };
    const { reads, placements } = realignedColumns(tile);
    return { reads: [reads], placements: [placements] };
  });
  return { of: set, inputs: { packed: set.plan.alignment.reference.packed, tiles }, outputs, setUp: genomeSetUp(set) };
}
