// Finds every place where a seed has at most two mismatches, through the search that small RNAs use. This is what the
// kernel is tested against, and what runs where WebAssembly cannot get its memory.
import type { SeedTable } from '../../../formats/genome/seed-table.js';
import type { Genome } from '../../genome/genome.js';
import { SeedIndex } from '../../genome/seed-index.js';
import { Query } from '../gem/query.js';
import { UngappedSearch } from '../gem/ungapped-search.js';
import type { SeedHits } from './seed-hits.js';
import { SEARCHED, type Seeds } from './seeds.js';

const LETTERS = Buffer.from('ACGT');

export function plainSeedSearch(genome: Genome, parts: readonly SeedTable[], seeds: Seeds, hits: SeedHits): void {
  const index = new SeedIndex(genome, parts);
  const search = new UngappedSearch();
  const query = new Query(false);

  /** An N matches any base: those at the ends are cut off, and the others are filled in in every way. */
  const searchStrand = (seed: number, codes: Uint8Array): void => {
    const first = codes.findIndex((code) => code < 4);
    const core = codes.subarray(first, codes.findLastIndex((code) => code < 4) + 1);
    const blanks = [...core.keys()].filter((offset) => core[offset] === 4);
    for (let filling = 0; filling < 4 ** blanks.length; filling++) {
      blanks.forEach((offset, blank) => (core[offset] = (filling >> (2 * blank)) & 3));
      query.load(
        core.map((code) => LETTERS[code]),
        0,
        core.length,
      );
      search.find(index, query, 2, (position, mismatches) => {
        const isFilled = blanks.every((offset) => genome.baseAt(index.inGenome(position) + offset) === core[offset]);
        if (isFilled && index.owns(position - first) && index.isUnbroken(position - first, codes.length))
          hits.add(seed, index.inGenome(position) - first, mismatches);
      });
    }
  };

  for (let read = 0; read < seeds.lengths.length; read++) {
    if (seeds.statuses[read] !== SEARCHED) continue;
    const forward = seeds.codes(2 * read);
    const reverse = seeds.codes(2 * read + 1);
    const isPalindrome = forward.every((code, offset) => code === reverse[offset]);
    searchStrand(2 * read, forward);
    if (!isPalindrome) searchStrand(2 * read + 1, reverse);
  }
}
