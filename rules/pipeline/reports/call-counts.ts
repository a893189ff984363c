// A tile's pass flags and reads, and its _sig2.txt if there is one -> Stats/s_L_TTTT_calls.json.
import { leastCycles, parseUseBases, selectCycles } from '../../../configs/values/use-bases.js';
import type { Rule } from '../../rule.js';
import { countsFile, reportedLanes, type ReportedLane } from './reported-run.js';

/** Set if the last input is the signal: for each read, its mask and the cycles that come before it in the signal. */
type SignalReads = { mask: string; offset: number }[];

export const rule: Rule<{ signal?: SignalReads }> = {
  name: 'call-counts',
  version: 1,

  jobs: (context) =>
    reportedLanes(context).flatMap((lane) => {
      const signal = signalReads(lane);
      const parameters = signal && { signal };
      return lane.allTiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [
          tile.file('filt.txt'),
          ...lane.reads.map((read) => tile.file('reads.txt', read)),
          ...(signal ? [tile.input.signal!] : []),
        ],
        outputs: [countsFile(tile, 'calls')],
        parameters,
      }));
    }),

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
};

/** The signal holds all files' cycles end to end. Where their numbers are known, masks are spelled out. */
function signalReads({ input, plan: { reads } }: ReportedLane): SignalReads | undefined {
  const { cycles, selections } = reads;
  if (!input.complete.includes('signal') || !cycles.every((length) => length !== undefined)) return undefined;
  return selections.map(({ file, mask }) => ({ mask, offset: cycles.slice(0, file).reduce((a, b) => a + b, 0) }));
}
