// ANALYSIS small_rna: every sample's hits on a reference -> expression/REFERENCE/raw.tsv and summary.tsv.
import type { Rule } from '../../rule.js';
import { countingJob, countingTask, expressionSets, type CountParameters } from './expression-sets.js';

export const rule: Rule<CountParameters> = {
  name: 'count',
  version: 1,

  jobs: (context) =>
    expressionSets(context).map((set) => ({
      ...countingJob(set, context),
      outputs: ['raw.tsv', 'summary.tsv'].map(set.file),
    })),

  async run(task) {
    const { Expression } = await import('../../../stages/expression/count-reads.js');
    (await Expression.count(countingTask(task))).write(task.outputs[0], task.outputs[1]);
  },
};
