// The tag modes: the good tiles' _realign.txt -> s_L_tag_counts.txt, and for monotemplate s_L_template_errors.txt.
import { alignedBy, genomeSetUp, referenceOf, sharedGenome } from '../../aligned-lanes.js';
import { tagCountFile, templateErrorFile } from '../../alignment-results.js';
import type { Rule } from '../../rule.js';

export const rule: Rule = {
  name: 'tag-counts',
  version: 1,

  jobs: ({ lanes }) =>
    alignedBy(lanes, 'phage')
      .filter((lane) => tagCountFile(lane))
      .map((lane) => ({
        lane: lane.number,
        inputs: [referenceOf(lane).packed, ...lane.goodTiles.map((tile) => tile.file('realign.txt'))],
        outputs: [tagCountFile(lane), templateErrorFile(lane)].filter((path) => path !== undefined),
        setUp: genomeSetUp(lane),
      })),

  async run(task) {
    const { writeTagCounts } = await import('../../../stages/alignment/phage/tag-counts.js');
    const { inputs, outputs, note } = task;
    await writeTagCounts({
      realigned: inputs.slice(1),
      genome: await sharedGenome(task),
      counts: outputs[0],
      errorsByCycle: outputs.at(1),
      note,
    });
  },
};
