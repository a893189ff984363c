import { readGenomeFile, type PackedGenome } from '../../../formats/genome-file.js';
import { readSeedTableFile, type SeedTable } from '../../../formats/seed-table-file.js';
import { PassingTables, storedTable } from './seed-table.js';

/** All that a search needs. Its arrays are shared, so it can be sent to other threads at no cost. */
export interface Reference {
  readonly genome: PackedGenome;
  /** Undefined for a genome that is indexed in passing. */
  readonly table: SeedTable | undefined;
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
    const { genomeChecksum, table } = await readSeedTableFile(indexPath);
    if (genomeChecksum === genome.checksum) return { genome, table };
    note(
      `${indexPath} does not match the genome beside it and was not used; run gerald squash on that folder to renew it`,
    );
  }
  return { genome, table: storedTable(genome) };
}

/** Tables that together own every position once. */
export function tablesOf({ genome, table, passingBases }: Reference): Iterable<SeedTable> {
  return table ? [table] : new PassingTables(genome, passingBases);
}
