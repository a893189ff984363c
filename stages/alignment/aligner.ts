import type { ByteBuffer } from '../../formats/byte-buffer.js';
import { ElandResultWriter } from './eland-result.js';
import { Genome } from './genome.js';
import type { ReadBatch } from './read-batch.js';
import { tablesOf, type Reference } from './reference.js';
import { SeedHits } from './seed-hits.js';
import { SeedSearch } from './seed-search.js';
import { Seeds } from './seeds.js';

/** Plain data, since it travels to other threads. */
export interface AlignerOptions {
  readonly seedLength: number;
}

/** Searches for a batch of reads, and gives a function that writes one read's result. */
export type Aligner = (reads: ReadBatch) => (read: number, out: ByteBuffer) => void;

export function createAligner(reference: Reference, options: AlignerOptions): Aligner {
  const genome = new Genome(reference.genome);
  const tables = tablesOf(reference);
  const writer = new ElandResultWriter(genome);
  return (reads) => {
    const seeds = new Seeds(reads, options.seedLength);
    const hits = new SeedHits(reads.count, 1);
    for (const table of tables) new SeedSearch(genome, table, seeds, hits).run();
    return (read, out) => writer.write(out, reads, seeds, hits, read);
  };
}
