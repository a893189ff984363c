import { defineCommand } from '../arguments/command.js';
import { writeInto } from '../outputs.js';
import { COUNTING_OPTIONS, countOptionsFor, HITS_USAGE } from '../arguments/expression-options.js';

export const count = defineCommand({
  name: 'count',
  summary: 'Count mapped small RNAs into a table of miRNAs by samples',
  usage: `--reference R --output FOLDER [options] ${HITS_USAGE}`,
  options: {
    ...COUNTING_OPTIONS,
    whole: {
      type: 'boolean',
      describe: 'Also write counts.tsv, of whole numbers, and the isomiRs of any mature miRNAs',
    },
  },
  examples: [
    [
      'gerald count --reference hairpin.fa --mature mature.fa --output counts mapping/*ambiguous.txt',
      'Writes raw.tsv and summary.tsv',
    ],
  ],

  async handler(words, flags) {
    const options = countOptionsFor(words, flags);
    const { Expression } = await import('../../stages/expression/count-reads.js');
    const isomirNames = (options.mature ?? options.annotation) === undefined ? [] : ['isomirs.tsv', 'isomirs.gff3'];
    const names = ['raw.tsv', 'summary.tsv', ...(flags.whole ? ['counts.tsv', ...isomirNames] : [])];
    await writeInto(flags.output, names, options.inputs, async ([raw, summary, counts, table, gff]) => {
      (await Expression.count(options)).write(raw, summary);
      if (!flags.whole) return;
      const { writeWholeCounts } = await import('../../stages/expression/whole-counts.js');
      await writeWholeCounts({ ...options, note: () => {} }, { counts, isomirs: table ? { table, gff } : undefined });
    });
  },
});
