import type { Aligner } from '../aligner.js';
import { Genome } from '../../genome/genome.js';
import { tablesOf, type Reference } from '../../genome/reference.js';
import { ElandMultiWriter } from './eland-multi.js';
import { ElandResultWriter } from './eland-result.js';
import { RepeatWords } from './repeat-words.js';
import { SeedHits } from './seed-hits.js';
import { searchSeeds } from './seed-search.js';
import { Seeds, SHORTEST_SEED } from './seeds.js';

export interface ElandOptions {
  readonly method: 'eland';
  readonly seedLength: number;
  /** The most hits to list with 0, 1 and 2 mismatches. With it the outputs are multi and extended; without, the result. */
  readonly mostListed?: readonly number[];
  readonly repeatWords?: readonly string[];
}

export function elandAligner(reference: Reference, { seedLength, mostListed, repeatWords }: ElandOptions): Aligner {
  const genome = new Genome(reference.genome);
  const tables = tablesOf(reference);
  const repeats = repeatWords && new RepeatWords(repeatWords);
  const writer = mostListed ? new ElandMultiWriter(genome, mostListed) : new ElandResultWriter(genome);
  return (reads) => {
    const seeds = new Seeds(reads, seedLength);
    repeats?.mask(reads, seeds);
    const hits = new SeedHits(reads.count, Math.max(1, ...(mostListed ?? [])));
    for (const table of tables) searchSeeds(genome, table, seeds, hits);
    return (read, outputs) => {
      writer.write(outputs, reads, seeds, hits, read);
      return seeds.lengths[read] >= SHORTEST_SEED;
    };
  };
}
