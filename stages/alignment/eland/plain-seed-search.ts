// Finds every place where a seed has at most two mismatches. Its called bases are cut into three parts, of which one
// at least must match exactly, so the start of each part is looked up. A hit is counted at the first key that matches.
// This is what the kernel is tested against, and what runs where WebAssembly cannot get its memory.
import type { SeedTable } from '../../../formats/genome/seed-table.js';
import type { Genome } from '../../genome/genome.js';
import type { SeedHits } from './seed-hits.js';
import { SEARCHED, type Seeds } from './seeds.js';

export function plainSeedSearch(genome: Genome, table: SeedTable, seeds: Seeds, hits: SeedHits): void {
  for (let read = 0; read < seeds.lengths.length; read++) {
    if (seeds.statuses[read] !== SEARCHED) continue;
    const [forward, reverse] = [seeds.codes(2 * read), seeds.codes(2 * read + 1)];
    searchStrand(genome, table, forward, (position, mismatches) => hits.add(2 * read, position, mismatches));
    if (forward.every((code, offset) => code === reverse[offset])) continue;
    searchStrand(genome, table, reverse, (position, mismatches) => hits.add(2 * read + 1, position, mismatches));
  }
}

function searchStrand(
  genome: Genome,
  table: SeedTable,
  codes: Uint8Array,
  onHit: (position: number, mismatches: number) => void,
): void {
  const { keyLength, offsets, places } = table;
  const [first, end] = [codes.findIndex((code) => code < 4), codes.findLastIndex((code) => code < 4) + 1];
  const cuts = [0, 1, 2, 3].map((part) => first + Math.ceil((part * (end - first)) / 3));
  const keyEnd = (part: number): number => Math.min(cuts[part + 1], cuts[part] + keyLength);
  const mismatchesAt = (start: number, from: number, to: number): number => {
    let count = 0;
    for (let offset = from; offset < to && count < 3; offset++)
      if (codes[offset] < 4 && codes[offset] !== genome.baseAt(start + offset)) count++;
    return count;
  };

  for (let part = 0; part < 3; part++) {
    let keys = [0];
    for (const code of codes.subarray(cuts[part], keyEnd(part))) {
      keys = keys.flatMap((key) => (code < 4 ? [code] : [0, 1, 2, 3]).map((base) => 4 * key + base));
    }
    const span = 4 ** (cuts[part] + keyLength - keyEnd(part));
    for (const key of keys) {
      for (let place = offsets[key * span]; place < offsets[(key + 1) * span]; place++) {
        const position = places[3 * place] - cuts[part];
        const start = 16 * table.firstWord + position;
        const mismatches = mismatchesAt(start, first, end);
        if (mismatches > 2 || position < 0 || position >= table.ownedBases || !genome.isUnbroken(start, codes.length))
          continue;
        if ([0, 1].slice(0, part).every((earlier) => mismatchesAt(start, cuts[earlier], keyEnd(earlier)) > 0))
          onHit(start, mismatches);
      }
    }
  }
}
