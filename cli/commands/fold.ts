import { InputError } from '../../formats/io/input-error.js';
import { foldProgram } from '../../stages/expression/folding/fold-program.js';
import { defineCommand } from '../arguments/command.js';
import { keyOption } from '../arguments/key-option.js';
import { say } from '../terminal/terminal.js';
import { oneFile } from '../arguments/expression-options.js';

/** So many are folded before they are printed. */
const BATCH = 200;

export const fold = defineCommand({
  name: 'fold',
  summary: 'Predict the fold of least free energy of RNA sequences',
  usage: '[options] FASTA\n\nPrints each name, sequence, structure in dots and brackets, and energy in kcal/mol.',
  options: { 'fold-program': keyOption('fold-program', 'FOLD_PROGRAM') },
  examples: [['gerald fold precursors.fa > folds.txt', 'In the layout of RNAfold']],

  async handler(words, flags) {
    const path = oneFile(words, 'FASTA file');
    const { readSequences } = await import('../../stages/expression/places.js');
    const { MOST_FOLDED_BASES } = await import('../../stages/expression/folding/fold.js');
    const { asRna, foldAll, foldLine } = await import('../../stages/expression/folding/fold-all.js');
    const sequences = await readSequences(path);
    const unfit = sequences.find(({ bases }) => bases === '' || bases.length > MOST_FOLDED_BASES);
    if (unfit)
      throw new InputError(
        path,
        undefined,
        `${unfit.name} has ${unfit.bases.length} bases, and a fold takes 1 to ${MOST_FOLDED_BASES}`,
      );
    const program = foldProgram(flags['fold-program']);
    for (let first = 0; first < sequences.length; first += BATCH) {
      const batch = sequences.slice(first, first + BATCH);
      const folds = await foldAll(
        batch.map(({ bases }) => bases),
        program,
      );
      say(batch.map(({ name, bases }, index) => `>${name}\n${asRna(bases)}\n${foldLine(folds[index])}`).join('\n'));
    }
  },
});
