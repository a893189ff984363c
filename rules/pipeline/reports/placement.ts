// s_L_cov.txt or s_L_tag_counts.txt -> Stats/s_L_placement.json.
import { coverageFile, tagCountFile } from '../../alignment-results.js';
import type { Rule } from '../../rule.js';
import { placementFile, reportedLanes } from './reported-run.js';

export const rule: Rule<{ hasTags: boolean }> = {
  name: 'placement',
  version: 1,

  jobs: (context) =>
    reportedLanes(context).flatMap((lane) => {
      const [output, tags] = [placementFile(lane, context.isPreview), tagCountFile(lane)];
      if (!output) return [];
      return {
        lane: lane.number,
        inputs: [tags ?? coverageFile(lane)!],
        outputs: [output],
        parameters: { hasTags: tags !== undefined },
      };
    }),

  async run({ inputs: [input], outputs: [output], parameters }) {
    const { binCoverage, commonestTags } = await import('../../../stages/reports/statistics/lane-placement.js');
    const { writeCounts } = await import('../../../stages/reports/statistics/counts.js');
    writeCounts(output, await (parameters.hasTags ? commonestTags : binCoverage)(input));
  },
};
