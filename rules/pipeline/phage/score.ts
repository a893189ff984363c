// A tile's reads and alignments -> its _score.txt, over all clusters, and its _rescore.txt, over those that passed.
// A tile that a quality table samples gets its _qval.txt with the latter.
import type { ResultFormat } from '../../../stages/sequence-export/read-places.js';
import { alignedBy, genomeSetUp, referenceOf, resultsOf, sharedGenome, tileFile } from '../../aligned-lanes.js';
import { keptFlagFile } from '../../passing-reads.js';
import { qualityTableFile, sampledTiles, wantedTables } from '../../recalibration.js';
import type { JobSpec, Rule } from '../../rule.js';

type Output = 'score' | 'rescore' | 'qval';

interface RunParameters {
  format: ResultFormat;
  makes: Output[];
  lane: number;
  tile: number;
  read: number;
  ELAND_SEED_LENGTH?: number;
}

export const rule: Rule<RunParameters> = {
  name: 'score',
  version: 1,

  jobs({ lanes }) {
    const tables = wantedTables(lanes);
    return alignedBy(lanes, 'phage', 'eland', 'extended', 'gem').flatMap((lane) => {
      const { format, ending } = resultsOf(lane);
      const sample = sampledTiles(lane);
      const seed = format !== 'phage' && { ELAND_SEED_LENGTH: lane.parameters.get('ELAND_SEED_LENGTH') };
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
            outputs: makes.map((output) => tileFile(lane, tile, `${output}.txt`, read)),
            parameters: {
              format,
              makes,
              lane: lane.number,
              tile: tile.number,
              read,
              ...(makes.includes('qval') && seed),
            },
            setUp: genomeSetUp(lane),
          });
          const isSampled = sample.includes(tile) && tables.has(qualityTableFile(lane.number, lane.reads.length, read));
          const filtered: Output[] = isSampled ? ['rescore', 'qval'] : ['rescore'];
          // phageAlign's second pass comes between the two.
          return format === 'phage'
            ? [job('align.txt', 'score'), job(ending, ...filtered)]
            : [job(ending, 'score', ...filtered)];
        }),
      );
    });
  },

  async run(task) {
    const { scoreTile } = await import('../../../stages/quality/score-tile.js');
    const { format, makes, ELAND_SEED_LENGTH: seedLength, ...label } = task.parameters;
    const [, reads, results, ...flags] = task.inputs;
    const outputs = Object.fromEntries(makes.map((output, index) => [output, task.outputs[index]]));
    await scoreTile({
      tile: { reads, results, flags },
      format,
      genome: await sharedGenome(task),
      label,
      seedLength,
      ...outputs,
    });
  },
};
