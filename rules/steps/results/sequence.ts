// The vendor's lane file of reads.
import type { QualityScale } from '../../../formats/reads/quality-scale.js';
import type { SequenceLayout } from '../../../formats/reads/sequence-file.js';
import { defineRule } from '../../rule.js';
import { textJobs, exportedTiles, type ExportParameters } from '../text-inputs.js';

interface SequenceParameters extends ExportParameters {
  SEQUENCE_FORMAT: SequenceLayout['format'];
  QUALITY_FORMAT?: SequenceLayout['qualities'];
  OUTPUT_QUALITY_SCALE?: QualityScale;
}

/** A lane's reads that passed the filter -> s_L_sequence.txt, or s_L_R_sequence.txt for each read of a pair. */
export const sequence = defineRule<string[], string[], SequenceParameters>({
  name: 'sequence',
  version: 1,

  jobs: textJobs('sequence'),

  async run({ inputs, outputs: [output], parameters, note }) {
    const { exportSequences } = await import('../../../stages/sequence-export/export-sequences.js');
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
});
