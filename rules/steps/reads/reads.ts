// Takes the used cycles out of the input.
import { isOpenEnded, leastCycles, parseUseBases, selectCycles } from '../../../configs/values/use-bases.js';
import type { QualityScale } from '../../../formats/reads/quality-scale.js';
import type { Selection } from '../../../stages/sequence-export/extract-reads.js';
import { defineRule } from '../../rule.js';
import { textJobs } from '../text-inputs.js';

interface ReadsParameters {
  USE_BASES: string;
  READ_LENGTH?: number;
  QUALITY_SCALE?: QualityScale;
  RUN_NAME?: string;
  format?: 'seq' | 'qseq';
  /** For each file of calls that is read. */
  cycles: (number | null)[];
  tile: number;
}

/** Calls in any format -> s_L_R_TTTT_reads.txt for each read, and s_L_TTTT_clusters.txt. */
export const reads = defineRule<string[], string[], ReadsParameters>({
  name: 'reads',
  version: 1,

  jobs: textJobs('reads'),

  async run({ inputs, outputs, parameters }) {
    const { extractReads } = await import('../../../stages/sequence-export/extract-reads.js');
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
});
