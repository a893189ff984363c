import { defineCommand } from '../arguments/command.js';
import { counted, say } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

export const squash = defineCommand({
  name: 'squash',
  summary: 'Prepare a genome and its search index',
  usage: 'folder [fasta ...]\n\nAdds the FASTA files to the folder, and indexes all that it then holds.',
  options: {},
  examples: [['gerald squash genomes/hg18 chr*.fa.gz', 'Then set ELAND_GENOME genomes/hg18']],

  async handler([folder, ...fasta]) {
    if (folder === undefined || (/\.(fa|fasta|fna|gz|bz2)$/i.test(folder) && fasta.length === 0))
      throw new UsageError('name a folder first, then the FASTA files');
    const stage = await import('../../stages/genome/squash.js');
    const { files, entries, bases } = await stage.squash(folder, fasta);
    say(`${folder}: ${counted(files, 'file')}, ${counted(entries, 'sequence')}, ${counted(bases, 'base')}`);
  },
});
