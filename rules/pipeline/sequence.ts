// A lane's reads that passed the filter -> s_L_sequence.txt, or s_L_R_sequence.txt for each read of a pair.
import type { QualityScale } from '../../formats/reads/quality-scale.js';
import type { SequenceLayout } from '../../formats/reads/sequence-file.js';
import { exportedReads, exportedTiles, type ExportParameters } from '../exported-reads.js';
import { analysed } from '../lane.js';
import type { Rule } from '../rule.js';

interface RunParameters extends ExportParameters {
  SEQUENCE_FORMAT: SequenceLayout['format'];
  QUALITY_FORMAT?: SequenceLayout['qualities'];
  OUTPUT_QUALITY_SCALE?: QualityScale;
}

export const rule: Rule<RunParameters> = {
  name: 'sequence',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes).flatMap((lane) => {
      const [format, scale] = [lane.parameters.get('SEQUENCE_FORMAT'), lane.parameters.get('OUTPUT_QUALITY_SCALE')];
      const parameters = {
        SEQUENCE_FORMAT: format,
        ...(format !== 'fasta' && { QUALITY_FORMAT: lane.parameters.get('QUALITY_FORMAT') }),
        ...(format !== 'fasta' && scale !== 'same' && { OUTPUT_QUALITY_SCALE: scale }),
      };
      return lane.reads.map((read) => {
        const { inputs, parameters: ofReads } = exportedReads(lane, read, format !== 'fasta');
        return {
          lane: lane.number,
          inputs,
          outputs: [lane.file('sequence.txt', read)],
          parameters: { ...parameters, ...ofReads },
        };
      });
    }),

  async run({ inputs, outputs: [output], parameters, note }) {
    const { exportSequences } = await import('../../stages/sequence-export/export-sequences.js');
    const layout = {
      format: parameters.SEQUENCE_FORMAT,
      qualities: parameters.QUALITY_FORMAT ?? 'symbolic',
      repeatsName: true,
    };
    await exportSequences({
      tiles: exportedTiles(inputs, parameters),
      output,
      layout,
      scale: parameters.OUTPUT_QUALITY_SCALE,
      note,
    });
  },
};
