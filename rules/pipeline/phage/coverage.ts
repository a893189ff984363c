// ANALYSIS default: the good tiles' _realign.txt -> s_L_cov.txt.
import { alignedBy, genomeSetUp, referenceOf, sharedGenome } from '../../aligned-lanes.js';
import { coverageFile } from '../../alignment-results.js';
import type { Rule } from '../../rule.js';

export const rule: Rule = {
  name: 'coverage',
  version: 1,

  jobs: ({ lanes }) =>
    alignedBy(lanes, 'phage')
      .filter((lane) => coverageFile(lane))
      .map((lane) => ({
        lane: lane.number,
        inputs: [referenceOf(lane).packed, ...lane.goodTiles.map((tile) => tile.file('realign.txt'))],
        outputs: [coverageFile(lane)!],
        setUp: genomeSetUp(lane),
      })),

  async run(task) {
    const { writeCoverage } = await import('../../../stages/alignment/phage/coverage.js');
    await writeCoverage(task.inputs.slice(1), await sharedGenome(task), task.outputs[0]);
  },
};
