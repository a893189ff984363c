import type { SeedTable } from '../../../formats/genome/seed-table.js';
import type { Genome } from '../../genome/genome.js';
import { BandedAlignment, NO_GAPS, type Alignment } from './banded-alignment.js';
import { Candidates } from './candidates.js';
import { Query } from './query.js';
import { UngappedSearch } from './ungapped-search.js';

/** How many reads are searched together, so that their cache misses overlap. */
export const GROUP_SIZE = 32;

/** Finds every hit of a read within a number of edits. Alignments that start at one place on one strand are one hit. */
export class GappedSearch {
  /** Both strands of each read of a group. */
  readonly #queries = Array.from({ length: 2 * GROUP_SIZE }, (_, index) => new Query(index % 2 === 1));
  readonly #candidates: Candidates;
  readonly #banded: BandedAlignment;
  readonly #ungapped: UngappedSearch;
  readonly #aligned = new Set<number>();

  constructor(
    private readonly genome: Genome,
    private readonly mostGaps: number,
  ) {
    this.#candidates = new Candidates(genome.words);
    this.#banded = new BandedAlignment(genome);
    this.#ungapped = new UngappedSearch(genome);
  }

  load(slot: number, bytes: Uint8Array, start: number, length: number): void {
    this.#queries[2 * slot].load(bytes, start, length);
    this.#queries[2 * slot + 1].load(bytes, start, length);
  }

  /** Announces the next calls of `within`. */
  prepare(table: SeedTable, slots: readonly number[], edits: readonly number[]): void {
    const [queries, limits]: [Query[], number[]] = [[], []];
    slots.forEach((slot, index) => {
      queries.push(this.#queries[2 * slot], this.#queries[2 * slot + 1]);
      limits.push(edits[index], edits[index]);
    });
    this.#candidates.warm(table, queries, limits);
  }

  /** The hits that this table owns, in the genome's order. */
  within(table: SeedTable, slot: number, edits: number): Alignment[] {
    const found: Alignment[] = [];
    const forward = this.#queries[2 * slot];
    const reverse = this.#queries[2 * slot + 1];
    this.#search(table, forward, edits, found);
    if (!isSame(forward, reverse)) this.#search(table, reverse, edits, found);
    if (found.length > 1) found.sort(byPlaceThenMerit);
    const origin = 16 * table.firstWord;
    let kept = 0;
    for (const hit of found) {
      const isRepeat = kept > 0 && found[kept - 1].start === hit.start && found[kept - 1].isReverse === hit.isReverse;
      if (!isRepeat && hit.start >= origin && hit.start < origin + table.ownedBases) found[kept++] = hit;
    }
    return kept === found.length ? found : found.slice(0, kept);
  }

  #search(table: SeedTable, query: Query, edits: number, into: Alignment[]): void {
    if (this.mostGaps === 0 && edits > 0) return this.#ungapped.find(table, query, edits, into);
    const candidates = this.#candidates;
    const origin = 16 * table.firstWord;
    candidates.find(table, query, edits);
    const { found, count } = candidates;
    const isCrowded = count > 16;
    if (isCrowded) this.#aligned.clear();
    for (let index = 0; index < count; index++) {
      const start = origin + found[2 * index];
      if (edits === 0) {
        if (this.genome.isUnbroken(start, query.length))
          into.push({ isReverse: query.isReverse, start, end: start + query.length, distance: 0, gaps: NO_GAPS });
        continue;
      }
      // Several pieces name the same diagonal. Where it lies in one run, once is enough.
      if (this.#isNamedBefore(index, isCrowded) && this.genome.isUnbroken(start, query.length)) continue;
      this.#banded.align(query, start, origin + found[2 * index + 1], edits, this.mostGaps, into);
    }
  }

  #isNamedBefore(index: number, isCrowded: boolean): boolean {
    const { found } = this.#candidates;
    if (isCrowded) return this.#aligned.size === this.#aligned.add(found[2 * index]).size;
    for (let other = 0; other < index; other++) if (found[2 * other] === found[2 * index]) return true;
    return false;
  }
}

function byPlaceThenMerit(a: Alignment, b: Alignment): number {
  return (
    a.start - b.start ||
    +a.isReverse - +b.isReverse ||
    a.distance - b.distance ||
    a.gaps.length - b.gaps.length ||
    a.end - b.end
  );
}

/** A read that is its own reverse complement is searched once. */
function isSame(a: Query, b: Query): boolean {
  for (let offset = 0; offset < a.length; offset++) if (a.codes[offset] !== b.codes[offset]) return false;
  return true;
}
