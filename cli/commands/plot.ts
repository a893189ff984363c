import { parse } from 'node:path';
import { KEYS } from '../../configs/keys/index.js';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { plotFiles, TABLE_KINDS, UNITS } from '../../stages/expression/figures/plot-files.js';
import { defineCommand } from '../arguments/command.js';
import { wholeNumber } from '../arguments/option-values.js';
import { note, OUTPUT_OPTION, PATH, writeInto } from '../outputs.js';
import { DECIMAL_MARK_OPTION, FONT_OPTION, fontsFor, oneFile } from '../arguments/expression-options.js';

export const plot = defineCommand({
  name: 'plot',
  summary: 'Draw the heatmap, line plot and scatter plots of a count table',
  usage: '--output FOLDER [options] TABLE',
  options: {
    output: OUTPUT_OPTION,
    top: {
      type: 'string',
      default: KEYS.PLOT_MIRNAS.default,
      coerce: wholeNumber('--top', 1),
      describe: 'How many of the most abundant miRNAs the heatmap and the line plot show',
    },
    unit: { ...PATH, describe: "What the numbers are, for titles and axes. Without it, by the table's name" },
    font: FONT_OPTION,
    'decimal-mark': DECIMAL_MARK_OPTION,
  },
  examples: [['gerald plot --output plots counts/scaled.tsv', 'Writes scaled_heatmap.pdf and three more']],

  async handler(words, flags) {
    const path = oneFile(words, 'count table');
    const { name } = parse(withoutCompressionSuffix(path));
    const kind = TABLE_KINDS.find((each) => name.includes(each));
    const unit = flags.unit ?? UNITS[kind ?? 'raw'];
    const { readCountTable } = await import('../../formats/miro/count-table.js');
    const table = await readCountTable(path, { decimalMark: flags['decimal-mark'], note });
    if (flags.unit === undefined && !(kind && name === kind))
      note(`by the name of ${path}, its numbers are taken for ${unit}; --unit overrides this`);
    const { writeExpressionPdfs } = await import('../../stages/expression/figures/expression-pdfs.js');
    await writeInto(flags.output, plotFiles(name, table.samples.length), [path], (outputs) =>
      writeExpressionPdfs(table, outputs, { unit, most: flags.top, fonts: fontsFor(flags.font), note }),
    );
  },
});
