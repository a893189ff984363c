import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { packFasta } from '../../formats/genome/fasta.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { inScratchFolder } from '../../formats/io/scratch-folder.js';
import { indexPartPath, isWholeIndexFile, writeIndexFile } from '../../formats/genome/seed-table.js';
import { SQUASHED_SUFFIXES, squashedContents } from '../../formats/genome/squashed.js';
import { findGenome, INDEX_FILE, referenceName } from './genome-source.js';
import { packGenome } from './pack-genome.js';
import { shapesOf, writeEachTable, type IndexingOptions } from './seed-table.js';

export interface Squashed {
  readonly files: number;
  readonly entries: number;
  readonly bases: number;
  /** About files in the folder that are not part of the genome. */
  readonly remarks: readonly string[];
}

export interface SquashOptions extends IndexingOptions {
  /** Renames a finished file into the folder, and looks after any that is there. */
  readonly install: (from: string, to: string) => Promise<void>;
}

/** Adds FASTA files to a squashed folder, and indexes all that it then holds. A bad file leaves the folder as it was. */
export async function squash(folder: string, fastaPaths: readonly string[], options: SquashOptions): Promise<Squashed> {
  const names = fastaPaths.map(referenceName);
  const twin = fastaPaths.find((_, index) => names.indexOf(names[index]) !== index);
  if (twin)
    throw new InputError(twin, undefined, 'another file has the same name, and hits are named after their file');
  mkdirSync(folder, { recursive: true });
  return inScratchFolder(folder, async (scratch) => {
    const install = (name: string): Promise<void> => options.install(join(scratch, name), join(folder, name));
    for (const [index, path] of fastaPaths.entries()) {
      const contents = squashedContents(await packFasta(path));
      const paths = SQUASHED_SUFFIXES.map((suffix) => join(scratch, names[index] + suffix));
      await FileWriter.to(paths, (...files) => files.forEach((file, part) => file.block(contents[part])));
    }
    // The .2bpb goes last, since it is what makes a file count as squashed.
    for (const name of names) for (const suffix of SQUASHED_SUFFIXES.toReversed()) await install(name + suffix);
    const { files, remarks = [] } = findGenome(folder);
    const genome = await packGenome(files);
    // The first file has no table. Builds name it alone as their input, and so have nothing large to hash.
    const shapes = shapesOf(genome);
    const parts = shapes.map((_, table) => indexPartPath(INDEX_FILE, table + 1));
    await writeEachTable(
      genome,
      shapes,
      parts.map((part) => join(scratch, part)),
      options,
    );
    await writeIndexFile(join(scratch, INDEX_FILE), genome.checksum, shapes.length, []);
    // An earlier index can be made again, and is too large to keep aside.
    for (const name of [...parts, INDEX_FILE])
      if (isWholeIndexFile(join(folder, name))) renameSync(join(scratch, name), join(folder, name));
      else await install(name);
    const { entries } = genome;
    const bases = entries.reduce((sum, entry) => sum + entry.length, 0);
    return { files: new Set(entries.map((entry) => entry.file)).size, entries: entries.length, bases, remarks };
  });
}
