// `.index`, our own: where each short word occurs in a genome. For a genome too large for one table, only the header.
import { readArrayFile, writeArrayFile } from '../io/array-file.js';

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
  /** Three numbers a place: its position, the 16 bases before the key, and the 16 after it. */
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

/** `allocate` gives the arrays to read the offsets and the places into. */
export async function readSeedTableFile(
  path: string,
  allocate: (offsetsLength: number, placesLength: number) => Int32Array[],
): Promise<{ genomeChecksum: string; table: Omit<SeedTable, 'ownedBases'> | undefined }> {
  const arraysFor = (lengths: readonly number[]): Int32Array[] =>
    lengths.length > 0 ? allocate(lengths[0], lengths[1]) : [];
  const { header, arrays } = await readArrayFile<{ genomeChecksum: string; keyLength: number }>(
    path,
    FORMAT,
    arraysFor,
  );
  const [offsets, places] = arrays;
  return {
    genomeChecksum: header.genomeChecksum,
    table: arrays.length > 0 ? { keyLength: header.keyLength, firstWord: 0, offsets, places } : undefined,
  };
}
