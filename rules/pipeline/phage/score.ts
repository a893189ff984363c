// A tile's reads and alignments -> its _score.txt, over all clusters, and its _rescore.txt, over those that passed.
import type { ResultFormat } from '../../../stages/alignment/bam/read-places.js';
import { alignedBy, genomeSetUp, referenceOf, resultsOf, sharedGenome, tileFile } from '../../aligned-lanes.js';
import { scoreFiles } from '../../alignment-results.js';
import { keptFlagFile } from '../../passing-reads.js';
import type { JobSpec, Rule } from '../../rule.js';

type Output = 'score' | 'rescore';

export const rule: Rule<{ format: ResultFormat; makes: Output[]; lane: number; tile: number; read: number }> = {
  name: 'score',
  version: 1,

  jobs: ({ lanes }) =>
    alignedBy(lanes, 'phage', 'eland', 'extended', 'gem').flatMap((lane) => {
      const { format, ending } = resultsOf(lane);
      return lane.allTiles.flatMap((tile) =>
        lane.reads.flatMap((read) => {
          const job = (results: string, ...makes: Output[]): JobSpec => ({
            lane: lane.number,
            tile: tile.name,
            inputs: [
              referenceOf(lane).packed,
              tile.file('reads.txt', read),
              tileFile(lane, tile, results, read),
              ...(makes.includes('rescore') ? new Set([tile.file('filt.txt'), keptFlagFile(lane, tile)]) : []),
            ],
            outputs: makes.map((output) => scoreFiles(lane, tile, read)![output]),
            parameters: { format, makes, lane: lane.number, tile: tile.number, read },
            setUp: genomeSetUp(lane),
          });
          // phageAlign's second pass comes between the two.
          return format === 'phage'
            ? [job('align.txt', 'score'), job(ending, 'rescore')]
            : [job(ending, 'score', 'rescore')];
        }),
      );
    }),

  async run(task) {
    const { scoreTile } = await import('../../../stages/error-counting/score-tile.js');
    const { format, makes, ...label } = task.parameters;
    const [, reads, results, ...flags] = task.inputs;
    const outputs = Object.fromEntries(makes.map((output, index) => [output, task.outputs[index]]));
    await scoreTile({ tile: { reads, results, flags }, format, genome: await sharedGenome(task), label, ...outputs });
  },
};
