import type { SeedTable } from '../../../formats/seed-table-file.js';
import type { Aligner } from '../aligner.js';
import { Genome } from '../genome/genome.js';
import { tablesOf, type Reference } from '../genome/reference.js';
import { MOST_EDITS } from './banded-alignment.js';
import { GappedSearch } from './gapped-search.js';
import { MapWriter } from './map-line.js';
import { LONGEST_READ, SHORTEST_READ } from './query.js';
import { Strata } from './strata.js';

export interface GemOptions {
  readonly method: 'gem';
  /** A count, or below 1 a share of the read's length. Default: 2 up to 50 bases, then 4%. */
  readonly mostEdits?: number;
  /** How many of the edits may be inserted or deleted bases. Default: all. */
  readonly mostIndels?: number;
  /** Goes on past the best distance. */
  readonly findsAll: boolean;
  readonly mostListed: number;
}

/** Never more than a third of the read: beyond that, anything matches. */
export function editLimit(length: number, mostEdits: number | undefined): number {
  const share = (fraction: number): number => Math.floor(length * fraction + 1e-9);
  const asked = mostEdits === undefined ? Math.max(2, share(0.04)) : mostEdits < 1 ? share(mostEdits) : mostEdits;
  return Math.min(asked, share(1 / 3), MOST_EDITS);
}

export function gemAligner(reference: Reference, options: GemOptions): Aligner {
  const genome = new Genome(reference.genome);
  const tables = tablesOf(reference);
  const search = new GappedSearch(genome, options.mostIndels ?? MOST_EDITS);
  const writer = new MapWriter(genome);
  const limits = Array.from({ length: LONGEST_READ + 1 }, (_, length) => editLimit(length, options.mostEdits));

  /** Most reads have few edits, and fewer edits allow longer pieces; so the limit is raised step by step. */
  const searchTable = (table: SeedTable, strata: Strata): void => {
    for (let edits = options.findsAll ? strata.limit : 0; ; edits = Math.min(strata.limit, Math.max(1, 2 * edits))) {
      const hits = search.within(table, edits);
      for (const hit of hits) strata.add(hit);
      if (hits.length > 0 || edits >= strata.limit) return;
    }
  };

  return (reads) => {
    const strataOf = (read: number): Strata | undefined => {
      const length = reads.length(read);
      return length >= SHORTEST_READ && length <= LONGEST_READ ? new Strata(limits[length], options) : undefined;
    };
    const searchRead = (table: SeedTable, read: number, strata: Strata | undefined): Strata | undefined => {
      if (!strata) return undefined;
      search.load(reads.bytes, reads.basesStart(read), reads.length(read));
      searchTable(table, strata);
      return strata;
    };
    // With one table, a read's hits are written and forgotten before the next is searched.
    const { table } = reference;
    const gathered = table ? [] : Array.from({ length: reads.count }, (_, read) => strataOf(read));
    if (!table) for (const passing of tables) gathered.forEach((strata, read) => searchRead(passing, read, strata));
    return (read, [out]) => {
      const strata = table ? searchRead(table, read, strataOf(read)) : gathered[read];
      writer.write(out, reads, read, strata);
      return strata !== undefined;
    };
  };
}
