// EXPORT bam.
import type { ResultFormat } from '../../../stages/sequence-export/read-places.js';
import { defineRule } from '../../rule.js';
import { textJobs, alignedTiles } from '../text-inputs.js';
import { sharedGenome } from '../genome/loading.js';

/** EXPORT bam: the tiles' reads, alignments and pass flags -> s_L.bam and s_L.bam.bai. */
export const bam = defineRule<
  string[],
  string[],
  { SAMPLE: string; readGroup: string; format: ResultFormat; reads: number }
>({
  name: 'bam',
  version: 1,

  jobs: textJobs('bam'),

  async run(task) {
    const { writeSortedBam } = await import('../../../stages/sequence-export/write-alignments.js');
    const { SAMPLE, readGroup, format, reads } = task.parameters;
    const [tiles, genome] = [alignedTiles(task.inputs.slice(1), reads), await sharedGenome(task.inputs[0], task)];
    await writeSortedBam(
      { tiles, format, genome, readGroup: { id: readGroup, sample: SAMPLE } },
      task.outputs[0],
      task.outputs[1],
    );
  },
});
