import type { SeedTable } from '../../formats/genome/seed-table.js';
import { Genome } from '../genome/genome.js';
import { tablesOf, type Reference } from '../genome/reference.js';
import type { ReadBatch } from './read-batch.js';
import { MOST_EDITS } from './gem/banded-alignment.js';
import { GappedSearch, GROUP_SIZE } from './gem/gapped-search.js';
import { LONGEST_READ, SHORTEST_READ } from './gem/query.js';
import { Strata, type StrataOptions } from './gem/strata.js';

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

/** Gives a function to call for each read of a batch in turn. That gives undefined for a read that is not searched. */
export function gemSearch(
  reference: Reference,
  options: Omit<GemOptions, 'method'> & StrataOptions,
): (reads: ReadBatch) => (read: number) => Strata | undefined {
  const genome = new Genome(reference.genome);
  const tables = tablesOf(reference);
  const search = new GappedSearch(genome, options.mostIndels ?? MOST_EDITS);
  const limits = Uint8Array.from({ length: LONGEST_READ + 1 }, (_, length) => editLimit(length, options.mostEdits));

  const strataOf = (reads: ReadBatch, first: number): (Strata | undefined)[] => {
    const group: (Strata | undefined)[] = [];
    for (let read = first; read < first + GROUP_SIZE && read < reads.count; read++) {
      const length = reads.length(read);
      group.push(length >= SHORTEST_READ && length <= LONGEST_READ ? new Strata(limits[length], options) : undefined);
    }
    return group;
  };

  /** Most reads have few edits, and fewer edits allow longer pieces; so the limit is raised step by step. */
  const searchGroup = (
    table: SeedTable,
    reads: ReadBatch,
    first: number,
    group: readonly (Strata | undefined)[],
  ): void => {
    let slots: number[] = [];
    group.forEach((strata, slot) => {
      if (strata) search.load(slot, reads.bytes, reads.basesStart(first + slot), reads.length(first + slot));
      if (strata) slots.push(slot);
    });
    for (let step = options.findsAll ? MOST_EDITS : 0; slots.length > 0; step = Math.max(1, 2 * step)) {
      const edits = slots.map((slot) => Math.min(step, group[slot]!.limit) | 0);
      search.prepare(table, slots, edits);
      slots = slots.filter((slot, index) => {
        const hits = search.within(table, slot, edits[index]);
        for (const hit of hits) group[slot]!.add(hit);
        return hits.length === 0 && step < group[slot]!.limit;
      });
    }
  };

  return (reads) => {
    // With one table, a group's hits are written and forgotten before the next is searched.
    const { table } = reference;
    const groups = Array.from({ length: table ? 0 : Math.ceil(reads.count / GROUP_SIZE) }, (_, index) =>
      strataOf(reads, index * GROUP_SIZE),
    );
    if (!table)
      for (const passing of tables)
        groups.forEach((group, index) => searchGroup(passing, reads, index * GROUP_SIZE, group));
    let group: (Strata | undefined)[] = [];
    return (read) => {
      const slot = read % GROUP_SIZE;
      if (slot === 0) group = table ? strataOf(reads, read) : groups[read / GROUP_SIZE];
      if (slot === 0 && table) searchGroup(table, reads, read, group);
      return group[slot];
    };
  };
}
