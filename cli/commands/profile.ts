import { foldProgram } from '../../stages/expression/folding/fold-program.js';
import { defineCommand } from '../arguments/command.js';
import { keyOption } from '../arguments/key-option.js';
import { UsageError } from '../arguments/usage-error.js';
import { writeInto } from '../outputs.js';
import {
  COUNTING_OPTIONS,
  countOptionsFor,
  FONT_OPTION,
  fontsFor,
  HITS_USAGE,
  MIRNAS_OPTION,
} from '../arguments/expression-options.js';

export const profile = defineCommand({
  name: 'profile',
  summary: 'Stack the reads of chosen miRNAs on their folded precursors',
  usage: `--mirnas NAMES --reference R --output FOLDER [options] ${HITS_USAGE}`,
  options: {
    mirnas: MIRNAS_OPTION,
    ...COUNTING_OPTIONS,
    precursors: keyOption('precursors', 'PRECURSORS'),
    'fold-program': keyOption('fold-program', 'FOLD_PROGRAM'),
    font: FONT_OPTION,
  },
  examples: [
    [
      "gerald profile --mirnas 'hsa-let-7*' --reference hairpin.fa --output plots mapping/*ambiguous.txt",
      'Writes profiles.pdf and profiles.txt',
    ],
  ],

  async handler(words, flags) {
    const options = {
      ...countOptionsFor(words, flags),
      chosen: flags.mirnas,
      precursors: flags.precursors,
      foldProgram: foldProgram(flags['fold-program']),
      fonts: fontsFor(flags.font),
    };
    const { writeProfiles } = await import('../../stages/expression/figures/chosen-mirnas.js');
    await writeInto(
      flags.output,
      ['profiles.pdf', 'profiles.txt'],
      [...options.inputs, flags.precursors],
      async ([pdf, text]) => {
        if ((await writeProfiles(options, pdf, text)) === 0) throw new UsageError('there is no profile to draw');
      },
    );
  },
});
