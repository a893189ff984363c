// GEM's search of a batch of reads: which of them go to which table, with how many edits, and in what order.
import type { PackedGenome } from '../../../formats/genome/packed.js';
import { Genome } from '../../genome/genome.js';
import { isIndexedInPassing, tablesOf, type Reference } from '../../genome/reference.js';
import { SeedIndex } from '../../genome/seed-index.js';
import type { ReadBatch } from '../read-batch.js';
import { MOST_EDITS, NO_GAPS } from './banded-alignment.js';
import { pieceStart } from './candidates.js';
import { ExactSearch } from './exact-search.js';
import { GappedSearch } from './gapped-search.js';
import { LONGEST_READ, Query, SHORTEST_READ } from './query.js';
import { RivalSearch, type Rivals } from './rivals.js';
import { Strata, type StrataOptions } from './strata.js';
import { MOST_FILTERED_BASES, MOST_FILTERED_MISMATCHES, StartFilter } from './start-filter.js';
import { UngappedSearch } from './ungapped-search.js';

/** How many reads are searched together, so that their cache misses overlap. */
const GROUP_SIZE = 32;
/** Filing so many bases in a `StartFilter` takes about as long as searching for one read. */
const BASES_FOR_A_READ = 25;

export interface GemOptions {
  readonly method: 'gem';
  /** A count, or below 1 a share of the read's length. Default: 2 up to 50 bases, then 4%. */
  readonly mostEdits?: number;
  /** How many of the edits may be inserted or deleted bases. Default: all. */
  readonly mostIndels?: number;
  /** Goes on past the best distance. */
  readonly findsAll: boolean;
  readonly mostListed: number;
  /** Works out mapping qualities, which takes a look past the best distance. */
  readonly ratesPlaces?: boolean;
}

/** Never more than a third of the read: beyond that, anything matches. */
export function editLimit(length: number, mostEdits: number | undefined): number {
  const share = (fraction: number): number => Math.floor(length * fraction + 1e-9);
  const asked = mostEdits === undefined ? Math.max(2, share(0.04)) : mostEdits < 1 ? share(mostEdits) : mostEdits;
  return Math.min(asked, share(1 / 3), MOST_EDITS);
}

type SearchOptions = Omit<GemOptions, 'method'> & StrataOptions;

/** Reads that are searched together. One that is too short or too long has no strata. */
interface Group {
  /** False for a read that is not searched, or is known to have no place. */
  readonly isSought: readonly boolean[];
  readonly first: number;
  readonly strata: readonly (Strata | undefined)[];
  rivals?: readonly (Rivals | undefined)[];
}

/** Gives a function to call for each read of a batch in turn. That gives undefined for a read that is not searched. */
export function gemSearch(
  reference: Reference,
  options: SearchOptions,
): (reads: ReadBatch) => (read: number) => Strata | undefined {
  const genome = new Genome(reference.genome);
  const tables = tablesOf(reference);
  const search = new GroupSearch(reference.genome, genome, options);
  if (isIndexedInPassing(reference))
    return (reads) => {
      const groups = Array.from({ length: Math.ceil(reads.count / GROUP_SIZE) }, (_, group) =>
        search.newGroup(reads, group * GROUP_SIZE),
      );
      const pass = (work: (index: SeedIndex, group: Group) => void): void => {
        for (const table of tables) {
          const index = new SeedIndex(genome, table);
          for (const group of groups) work(index, search.load(reads, group));
        }
      };
      pass((index, group) => search.findHits(index, group));
      if (options.ratesPlaces) {
        pass((index, group) => search.findRivals(index, reads, group));
        for (const group of groups) search.rate(reads, search.load(reads, group));
      }
      return (read) => groups[Math.floor(read / GROUP_SIZE)].strata[read % GROUP_SIZE];
    };

  // A group's hits are written and forgotten before the next is searched.
  const [table] = tables;
  const index = new SeedIndex(genome, table);
  let group: Group;
  return (reads) => (read) => {
    if (read % GROUP_SIZE === 0) {
      group = search.load(reads, search.newGroup(reads, read));
      search.findHits(index, group);
      if (options.ratesPlaces) {
        search.findRivals(index, reads, group);
        search.rate(reads, group);
      }
    }
    return group.strata[read % GROUP_SIZE];
  };
}

/** Its methods work on the group that was loaded last. */
class GroupSearch {
  /** Both strands of each read. */
  readonly #queries = Array.from({ length: 2 * GROUP_SIZE }, (_, slot) => new Query(slot % 2 === 1));
  /** For each read, the edits of the search under way, or one less than its pieces; -1 for none. */
  readonly #edits = new Int32Array(GROUP_SIZE);
  readonly #keys = new Int32Array(1 << 10);
  readonly #limits: Uint8Array;
  readonly #exact = new ExactSearch();
  readonly #gapped: GappedSearch;
  readonly #ungapped = new UngappedSearch();
  readonly #rivals: RivalSearch;
  /** By limit, for the reads that the filter rules out. */
  readonly #withoutHits: readonly Strata[];
  readonly #isRuledOut = new Uint8Array(GROUP_SIZE);
  #filter: StartFilter | undefined;
  #readsSeen = 0;

  constructor(
    private readonly packed: PackedGenome,
    private readonly genome: Genome,
    private readonly options: SearchOptions,
  ) {
    this.#limits = Uint8Array.from({ length: LONGEST_READ + 1 }, (_, length) => editLimit(length, options.mostEdits));
    this.#gapped = new GappedSearch(genome, options.mostIndels ?? MOST_EDITS);
    this.#rivals = new RivalSearch(genome);
    this.#withoutHits = Array.from({ length: MOST_FILTERED_MISMATCHES + 1 }, (_, limit) => new Strata(limit, options));
  }

  newGroup(reads: ReadBatch, first: number): Group {
    const count = Math.min(GROUP_SIZE, reads.count - first);
    const strata: (Strata | undefined)[] = [];
    const isSought: boolean[] = [];
    this.#startFilter()?.judge(reads, first, count, this.#isRuledOut);
    for (let read = 0; read < count; read++) {
      const length = reads.length(first + read);
      const isSearched = length >= SHORTEST_READ && length <= LONGEST_READ;
      const limit = isSearched ? this.#limits[length] : 0;
      const isRuledOut = this.#isRuledOut[read] === 1 && limit <= MOST_FILTERED_MISMATCHES;
      if (!isSearched) strata.push(undefined);
      else strata.push(isRuledOut ? this.#withoutHits[limit] : new Strata(limit, this.options));
      isSought.push(isSearched && !isRuledOut);
    }
    return { first, strata, isSought, rivals: undefined };
  }

  /** It is made once there have been enough reads to pay for it. */
  #startFilter(): StartFilter | undefined {
    const { genome, options } = this;
    if (options.mostIndels !== 0 || options.ratesPlaces || genome.size > MOST_FILTERED_BASES) return undefined;
    this.#readsSeen += GROUP_SIZE;
    return (this.#filter ??= StartFilter.of(this.packed, this.#readsSeen > genome.size / BASES_FOR_A_READ));
  }

  load(reads: ReadBatch, group: Group): Group {
    for (let slot = 0; slot < 2 * group.strata.length; slot++) {
      const read = group.first + (slot >> 1);
      if (group.isSought[slot >> 1]) this.#queries[slot].load(reads.bytes, reads.basesStart(read), reads.length(read));
    }
    return group;
  }

  /** Most reads have few edits, and fewer edits allow longer pieces; so the limit is raised step by step. */
  findHits(index: SeedIndex, { strata, isSought }: Group): void {
    const edits = this.#edits.fill(-1);
    let left = 0;
    for (let read = 0; read < strata.length; read++) {
      if (!isSought[read]) continue;
      edits[read] = this.options.findsAll ? strata[read]!.limit : 0;
      strata[read]!.least = 0;
      left++;
    }
    while (left > 0) {
      this.#searchEach(index, (query, read) => this.#findWithin(index, query, edits[read], strata[read]!));
      // A hit lowers the limit to its own distance.
      for (let read = 0; read < strata.length; read++) {
        if (edits[read] < 0) continue;
        const { limit } = strata[read]!;
        strata[read]!.least = edits[read] + 1;
        edits[read] = edits[read] < limit ? Math.min(limit, Math.max(1, 2 * edits[read])) : -1;
        if (edits[read] < 0) left--;
      }
    }
  }

  #findWithin(index: SeedIndex, query: Query, edits: number, strata: Strata): void {
    if (edits === 0) return this.#exact.find(index, query, strata);
    if (this.options.mostIndels !== 0) return this.#gapped.find(index, query, edits, strata);
    this.#ungapped.find(index, query, edits, (position, distance) => {
      const start = index.inGenome(position);
      if (index.owns(position) && strata.count(distance, start))
        strata.keep({ isReverse: query.isReverse, start, end: start + query.length, distance, gaps: NO_GAPS });
    });
  }

  findRivals(index: SeedIndex, reads: ReadBatch, group: Group): void {
    const rivals = (group.rivals ??= group.strata.map((strata, read) => {
      const best = strata?.unique();
      return best && this.#rivals.start(best, reads.length(group.first + read));
    }));
    for (let read = 0; read < GROUP_SIZE; read++) this.#edits[read] = (rivals[read]?.pieces ?? 0) - 1;
    const scores = reads.phredScores();
    this.#searchEach(index, (query, read) => {
      this.#rivals.setScores(scores, reads.basesStart(group.first + read));
      this.#rivals.find(index, query, rivals[read]!);
    });
  }

  rate(reads: ReadBatch, { first, strata, rivals }: Group): void {
    rivals!.forEach((found, read) => {
      if (!found) return;
      this.#rivals.setScores(reads.phredScores(), reads.basesStart(first + read));
      strata[read]!.mappingQuality = this.#rivals.mappingQuality(
        this.#queries[2 * read + +found.best.isReverse],
        found,
      );
    });
  }

  /** For each strand of the reads that have `#edits`. A read that is its own reverse complement has one strand. */
  #searchEach(index: SeedIndex, search: (query: Query, read: number) => void): void {
    this.#warm(index);
    for (let read = 0; read < GROUP_SIZE; read++) {
      if (this.#edits[read] < 0) continue;
      const forward = this.#queries[2 * read];
      const reverse = this.#queries[2 * read + 1];
      search(forward, read);
      if (!reverse.equals(forward)) search(reverse, read);
    }
  }

  #warm(index: SeedIndex): void {
    const keys = this.#keys;
    let count = 0;
    for (let slot = 0; slot < 2 * GROUP_SIZE; slot++) {
      const edits = this.#edits[slot >> 1];
      const { length, windows } = this.#queries[slot];
      for (let piece = 0; piece <= edits && count + index.step <= keys.length; piece++) {
        const start = pieceStart(length, edits, piece);
        for (let at = start; at < start + index.step; at++) keys[count++] = windows[at] >>> (32 - 2 * index.keyLength);
      }
    }
    index.warm(keys, count);
  }
}
