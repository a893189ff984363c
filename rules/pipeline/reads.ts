// Calls in any format -> s_L_R_TTTT_reads.txt for each read, and s_L_TTTT_clusters.txt.
import { isOpenEnded, leastCycles, parseUseBases, selectCycles } from '../../configs/values/use-bases.js';
import type { QualityScale } from '../../formats/reads/quality-scale.js';
import type { Selection } from '../../stages/sequence-export/extract-reads.js';
import { analysed } from '../lane.js';
import type { Rule } from '../rule.js';

interface RunParameters {
  USE_BASES: string;
  READ_LENGTH?: number;
  QUALITY_SCALE?: QualityScale;
  RUN_NAME?: string;
  format?: 'seq' | 'qseq';
  /** For each file of calls that is read. */
  cycles: (number | null)[];
  tile: number;
}

export const rule: Rule<RunParameters> = {
  name: 'reads',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes).flatMap((lane) => {
      const { selections, cycles, mostBases } = lane.plan.reads;
      const { kind } = lane.input;
      const files = [...new Set(selections.map(({ file }) => file))];
      const scale = lane.parameters.get('QUALITY_SCALE');
      const parameters = {
        USE_BASES: selections.map(({ mask }) => mask).join(','),
        ...(mostBases !== undefined && { READ_LENGTH: mostBases }),
        ...(scale !== 'auto' && kind !== 'seq' && { QUALITY_SCALE: scale }),
        ...(kind !== 'qseq' && { RUN_NAME: lane.plan.runName }),
        ...(kind !== 'files' && { format: kind }),
        cycles: files.map((file) => cycles[file] ?? null),
      };
      return lane.allTiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [...files.map((file) => tile.input.calls[file]), ...(tile.input.scores ? [tile.input.scores] : [])],
        outputs: [...lane.reads.map((read) => tile.file('reads.txt', read)), tile.file('clusters.txt')],
        parameters: { ...parameters, tile: tile.number },
        intermediate: true,
      }));
    }),

  async run({ inputs, outputs, parameters }) {
    const { extractReads } = await import('../../stages/sequence-export/extract-reads.js');
    const { READ_LENGTH, cycles, format } = parameters;
    const selections = parseUseBases(parameters.USE_BASES).map((mask, read): Selection => ({
      output: outputs[read],
      cyclesOf: (length) => selectCycles(mask, length, READ_LENGTH),
      leastLength: Math.max(leastCycles(mask), isOpenEnded(mask) ? (READ_LENGTH ?? 0) : 0),
    }));
    const sources = cycles.map((length, file) => ({
      path: inputs[file],
      format,
      scores: inputs.at(cycles.length),
      runName: parameters.RUN_NAME,
      cycles: length ?? undefined,
      selections: cycles.length > 1 ? [selections[file]] : selections,
    }));
    await extractReads({
      sources,
      clustersOutput: outputs.at(-1)!,
      scale: parameters.QUALITY_SCALE,
      tile: parameters.tile,
    });
  },
};
