// EXPORT fastq: a lane's reads that passed the filter -> s_L.fastq.gz, or s_L_R.fastq.gz for each read of a pair.
import { exportedReads, exportedTiles, type ExportParameters } from '../exported-reads.js';
import { analysed } from '../lane.js';
import type { Rule } from '../rule.js';

export const rule: Rule<ExportParameters> = {
  name: 'fastq',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes)
      .filter((lane) => lane.parameters.get('EXPORT')?.includes('fastq'))
      .flatMap((lane) =>
        lane.reads.map((read) => ({
          lane: lane.number,
          ...exportedReads(lane, read),
          outputs: [lane.file('.fastq.gz', read)],
        })),
      ),

  async run({ inputs, outputs: [output], parameters, note }) {
    const { exportSequences } = await import('../../stages/sequence-export/export-sequences.js');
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
};
