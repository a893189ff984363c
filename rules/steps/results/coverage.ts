// Where phageAlign's reads lie: coverage of a genome, or counts of tags.
import { setsOf } from '../../analyses/analysis.js';
import { phage } from '../../analyses/phage.js';
import { placementCountsFile, setFile } from '../../files.js';
import { defineRule } from '../../rule.js';
import { textJobs } from '../text-inputs.js';
import { sharedGenome } from '../genome/loading.js';

/** ANALYSIS default: the good tiles' _realign.txt -> s_L_cov.txt. */
export const coverage = defineRule<string[], string[], object>({
  name: 'coverage',
  version: 1,

  jobs: textJobs('coverage'),

  async run(task) {
    const { writeCoverage } = await import('../../../stages/alignment/phage/coverage.js');
    await writeCoverage(task.inputs.slice(1), await sharedGenome(task.inputs[0], task), task.outputs[0]);
  },
});

/** The tag modes: the good tiles' _realign.txt -> s_L_tag_counts.txt, and for monotemplate s_L_template_errors.txt. */
export const tagCounts = defineRule<string[], string[], object>({
  name: 'tag-counts',
  version: 1,

  jobs: textJobs('tag-counts'),

  async run(task) {
    const { writeTagCounts } = await import('../../../stages/alignment/phage/tag-counts.js');
    const { inputs, outputs, note } = task;
    await writeTagCounts({
      realigned: inputs.slice(1),
      genome: await sharedGenome(task.inputs[0], task),
      counts: outputs[0],
      errorsByCycle: outputs.at(1),
      note,
    });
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
    const { binCoverage, commonestTags } = await import('../../../stages/reports/statistics/lane-placement.js');
    const { writeCounts } = await import('../../../stages/reports/statistics/counts.js');
    writeCounts(outputs.counts, await (parameters.hasTags ? commonestTags : binCoverage)(inputs.table));
  },
});
