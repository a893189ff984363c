import { statSync } from 'node:fs';
import { usableThreads } from '../../engine/system/machine.js';
import { BUILD_OPTIONS } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { installOutput, note } from '../outputs.js';
import { counted, duration, say } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

/** Indexing that is over sooner than this shows no progress. */
const QUIET_MILLISECONDS = 2000;

export const squash = defineCommand({
  name: 'squash',
  summary: 'Prepare a genome and its search index',
  usage: 'folder [fasta ...]\n\nAdds the FASTA files to the folder, and indexes all that it then holds.',
  options: { jobs: { ...BUILD_OPTIONS.jobs, describe: 'Threads to index with (default: all cores)' } },
  examples: [['gerald squash genomes/hg18 chr*.fa.gz', 'Then set ELAND_GENOME genomes/hg18']],

  async handler([folder, ...fasta], flags) {
    const isFile = folder !== undefined && statSync(folder, { throwIfNoEntry: false })?.isFile();
    if (folder === undefined || isFile || (/\.(fa|fasta|fna|gz|bz2)$/i.test(folder) && fasta.length === 0))
      throw new UsageError('name a folder first, then the FASTA files');
    const stage = await import('../../stages/genome/squash.js');
    const { files, entries, bases, remarks } = await stage.squash(folder, fasta, {
      install: installOutput,
      threads: usableThreads(flags.jobs),
      onProgress: progressOnStderr(),
    });
    for (const remark of remarks) note(remark);
    say(`${folder}: ${counted(files, 'file')}, ${counted(entries, 'sequence')}, ${counted(bases, 'base')}`);
  },
});

/** A terminal gets one line that is redrawn, and a log a line for each tenth. */
function progressOnStderr(): (share: number) => void {
  const { isTTY } = process.stderr;
  const began = performance.now();
  let shown = -1;
  return (share) => {
    const percent = isTTY ? Math.floor(100 * share) : 10 * Math.floor(10 * share);
    const elapsed = performance.now() - began;
    if (percent === shown || elapsed < QUIET_MILLISECONDS) return;
    shown = percent;
    const line = `indexing: ${percent}% after ${duration(elapsed)}`;
    process.stderr.write(isTTY ? `\r\x1b[K${share < 1 ? line : ''}` : `${line}\n`);
  };
}
