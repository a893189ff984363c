// A tile's counts.
import type { ResultFormat } from '../../../stages/sequence-export/read-places.js';
import { leastCycles, parseUseBases, selectCycles } from '../../../configs/values/use-bases.js';
import { defineRule } from '../../rule.js';
import { textJobs, alignedTiles } from '../text-inputs.js';
import { sharedGenome } from '../genome/loading.js';

type SignalReads = { mask: string; offset: number }[];
type Output = 'score' | 'rescore' | 'qval';
interface ScoreParameters {
  format: ResultFormat;
  makes: Output[];
  lane: number;
  tile: number;
  read: number;
  ELAND_SEED_LENGTH?: number;
}

/** A tile's reads and alignments -> its _score.txt, over all clusters, and its _rescore.txt, over those that passed. A tile that a quality table samples gets its _qval.txt with the latter. */
export const score = defineRule<string[], string[], ScoreParameters>({
  name: 'score',
  version: 1,

  jobs: textJobs('score'),

  async run(task) {
    const { scoreTile } = await import('../../../stages/quality/score-tile.js');
    const { format, makes, ELAND_SEED_LENGTH: seedLength, ...label } = task.parameters;
    const [, reads, results, ...flags] = task.inputs;
    const outputs = Object.fromEntries(makes.map((output, index) => [output, task.outputs[index]]));
    await scoreTile({
      tile: { reads, results, flags },
      format,
      genome: await sharedGenome(task.inputs[0], task),
      label,
      seedLength,
      ...outputs,
    });
  },
});

/** A tile's pass flags and reads, and its _sig2.txt if there is one -> Stats/s_L_TTTT_calls.json. */
export const callCounts = defineRule<string[], string[], { signal?: SignalReads }>({
  name: 'call-counts',
  version: 1,

  jobs: textJobs('call-counts'),

  async run({ inputs: [passFlags, ...reads], outputs: [output], parameters, note }) {
    const { countCalls } = await import('../../../stages/quality/count-calls.js');
    const { writeCounts } = await import('../../../stages/reports/statistics/counts.js');
    const cycles = parameters.signal?.map(({ mask, offset }) => {
      const [runs] = parseUseBases(mask);
      return selectCycles(runs, leastCycles(runs)).map((cycle) => offset + cycle);
    });
    const signal = cycles && { path: reads.pop()!, cycles };
    writeCounts(output, await countCalls({ passFlags, reads, signal, note }));
  },
});

/** A tile's _score.txt and _rescore.txt, and for ELAND and GEM its alignments -> Stats/s_L_TTTT_matches.json. */
export const matchCounts = defineRule<string[], string[], { reads: number; format?: ResultFormat }>({
  name: 'match-counts',
  version: 1,

  jobs: textJobs('match-counts'),

  async run(task) {
    const { countErrors, countPlaces } = await import('../../../stages/quality/count-matches.js');
    const { writeCounts } = await import('../../../stages/reports/statistics/counts.js');
    const { reads: count, format } = task.parameters;
    const scores = task.inputs.slice(-2 * count);
    const reads = [];
    for (let read = 0; read < count; read++) reads.push(await countErrors(scores[2 * read], scores[2 * read + 1]));
    const placement =
      format &&
      (await countPlaces(
        alignedTiles(task.inputs.slice(1, -2 * count), count)[0],
        format,
        await sharedGenome(task.inputs[0], task),
      ));
    writeCounts(task.outputs[0], { reads, ...placement });
  },
});
