import { defineCommand } from '../arguments/command.js';
import { note, OUTPUT_OPTION, writeInto } from '../outputs.js';
import { DECIMAL_MARK_OPTION, oneFile } from '../arguments/expression-options.js';

export const normalise = defineCommand({
  name: 'normalise',
  summary: 'Scale a count table linearly, and normalise its quantiles',
  usage: '--output FOLDER [options] TABLE',
  options: { output: OUTPUT_OPTION, 'decimal-mark': DECIMAL_MARK_OPTION },
  examples: [['gerald normalise --output counts counts/raw.tsv', 'Writes scaled.tsv and quantile.tsv']],

  async handler(words, { output, 'decimal-mark': decimalMark }) {
    const table = oneFile(words, 'count table');
    const { writeNormalised } = await import('../../stages/expression/normalise.js');
    await writeInto(output, ['scaled.tsv', 'quantile.tsv'], [table], ([scaled, quantile]) =>
      writeNormalised(table, scaled, quantile, { decimalMark, note }),
    );
  },
});
