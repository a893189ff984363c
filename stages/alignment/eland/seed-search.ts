// Runs the WebAssembly search, whose memory is the table's own.
import { instantiate } from '../../../formats/io/kernels.js';
import type { Genome } from '../../genome/genome.js';
import { withScratch, type SearchTable } from '../../genome/table-memory.js';
import { plainSeedSearch } from './plain-seed-search.js';
import type { SeedHits } from './seed-hits.js';
import { SEARCHED, type Seeds } from './seeds.js';

const READS_AT_ONCE = 64;
/** Where each array starts in a thread's scratch space. There is room for 36 probes and 3 x 254 listed hits a read. */
const SCRATCH = { seeds: 0, lengths: 2048, counts: 2112, candidates: 4096, probes: 8192, listed: 81_920 };

interface Kernel {
  setTable(...addresses: number[]): void;
  setScratch(...addresses: number[]): void;
  search(reads: number, mostListed: number): number;
}

const kernels = new WeakMap<WebAssembly.Memory, Kernel>();

/** Adds the hits that this table owns. */
export function searchSeeds(genome: Genome, table: SearchTable, seeds: Seeds, hits: SeedHits): void {
  const { view } = table;
  if (!view) return plainSeedSearch(genome, table, seeds, hits);
  const { buffer } = view.memory;
  const kernel = kernelFor(view.memory);
  kernel.setTable(
    table.keyLength,
    table.ownedBases,
    table.offsets.byteOffset,
    table.places.byteOffset,
    view.words,
    view.runs,
    view.runCount,
  );
  withScratch(view.memory, (base) => {
    kernel.setScratch(
      ...[SCRATCH.seeds, SCRATCH.lengths, SCRATCH.counts, SCRATCH.probes, SCRATCH.candidates, SCRATCH.listed].map(
        (offset) => base + offset,
      ),
    );
    const bits = new Int32Array(buffer, base + SCRATCH.seeds, 8 * READS_AT_ONCE);
    const lengths = new Uint8Array(buffer, base + SCRATCH.lengths, READS_AT_ONCE);
    const counts = new Uint8Array(buffer, base + SCRATCH.counts, 3 * READS_AT_ONCE);
    const listed = new Int32Array(buffer, base + SCRATCH.listed, 2 * 3 * 254 * READS_AT_ONCE);
    const origin = 16 * table.firstWord;
    for (let first = 0; first < seeds.lengths.length; first += READS_AT_ONCE) {
      const reads = Math.min(READS_AT_ONCE, seeds.lengths.length - first);
      for (let index = 0; index < 8 * reads; index++) bits[index] = seeds.bits[8 * first + index];
      for (let index = 0; index < 3 * reads; index++) counts[index] = hits.counts[3 * first + index];
      for (let read = 0; read < reads; read++)
        lengths[read] = seeds.statuses[first + read] === SEARCHED ? seeds.lengths[first + read] : 0;
      const found = kernel.search(reads, hits.mostListed);
      for (let index = 0; index < 3 * reads; index++) hits.counts[3 * first + index] = counts[index];
      for (let at = 0; at < 2 * found; at += 2)
        hits.list(2 * first + (listed[at + 1] >> 2), origin + listed[at], listed[at + 1] & 3);
    }
  });
}

function kernelFor(memory: WebAssembly.Memory): Kernel {
  if (!kernels.has(memory))
    kernels.set(memory, instantiate<Kernel>('stages/alignment/eland/kernels/seed-search', memory));
  return kernels.get(memory)!;
}
