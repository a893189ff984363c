import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { packFasta } from '../../formats/genome/fasta.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { inScratchFolder } from '../../formats/io/scratch-folder.js';
import { writeSeedTableFile } from '../../formats/genome/seed-table.js';
import { SQUASHED_SUFFIXES, squashedContents } from '../../formats/genome/squashed.js';
import { findGenome, INDEX_FILE, referenceName } from './genome-source.js';
import { packGenome } from './pack-genome.js';
import { storedTable } from './seed-table.js';

export interface Squashed {
  readonly files: number;
  readonly entries: number;
  readonly bases: number;
}

/** Adds FASTA files to a squashed folder, and indexes all that it then holds. A bad file leaves the folder as it was. */
export async function squash(folder: string, fastaPaths: readonly string[]): Promise<Squashed> {
  const names = fastaPaths.map(referenceName);
  const twin = fastaPaths.find((_, index) => names.indexOf(names[index]) !== index);
  if (twin)
    throw new InputError(twin, undefined, 'another file has the same name, and hits are named after their file');
  mkdirSync(folder, { recursive: true });
  return inScratchFolder(folder, async (scratch) => {
    const install = (name: string): void => renameSync(join(scratch, name), join(folder, name));
    for (const [index, path] of fastaPaths.entries()) {
      const contents = squashedContents(await packFasta(path));
      const paths = SQUASHED_SUFFIXES.map((suffix) => join(scratch, names[index] + suffix));
      await FileWriter.to(paths, (...files) => files.forEach((file, part) => file.block(contents[part])));
    }
    // The .2bpb goes last, since it is what makes a file count as squashed.
    for (const name of names) for (const suffix of SQUASHED_SUFFIXES.toReversed()) install(name + suffix);
    const genome = await packGenome(findGenome(folder).files);
    await writeSeedTableFile(join(scratch, INDEX_FILE), genome.checksum, storedTable(genome));
    install(INDEX_FILE);
    const { entries } = genome;
    const bases = entries.reduce((sum, entry) => sum + entry.length, 0);
    return { files: new Set(entries.map((entry) => entry.file)).size, entries: entries.length, bases };
  });
}
