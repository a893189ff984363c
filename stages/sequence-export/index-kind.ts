// Which index a BAM file gets. Its name is part of the plan, so this must be known before the genome is packed.
import { statSync } from 'node:fs';
import { indexKindFor, LONGEST_BAI_REFERENCE, type IndexKind } from '../../formats/alignments/bam/bam-index.js';
import { readGenomeEntries } from '../../formats/genome/packed.js';
import { readSquashed } from '../../formats/genome/squashed.js';
import { textChunks } from '../../formats/io/text-decoding.js';
import { unpackedSize } from '../../formats/io/unpacked-size.js';

const [NEWLINE, SPACE, GREATER, SEMICOLON] = Buffer.from('\n >;');

/**
 * `files` are FASTA files or the parts of squashed ones. One that is large enough to hold a long entry is read through,
 * unless an earlier build has left `packed`. A file that cannot be read is left to fail the job that packs it.
 */
export async function indexKindOfGenome(files: readonly string[], packed: string): Promise<IndexKind> {
  try {
    if (isNewer(packed, files)) return indexKindFor(readGenomeEntries(packed));
  } catch {
    // The build will pack it again.
  }
  const squashed = files.filter((file) => file.endsWith('.2bpb'));
  for (const file of squashed.length > 0 ? squashed : files) {
    const hasLongEntry = squashed.length > 0 ? hasLongSquashedEntry : hasLongFastaEntry;
    if (
      await Promise.resolve(file)
        .then(hasLongEntry)
        .catch(() => false)
    )
      return 'csi';
  }
  return 'bai';
}

function isNewer(packed: string, files: readonly string[]): boolean {
  const { mtimeMs } = statSync(packed);
  return files.every((file) => statSync(file).mtimeMs < mtimeMs);
}

function hasLongSquashedEntry(file: string): boolean {
  if (4 * statSync(file).size <= LONGEST_BAI_REFERENCE) return false;
  return indexKindFor(readSquashed(file.replace(/\.2bpb$/, '')).entries) === 'csi';
}

export async function hasLongFastaEntry(file: string, mostBases = LONGEST_BAI_REFERENCE): Promise<boolean> {
  if (unpackedSize(file) <= mostBases) return false;
  let bases = 0;
  let isInText = false;
  for await (const chunk of textChunks(file)) {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (isInText) isInText = byte !== NEWLINE;
      else if (byte === GREATER || byte === SEMICOLON) {
        if (bases > mostBases) return true;
        if (byte === GREATER) bases = 0;
        isInText = true;
      } else if (byte > SPACE) bases++;
    }
    if (bases > mostBases) return true;
  }
  return false;
}
