import { defineCommand } from '../arguments/command.js';
import { UsageError } from '../arguments/usage-error.js';
import { note, OUTPUT_OPTION, PATH, writeInto } from '../outputs.js';
import { checkedHitFiles, REFERENCE_OPTION } from '../arguments/expression-options.js';

export const mirdeep = defineCommand({
  name: 'mirdeep',
  summary: "Write a sample's reads and hits as miRDeep2 takes them",
  usage:
    '--reads F --reference R --output FOLDER [--code abc] HITS ...\n\nHITS are the _unambiguous.txt and _ambiguous.txt files of gerald map.',
  options: {
    reads: { ...PATH, demandOption: true, describe: 'The collapsed FASTA that was mapped' },
    reference: REFERENCE_OPTION,
    output: OUTPUT_OPTION,
    code: { ...PATH, default: 'seq', describe: 'Three letters or digits that stand for the sample' },
  },
  examples: [
    [
      'gerald mirdeep --reads liver.fa --code liv --reference hg18 --output deep liver_*ambiguous.txt',
      'Writes reads_collapsed.fa and reads.arf',
    ],
  ],

  async handler(words, { reads, reference, output, code }) {
    if (!/^[A-Za-z0-9]{3}$/.test(code)) throw new UsageError(`--code takes three letters or digits, not "${code}"`);
    const samples = [{ code, reads, hits: checkedHitFiles(words) }];
    const { writeMirdeepFiles } = await import('../../stages/expression/mirdeep-files.js');
    await writeInto(output, ['reads_collapsed.fa', 'reads.arf'], [reads, reference, ...words], ([fasta, arf]) =>
      writeMirdeepFiles({ reference: { source: reference }, samples, note }, fasta, arf),
    );
  },
});
