// EXPORT fastq.
import { defineRule } from '../../rule.js';
import { textJobs, exportedTiles, type ExportParameters } from '../text-inputs.js';

/** EXPORT fastq: a lane's reads that passed the filter -> s_L.fastq.gz, or s_L_R.fastq.gz for each read of a pair. */
export const fastq = defineRule<string[], string[], ExportParameters>({
  name: 'fastq',
  version: 1,

  jobs: textJobs('fastq'),

  async run({ inputs, outputs: [output], parameters, note }) {
    const { exportSequences } = await import('../../../stages/sequence-export/export-sequences.js');
    const layout = { format: 'fastq', qualities: 'symbolic', repeatsName: false } as const;
    await exportSequences({
      tiles: exportedTiles(inputs, parameters),
      output,
      layout,
      scale: 'phred33',
      gzip: true,
      note,
    });
  },
});
