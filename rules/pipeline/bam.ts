// EXPORT bam: the tiles' reads, alignments and pass flags -> s_L.bam and s_L.bam.bai.
import type { ResultFormat } from '../../stages/sequence-export/read-places.js';
import {
  alignedBy,
  alignedTileInputs,
  alignedTiles,
  genomeSetUp,
  referenceOf,
  resultsOf,
  sharedGenome,
} from '../aligned-lanes.js';
import type { Rule } from '../rule.js';
import { SORTING_MEMORY } from './sorted.js';

export const rule: Rule<{ SAMPLE: string; readGroup: string; format: ResultFormat; reads: number }> = {
  name: 'bam',
  version: 1,

  jobs: ({ lanes }) =>
    alignedBy(lanes, 'phage', 'eland', 'extended', 'gem')
      .filter((lane) => lane.parameters.get('EXPORT')?.includes('bam'))
      .map((lane) => {
        const { format, ending } = resultsOf(lane);
        const readGroup = `s_${lane.number}`;
        return {
          lane: lane.number,
          inputs: [referenceOf(lane).packed, ...lane.tiles.flatMap((tile) => alignedTileInputs(lane, tile, ending))],
          outputs: [lane.file('.bam'), lane.file('.bam.bai')],
          parameters: {
            SAMPLE: lane.parameters.get('SAMPLE') ?? readGroup,
            readGroup,
            format,
            reads: lane.reads.length,
          },
          setUp: genomeSetUp(lane),
          memory: SORTING_MEMORY,
        };
      }),

  async run(task) {
    const { writeSortedBam } = await import('../../stages/sequence-export/write-alignments.js');
    const { SAMPLE, readGroup, format, reads } = task.parameters;
    const [tiles, genome] = [alignedTiles(task.inputs.slice(1), reads), await sharedGenome(task)];
    await writeSortedBam(
      { tiles, format, genome, readGroup: { id: readGroup, sample: SAMPLE } },
      task.outputs[0],
      task.outputs[1],
    );
  },
};
