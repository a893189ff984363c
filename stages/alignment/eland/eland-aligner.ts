import { qualityFromCounts, SEARCHED, type HitsBuilder } from '../../../formats/alignments/hits.js';
import { Genome } from '../../genome/genome.js';
import { tablesOf, type Reference } from '../../genome/reference.js';
import { addMismatches } from '../places.js';
import type { ReadBatch } from '../read-batch.js';
import { RepeatWords } from './repeat-words.js';
import { SeedHits } from './seed-hits.js';
import { SeedMemo } from './seed-memo.js';
import { searchSeeds } from './seed-search.js';
import { Seeds } from './seeds.js';

const LETTER_N = 78;

export interface ElandOptions {
  readonly method: 'eland';
  readonly seedLength: number;
  /** The most hits to list with 0, 1 and 2 mismatches. Without it, only a unique best hit is listed. */
  readonly mostListed?: readonly number[];
  readonly repeatWords?: readonly string[];
}

/** Finds the seeds' hits, and extends those that are listed over the whole read. */
export function elandSearch(
  reference: Reference,
  { seedLength, mostListed, repeatWords }: ElandOptions,
): (reads: ReadBatch) => (read: number, into: HitsBuilder) => void {
  const genome = new Genome(reference.genome);
  const tables = tablesOf(reference);
  const memo = new SeedMemo();
  const repeats = repeatWords && new RepeatWords(repeatWords);
  return (reads) => {
    const seeds = new Seeds(reads, seedLength);
    repeats?.mask(reads, seeds);
    const found = new SeedHits(reads.count, Math.max(1, ...(mostListed ?? [])));
    memo.around(seeds, found, () => {
      for (const table of tables) searchSeeds(genome, table, seeds, found);
    });
    const lister = new HitLister(genome, reads, seeds, found, mostListed);
    return (read, into) => lister.add(read, into);
  };
}

class HitLister {
  readonly #site = { entry: 0, offset: 0, isReverse: false };
  /** Where in the batch's letters the next N is, from the current read on. */
  #nextBlank = -1;

  constructor(
    private readonly genome: Genome,
    private readonly reads: ReadBatch,
    private readonly seeds: Seeds,
    private readonly found: SeedHits,
    private readonly limits: readonly number[] | undefined,
  ) {}

  add(read: number, into: HitsBuilder): void {
    const { found, limits } = this;
    const status = this.seeds.statuses[read];
    into.addRead(status);
    for (let at = 3 * read; at < 3 * read + 3; at++) into.addCount(status === SEARCHED ? found.counts[at] : 0);
    let hit = found.latest[read];
    if (hit === 0 || status !== SEARCHED) return;
    if (!limits) {
      let best = 0;
      while (found.counts[3 * read + best] === 0) best++;
      if (found.counts[3 * read + best] > 1) return;
      while (found.mismatches(hit) !== best) hit = found.before(hit);
      into.mappingQuality[into.count - 1] = qualityFromCounts(found.counts, 3 * read, 3 * read + 3);
      return this.#extend(read, hit, into);
    }
    const total = found.counts[3 * read] + found.counts[3 * read + 1] + found.counts[3 * read + 2];
    // Most reads have one hit, which needs no list.
    if (total === 1 && limits[found.mismatches(hit)] > 0) this.#extend(read, hit, into);
    else for (const listed of found.listed(read, limits)) this.#extend(read, listed, into);
  }

  #extend(read: number, hit: number, into: HitsBuilder): void {
    const { genome, reads, found } = this;
    const site = this.#site;
    const start = reads.basesStart(read);
    const length = reads.length(read);
    const seedLength = this.seeds.lengths[read];
    site.entry = genome.entryAt(found.position(hit));
    site.isReverse = found.strand(hit) === 1;
    site.offset = found.position(hit) - genome.entries[site.entry].start - (site.isReverse ? length - seedLength : 0);
    into.addHit(site.entry, site.offset, found.strand(hit), found.mismatches(hit));
    if (this.#nextBlank < start) {
      const blank = reads.bytes.indexOf(LETTER_N, start);
      this.#nextBlank = blank < 0 ? reads.bytes.length : blank;
    }
    const isSeedExact = found.mismatches(hit) === 0 && this.#nextBlank >= start + seedLength;
    addMismatches(into, genome, site, reads.bytes, start, length, isSeedExact ? seedLength : 0);
  }
}
