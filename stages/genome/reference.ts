import { readGenomeFile, type PackedGenome } from '../../formats/genome/packed.js';
import { readSeedTableFile } from '../../formats/genome/seed-table.js';
import { PassingTables, storedTable } from './seed-table.js';
import { TableMemory, type SearchTable } from './table-memory.js';
import { MOST_STORED_BASES } from './table-sizes.js';

/** All that a search needs. Its arrays are shared, so it can be sent to other threads at no cost. */
export interface Reference {
  readonly genome: PackedGenome;
  /** Undefined for a genome that is indexed in passing. */
  readonly table: SearchTable | undefined;
  /** How much of such a genome is indexed at a time, if not the default. A multiple of 16. */
  readonly passingBases?: number;
}

export async function loadReference(
  genomePath: string,
  indexPath: string,
  note: (message: string) => void,
): Promise<Reference> {
  return withIndex(await readGenomeFile(genomePath), indexPath, note);
}

/** Builds the table in memory if there is no stored one, or if that belongs to another genome. */
export async function withIndex(
  genome: PackedGenome,
  indexPath: string | undefined,
  note: (message: string) => void,
): Promise<Reference> {
  if (indexPath !== undefined) {
    const ownedBases = Math.min(16 * genome.words.length, MOST_STORED_BASES);
    let memory: TableMemory | undefined;
    const { genomeChecksum, table } = await readSeedTableFile(indexPath, (...lengths) => {
      memory = new TableMemory(genome, ...lengths, ownedBases);
      return [memory.offsets, memory.places];
    });
    if (genomeChecksum === genome.checksum)
      return { genome, table: table && memory!.complete({ ...table, ownedBases }) };
    note(
      `${indexPath} does not match the genome beside it and was not used; run gerald squash on that folder to renew it`,
    );
  }
  return { genome, table: storedTable(genome) };
}

/** Tables that together own every position once. */
export function tablesOf({ genome, table, passingBases }: Reference): Iterable<SearchTable> {
  return table ? [table] : new PassingTables(genome, passingBases);
}

/** Such a genome is read through once for each batch of reads, so its batches should be large. */
export function isIndexedInPassing(reference: Reference): boolean {
  return reference.table === undefined;
}
