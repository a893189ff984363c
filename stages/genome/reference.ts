// Brings a genome and its index into memory: from the index's files, by building it, or else to be built in passing.
import { existsSync } from 'node:fs';
import { totalmem } from 'node:os';
import { readGenomeFile, type PackedGenome } from '../../formats/genome/packed.js';
import { indexPartPath, readIndexFile, readIndexHeader, type IndexHeader } from '../../formats/genome/seed-table.js';
import { oldIndexNotice } from './genome-source.js';
import { buildTables, PassingTables, shapesOf } from './seed-table.js';
import { emptyTable, joinParts, type SearchTable } from './table-memory.js';
import { needsPassing, passingNotice, type TableLayout } from './table-sizes.js';

/** All that a search needs. Its arrays are shared, so it can be sent to other threads at no cost. */
export interface Reference {
  readonly genome: PackedGenome;
  /** One table, or its parts in order. Undefined for a genome that is indexed in passing. */
  readonly tables: readonly SearchTable[] | undefined;
  /** How such a genome is indexed, if not in the default way. */
  readonly passingLayout?: TableLayout;
}

type Note = (message: string) => void;

/** For a job. Whether the index fits the memory was settled when the job was planned. */
export async function loadReference(genomePath: string, indexPath: string, note: Note): Promise<Reference> {
  return withIndex(await readGenomeFile(genomePath), indexPath, note, { memory: Infinity });
}

/** Builds the index in memory if there is no stored one that fits this genome. `memory` is in bytes. */
export async function withIndex(
  genome: PackedGenome,
  indexPath: string | undefined,
  note: Note,
  { threads = 1, memory = totalmem() }: { readonly threads?: number; readonly memory?: number } = {},
): Promise<Reference> {
  const bases = 16 * genome.words.length;
  if (needsPassing(bases, memory)) {
    note(passingNotice(bases));
    return { genome, tables: undefined };
  }
  const files = indexPath === undefined ? undefined : storedFiles(genome, indexPath, note);
  if (!files) return { genome, tables: await buildTables(genome, shapesOf(genome), { threads }) };
  const tables: SearchTable[] = [];
  for (const { path, header } of files)
    tables.push(...(await readIndexFile(path, header, (shape, length) => emptyTable(genome, shape, length))));
  tables.sort((a, b) => a.part![0] - b.part![0]);
  joinParts(tables);
  return { genome, tables: tables.length > 0 ? tables : undefined };
}

/** The first file says how many tables there are, and numbered files hold those that it does not. */
function storedFiles(
  { checksum }: PackedGenome,
  indexPath: string,
  note: Note,
): { path: string; header: IndexHeader }[] | undefined {
  const first = readIndexHeader(indexPath);
  if (!first) return void note(oldIndexNotice(indexPath));
  const files = [];
  for (let missing = first.tableCount; files.length === 0 || missing > 0;) {
    const path = indexPartPath(indexPath, files.length);
    const header = existsSync(path) ? readIndexHeader(path) : undefined;
    if (header?.genomeChecksum !== checksum || header.tableCount !== first.tableCount) {
      const fault = existsSync(path) ? 'does not match the genome beside it and' : 'is missing, so the index';
      return void note(`${path} ${fault} was not used; run gerald squash on that folder to renew it`);
    }
    files.push({ path, header });
    missing -= header.shapes.length;
  }
  // One whose tables are stretches of the genome would be searched wrongly.
  if (first.tableCount > 1 && !files.every(({ header }) => header.shapes.every(({ part }) => part)))
    return void note(oldIndexNotice(indexPath));
  return files;
}

/** Each table as its parts. Together they own every position once. */
export function tablesOf({ genome, tables, passingLayout }: Reference): Iterable<readonly SearchTable[]> {
  return tables ? [tables] : new PassingTables(genome, passingLayout);
}

/** Such a genome is read through once for each batch of reads, so its batches should be large. */
export function isIndexedInPassing(reference: Reference): boolean {
  return reference.tables === undefined;
}
