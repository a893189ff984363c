import { defineCommand } from '../command.js';
import { counted, say } from '../terminal.js';

export const squash = defineCommand({
  command: 'squash <folder> [fasta..]',
  describe: 'Prepare a genome and its search index',
  builder: (parser) =>
    parser
      .positional('folder', { type: 'string', demandOption: true, describe: 'The squashed folder, made if need be' })
      .positional('fasta', {
        type: 'string',
        array: true,
        default: [] as string[],
        defaultDescription: 'none',
        describe: 'FASTA files to add. With none, only the index is renewed',
      })
      .example('gerald squash genomes/hg18 chr*.fa.gz', 'Then set ELAND_GENOME genomes/hg18'),

  async handler({ folder, fasta }) {
    const stage = await import('../../stages/alignment/squash.js');
    const { files, entries, bases } = await stage.squash(folder, fasta);
    say(`${folder}: ${counted(files, 'file')}, ${counted(entries, 'sequence')}, ${counted(bases, 'base')}`);
  },
});
