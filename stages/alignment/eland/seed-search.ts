// Runs the WebAssembly search, whose memory is the table's own.
import { placeLayout } from '../../../formats/genome/seed-table.js';
import { instantiate } from '../../../formats/io/kernels.js';
import type { Genome } from '../../genome/genome.js';
import { viewAddresses, withScratch, type KernelView, type SearchTable } from '../../genome/table-memory.js';
import { plainSeedSearch } from './plain-seed-search.js';
import type { SeedHits } from './seed-hits.js';
import { SEARCHED, type Seeds } from './seeds.js';

const MOST_READS = 512;
const MOST_LISTED = 1 << 15;
/** Where each array starts in a thread's scratch space of 1 MB. */
const SCRATCH = { seeds: 0, lengths: 32 * MOST_READS, counts: 33 * MOST_READS, listed: 1 << 16, work: 5 << 16 };

interface Kernel {
  setTable(...sizesAndAddresses: number[]): void;
  search(reads: number, mostListed: number, ...addresses: number[]): number;
}

const kernels = new WeakMap<WebAssembly.Memory, Kernel>();

/** Adds the hits that this table owns. */
export function searchSeeds(genome: Genome, table: SearchTable, seeds: Seeds, hits: SeedHits): void {
  const { view } = table;
  if (!view) return plainSeedSearch(genome, table, seeds, hits);
  const { buffer } = view.memory;
  const kernel = kernelFor(table, view);
  withScratch(view.memory, (base) => {
    const addresses = Object.values(SCRATCH).map((offset) => base + offset);
    const bits = new Int32Array(buffer, base + SCRATCH.seeds, 8 * MOST_READS);
    const lengths = new Uint8Array(buffer, base + SCRATCH.lengths, MOST_READS);
    const counts = new Uint8Array(buffer, base + SCRATCH.counts, 3 * MOST_READS);
    const listed = new Int32Array(buffer, base + SCRATCH.listed, 2 * MOST_LISTED);
    const origin = 16 * table.firstWord;
    const atOnce = Math.min(MOST_READS, Math.floor(MOST_LISTED / (3 * hits.mostListed)));
    for (let first = 0; first < seeds.lengths.length; first += atOnce) {
      const reads = Math.min(atOnce, seeds.lengths.length - first);
      for (let index = 0; index < 8 * reads; index++) bits[index] = seeds.bits[8 * first + index];
      for (let index = 0; index < 3 * reads; index++) counts[index] = hits.counts[3 * first + index];
      for (let read = 0; read < reads; read++)
        lengths[read] = seeds.statuses[first + read] === SEARCHED ? seeds.lengths[first + read] : 0;
      const found = kernel.search(reads, hits.mostListed, ...addresses);
      for (let index = 0; index < 3 * reads; index++) hits.counts[3 * first + index] = counts[index];
      for (let at = 0; at < 2 * found; at += 2)
        hits.list(2 * first + (listed[at + 1] >> 2), origin + listed[at], listed[at + 1] & 3);
    }
  });
}

/** Tables that take turns in one memory differ only in what it holds. */
function kernelFor(table: SearchTable, view: KernelView): Kernel {
  const known = kernels.get(view.memory);
  if (known) return known;
  const kernel = instantiate<Kernel>('stages/alignment/eland/kernels/seed-search', view.memory);
  const { keyLength, step, ownedBases, offsets, places } = table;
  const { size, basesBefore, basesAfter } = placeLayout(table);
  const addresses = [offsets.byteOffset, places.byteOffset, ...viewAddresses(view)];
  kernel.setTable(keyLength, step, 2 * size, basesBefore, basesAfter, ownedBases, ...addresses);
  kernels.set(view.memory, kernel);
  return kernel;
}
