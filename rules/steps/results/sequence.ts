// The vendor's lane file of reads.
import { keptColumns, qualityColumns, readColumns, scaleFile, setFile } from '../../files.js';
import { defineRule } from '../../rule.js';
import { writerResources } from './fastq.js';

const MEMORY_PER_THREAD = 48 << 20;

/** A lane's reads that passed the filter -> s_L_sequence.txt, or s_L_R_sequence.txt for each read of a pair. */
export const sequence = defineRule({
  name: 'sequence',
  version: 2,

  jobs: (run) =>
    run.sets.flatMap((set) => {
      const format = set.parameters.get('SEQUENCE_FORMAT');
      const scale = set.parameters.get('OUTPUT_QUALITY_SCALE');
      const hasQualities = format !== 'fasta';
      return set.reads.map((read) => ({
        of: set,
        inputs: {
          scale: scaleFile(set),
          tiles: set.tiles.map((tile) => ({
            reads: readColumns(tile, read),
            flags: keptColumns(set, tile),
            qualities: hasQualities ? qualityColumns(set, tile, read) : undefined,
          })),
        },
        outputs: { text: run.vendorFile(set, 'lane', setFile(set, 'sequence.txt', read))! },
        parameters: {
          SEQUENCE_FORMAT: format,
          ...(hasQualities && { QUALITY_FORMAT: set.parameters.get('QUALITY_FORMAT') }),
          ...(hasQualities && scale !== 'same' && { OUTPUT_QUALITY_SCALE: scale }),
          read,
        },
        ...writerResources(set, MEMORY_PER_THREAD),
      }));
    }),

  async run({ inputs, outputs, parameters, threads, note }) {
    const { writeSequences } = await import('../../../stages/sequence-export/write-fastq.js');
    const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const { SEQUENCE_FORMAT: format, QUALITY_FORMAT: qualities = 'symbolic' } = parameters;
    await writeSequences({
      tiles: inputs.tiles.map(({ reads, flags, qualities }) => ({
        reads: [reads],
        flags,
        qualities: qualities ? [qualities] : undefined,
      })),
      laneScale: readLaneScales(inputs.scale)[parameters.read - 1],
      output: outputs.text,
      layout: { format, qualities, repeatsName: true },
      scale: parameters.OUTPUT_QUALITY_SCALE,
      threads,
      note,
    });
  },
});
