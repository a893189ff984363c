import { defineCommand } from '../arguments/command.js';
import { writeInto } from '../outputs.js';
import { COUNTING_OPTIONS, countOptionsFor, HITS_USAGE } from '../arguments/expression-options.js';

export const count = defineCommand({
  name: 'count',
  summary: 'Count mapped small RNAs into a table of miRNAs by samples',
  usage: `--reference R --output FOLDER [options] ${HITS_USAGE}`,
  options: COUNTING_OPTIONS,
  examples: [
    [
      'gerald count --reference hairpin.fa --mature mature.fa --output counts mapping/*ambiguous.txt',
      'Writes raw.tsv and summary.tsv',
    ],
  ],

  async handler(words, flags) {
    const options = countOptionsFor(words, flags);
    const { Expression } = await import('../../stages/expression/count-reads.js');
    await writeInto(flags.output, ['raw.tsv', 'summary.tsv'], options.inputs, async ([table, summary]) =>
      (await Expression.count(options)).write(table, summary),
    );
  },
});
