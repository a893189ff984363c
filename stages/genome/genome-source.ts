import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { InputError } from '../../formats/io/input-error.js';
import { unpackedSize } from '../../formats/io/unpacked-size.js';
import { SQUASHED_SUFFIXES } from '../../formats/genome/squashed.js';
import { chooseGenomeFiles, FASTA_NAME } from './genome-folder.js';

/** The name of the index's first file in a squashed folder. */
export const INDEX_FILE = 'gerald.index';

export interface GenomeSource {
  /** FASTA files, or the parts of squashed ones. */
  readonly files: readonly string[];
  /** An index that `gerald squash` left there. */
  readonly index: string | undefined;
  /** From the sizes of the files, for planning. */
  readonly estimatedBases: number;
  /** What the user should hear of the other files in its folder. One may start with "warning: ". */
  readonly remarks?: readonly string[];
}

/** Takes a squashed folder, a folder of FASTA files, or one FASTA file. `choose` may leave out names in a folder. */
export function findGenome(path: string, choose = (names: string[]): string[] => names): GenomeSource {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new InputError(path, undefined, 'no such file or folder');
  if (!stats.isDirectory() && path.endsWith('.2bpb')) return describe(squashedParts(path), undefined);
  if (!stats.isDirectory()) return describe([path], undefined);
  const paths = choose(readdirSync(path))
    .filter((name) => !name.startsWith('.'))
    .sort()
    .map((name) => join(path, name));
  const { files, remarks } = chooseGenomeFiles(path, paths, referenceName);
  if (files.length === 0) throw new InputError(path, undefined, 'the folder has no squashed (.2bpb) or FASTA files');
  if (!files[0].endsWith('.2bpb')) return { ...describe(files, undefined), remarks };
  const index = join(path, INDEX_FILE);
  return { ...describe(files.flatMap(squashedParts), existsSync(index) ? index : undefined), remarks };
}

export function oldIndexNotice(indexPath: string): string {
  const folder = dirname(indexPath);
  return `${folder} was squashed by an earlier gerald, so its index is made anew each time; to save that, run gerald squash ${folder}`;
}

/** What hits in this FASTA or `.2bpb` file are named after. */
export function referenceName(path: string): string {
  return withoutCompressionSuffix(basename(path))
    .replace(/\.2bpb$/, '')
    .replace(/\s/g, '_');
}

/** What results call the genome at this path: `mature` for `mature.fa.gz`. */
export function genomeTitle(path: string): string {
  const name = withoutCompressionSuffix(basename(path)).replace(/\.2bpb$/, '');
  return name.replace(FASTA_NAME, '') || name;
}

function squashedParts(words: string): string[] {
  const parts = SQUASHED_SUFFIXES.map((suffix) => words.replace(/\.2bpb$/, suffix));
  return parts.filter((part, index) => index < 2 || existsSync(part));
}

function describe(files: string[], index: string | undefined): GenomeSource {
  const squashed = files.filter((file) => file.endsWith('.2bpb'));
  const squashedBytes = squashed.reduce((sum, file) => sum + (statSync(file, { throwIfNoEntry: false })?.size ?? 0), 0);
  return { files, index, estimatedBases: squashed.length > 0 ? 4 * squashedBytes : unpackedSize(...files) };
}
