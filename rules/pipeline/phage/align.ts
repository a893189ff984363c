// phageAlign's first pass: a tile's reads, passing or not -> its _align.txt.
import { passJobs, runPass, type PassParameters } from '../../phage-lanes.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<PassParameters> = {
  name: 'align',
  version: 1,

  jobs: ({ lanes }) => passJobs(lanes, 'align.txt').map((job) => ({ ...job, intermediate: true })),

  async run(task) {
    const { FIRST_PASS } = await import('../../../stages/alignment/phage/score-tables.js');
    await runPass(task, () => FIRST_PASS);
  },
};
