import { defineCommand } from '../arguments/command.js';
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

export const logo = defineCommand({
  name: 'logo',
  summary: 'Draw sequence logos of the reads of chosen miRNAs',
  usage: `--mirnas NAMES --reference R --output FOLDER [options] ${HITS_USAGE}`,
  options: { mirnas: MIRNAS_OPTION, ...COUNTING_OPTIONS, font: FONT_OPTION },
  examples: [
    ['gerald logo --mirnas top:5 --reference mature.fa --output plots mapping/*ambiguous.txt', 'Writes logos.pdf'],
  ],

  async handler(words, flags) {
    const options = { ...countOptionsFor(words, flags), chosen: flags.mirnas, fonts: fontsFor(flags.font) };
    const { writeLogos } = await import('../../stages/expression/figures/chosen-mirnas.js');
    await writeInto(flags.output, ['logos.pdf'], options.inputs, async ([pdf]) => {
      if ((await writeLogos(options, pdf)) === 0) throw new UsageError('there is no logo to draw');
    });
  },
});
