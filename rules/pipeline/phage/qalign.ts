// A tile's reads, with each base weighted by its quality -> its _qalign.txt. ANALYSIS expression goes without.
import { passJobs, runPass, type PassParameters } from '../../phage-lanes.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<PassParameters> = {
  name: 'qalign',
  version: 1,

  jobs: ({ lanes }) =>
    passJobs(
      lanes.filter(({ analysis }) => analysis !== 'expression'),
      'qalign.txt',
    ),

  async run(task) {
    const { qualityScores } = await import('../../../stages/alignment/phage/score-tables.js');
    await runPass(task, qualityScores);
  },
};
