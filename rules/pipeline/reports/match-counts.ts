// A tile's _score.txt and _rescore.txt, and for ELAND and GEM its alignments -> Stats/s_L_TTTT_matches.json.
import type { ResultFormat } from '../../../stages/sequence-export/read-places.js';
import {
  alignedTileInputs,
  alignedTiles,
  genomeSetUp,
  resultsOf,
  sharedGenome,
  type AlignedLane,
} from '../../aligned-lanes.js';
import { scoreFiles } from '../../alignment-results.js';
import type { Rule } from '../../rule.js';
import { countsFile, isAligned, placementFile, reportedLanes } from './reported-run.js';

/** The last inputs are each read's two score files. With `format`, the genome and the alignments come before them. */
export const rule: Rule<{ reads: number; format?: ResultFormat }> = {
  name: 'match-counts',
  version: 1,

  jobs: (context) =>
    reportedLanes(context)
      .filter((lane): lane is AlignedLane => isAligned(lane))
      .flatMap((lane) => {
        const results = placementFile(lane, false) ? undefined : resultsOf(lane);
        const parameters = { reads: lane.reads.length, ...(results && { format: results.format }) };
        const setUp = results && genomeSetUp(lane);
        return lane.allTiles.map((tile) => ({
          lane: lane.number,
          tile: tile.name,
          inputs: [
            ...(results ? [lane.plan.genome.packed, ...alignedTileInputs(lane, tile, results.ending)] : []),
            ...lane.reads
              .map((read) => scoreFiles(lane, tile, read)!)
              .flatMap(({ score, rescore }) => [score, rescore]),
          ],
          outputs: [countsFile(tile, 'matches')],
          parameters,
          setUp,
        }));
      }),

  async run(task) {
    const { countErrors, countPlaces } = await import('../../../stages/quality/count-matches.js');
    const { writeCounts } = await import('../../../stages/reports/statistics/counts.js');
    const { reads: count, format } = task.parameters;
    const scores = task.inputs.slice(-2 * count);
    const reads = [];
    for (let read = 0; read < count; read++) reads.push(await countErrors(scores[2 * read], scores[2 * read + 1]));
    const placement =
      format &&
      (await countPlaces(alignedTiles(task.inputs.slice(1, -2 * count), count)[0], format, await sharedGenome(task)));
    writeCounts(task.outputs[0], { reads, ...placement });
  },
};
