// phageAlign's second pass: a tile's reads and the error rates in its _score.txt -> its _prealign.txt.
import { basename } from 'node:path';
import { passJobs, runPass, type PassParameters } from '../../phage-lanes.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<PassParameters> = {
  name: 'prealign',
  version: 1,

  jobs: ({ lanes }) => passJobs(lanes, 'prealign.txt', ['score.txt']).map((job) => ({ ...job, intermediate: true })),

  async run(task) {
    const { readScore } = await import('../../../formats/alignments/score.js');
    const { measuredScores } = await import('../../../stages/alignment/phage/score-tables.js');
    const { cycles } = await readScore(task.inputs[2]);
    await runPass(task, () => measuredScores(cycles), basename(task.inputs[2]));
  },
};
