// `.index`, our own: where each short word occurs in a genome. For a genome too large for one table, only the header.
import { readArrayFile, writeArrayFile } from './array-file.js';

const FORMAT = { kind: 'index', version: 1 };

/** The places in one stretch of a genome, sorted by the key: the bases that start there. */
export interface SeedTable {
  readonly keyLength: number;
  /** Positions count from the start of this word of the genome, which keeps them below 2^31. */
  readonly firstWord: number;
  /** Hits that start from position 0 up to here are this table's. It has places beyond, for those near the end. */
  readonly ownedBases: number;
  /** The places with key k are numbers `offsets[k]` to `offsets[k + 1] - 1`. */
  readonly offsets: Int32Array;
  /** Two numbers a place: its position, and its context (the 8 bases before the key, then the 8 after it). */
  readonly places: Int32Array;
}

export function writeSeedTableFile(path: string, genomeChecksum: string, table: SeedTable | undefined): Promise<void> {
  return writeArrayFile(
    path,
    FORMAT,
    { genomeChecksum, keyLength: table?.keyLength },
    table ? [table.offsets, table.places] : [],
  );
}

export async function readSeedTableFile(
  path: string,
): Promise<{ genomeChecksum: string; table: SeedTable | undefined }> {
  const { header, arrays } = await readArrayFile<{ genomeChecksum: string; keyLength: number }>(path, FORMAT);
  const [offsets, places] = arrays;
  const table =
    arrays.length > 0 ? { keyLength: header.keyLength, firstWord: 0, ownedBases: 2 ** 30, offsets, places } : undefined;
  return { genomeChecksum: header.genomeChecksum, table };
}
