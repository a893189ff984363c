// Calls peaks with MACS in each ChIP-Seq sample, against the sample that the sheet's control column names.
// docs/guides/chip-seq.md uses it, and docs/rules.md explains the parts.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const RESULTS = ['peaks.narrowPeak', 'summits.bed', 'peaks.xls'];

export const rules = [
  {
    name: 'macs',
    version: 1,
    keys: ['MACS_PROGRAM', 'MACS_GENOME_SIZE', 'MACS_QVALUE'],

    jobs: ({ samples, file }) =>
      samples
        .filter(({ chipSeq, isControl }) => chipSeq && !isControl)
        .map(({ fileName, bam, chipSeq, control, reads, parameters }) => ({
          inputs: [chipSeq.coverage, bam, ...(control ? [control.bam] : [])],
          outputs: RESULTS.map((ending) => file(`peaks/${fileName}_${ending}`)),
          parameters: {
            name: fileName,
            // MACS reads both files in one way, so pairs count as such only if the control has them too.
            hasPairs: reads.length === 2 && control?.reads.length !== 1,
            leastQuality: parameters.get('CHIP_MIN_MAPQ'),
            program: parameters.text('MACS_PROGRAM') ?? 'macs2',
            genomeSize: parameters.text('MACS_GENOME_SIZE') ?? null,
            qValue: parameters.text('MACS_QVALUE') ?? '0.05',
          },
        })),

    run({ inputs: [coverage, bam, control], outputs, parameters, warn }) {
      const { name, hasPairs, leastQuality, program, genomeSize, qValue } = parameters;
      const { fragmentLength, genomeBases, coveredBases } = JSON.parse(readFileSync(coverage, 'utf8'));
      if (coveredBases === 0) {
        for (const output of outputs) writeFileSync(output, '');
        return warn(`${name} has no usable reads, so MACS was not run`);
      }
      const folder = mkdtempSync(join(dirname(outputs[0]), '.macs-'));
      const run = (command, ...words) => execFileSync(command, words.map(String), { cwd: folder, stdio: 'pipe' });
      // MACS looks at neither mapping qualities nor duplicate flags.
      const usable = (path, copy) => {
        run('samtools', 'view', '-1', '-q', leastQuality, '-F', 'UNMAP,QCFAIL,DUP', '-o', copy, path);
        return copy;
      };
      try {
        run(
          program,
          ...['callpeak', '--verbose', 1, '--treatment', usable(bam, 'treatment.bam')],
          ...(control ? ['--control', usable(control, 'control.bam')] : []),
          ...(hasPairs ? ['--format', 'BAMPE'] : ['--format', 'BAM', '--nomodel', '--extsize', fragmentLength]),
          ...['--keep-dup', 'all', '--gsize', genomeSize ?? genomeBases, '--qvalue', qValue, '--name', name],
        );
        RESULTS.forEach((ending, index) => copyFileSync(join(folder, `${name}_${ending}`), outputs[index]));
      } finally {
        rmSync(folder, { recursive: true });
      }
      if (readFileSync(outputs[0]).length === 0) warn(`MACS found no peaks in ${name}`);
    },
  },
];
