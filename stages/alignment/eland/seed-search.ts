// Runs the WebAssembly search. Each part of a table has a kernel, whose memory is the part's own.
import { keysOf, ownOffsets, placeLayout, positionMask } from '../../../formats/genome/seed-table.js';
import { instantiate } from '../../../formats/io/kernels.js';
import { copyWhole } from '../../../formats/io/printing.js';
import { windowAt, type Genome } from '../../genome/genome.js';
import { SCRATCH_END, withScratch, type KernelView, type SearchTable } from '../../genome/table-memory.js';
import { plainSeedSearch } from './plain-seed-search.js';
import type { SeedHits } from './seed-hits.js';
import { SEARCHED, type Seeds } from './seeds.js';

const MOST_READS = 512;
const MOST_LISTED = 1 << 15;
/** Where each array starts in a thread's scratch space of 1 MB. */
const SCRATCH = {
  seeds: 0,
  lengths: 32 * MOST_READS,
  counts: 33 * MOST_READS,
  listed: 1 << 16,
  plans: 5 << 16,
  work: 7 << 16,
};

interface Exports {
  setTable(...sizesAndAddresses: number[]): void;
  plan(reads: number, seeds: number, lengths: number, plans: number, work: number): number;
  search(piece: number, mostListed: number, ...addresses: number[]): number;
}

class Kernel {
  readonly exports: Exports;
  /** Of the scratch spaces. */
  readonly bytes: Uint8Array;
  readonly ints: Int32Array;
  /** Tables that take turns in one memory differ only in what it holds, and in this. */
  firstWord = 0;
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;

  constructor(
    private readonly words: Int32Array,
    table: SearchTable,
    { memory, runs, wholeBlocks }: KernelView,
  ) {
    const fetchWindows = (from: number, to: number, count: number): void => this.#fetch(from >> 2, to >> 2, count);
    this.exports = instantiate('stages/alignment/eland/kernels/seed-search', memory, { table: { fetchWindows } });
    this.bytes = new Uint8Array(memory.buffer, 0, SCRATCH_END);
    this.ints = new Int32Array(memory.buffer, 0, SCRATCH_END / 4);
    const { keyLength, step, ownedBases, offsets, places, filter } = table;
    const layout = placeLayout(table);
    const placeBytes = 2 * layout.size;
    this.exports.setTable(
      ...[keyLength, step, placeBytes, layout.basesBefore, layout.basesAfter, positionMask(layout), ownedBases],
      ...[...keysOf(table), filter.length / 2, filter.byteOffset, offsets.byteOffset],
      ...[places.byteOffset - placeBytes * ownOffsets(table)[0], runs.byteOffset, wholeBlocks.byteOffset],
    );
  }

  /** The genome is not in the kernel's memory, or each part would need a copy. */
  #fetch(from: number, to: number, count: number): void {
    const { ints, words, firstWord } = this;
    for (let item = 0; item < 2 * count; item += 2) {
      ints[to + item] = (firstWord + (ints[from + item] >> 4)) & 0xfffffff;
      ints[to + item + 1] = ints[to + item] + 2;
    }
    // A loop this short has many more loads under way at once than the next one would.
    let warmth = 0;
    for (let item = to, end = to + 2 * count; item < end; item += 2)
      warmth ^= words[ints[item]] ^ words[ints[item + 1]];
    this.warmth ^= warmth;
    for (let item = 0; item < 2 * count; item += 2) {
      const position = ints[from + item];
      ints[to + item] = windowAt(words, firstWord + 1, position);
      ints[to + item + 1] = windowAt(words, firstWord, position);
    }
  }
}

const kernels = new WeakMap<WebAssembly.Memory, Kernel>();

function kernelFor({ words }: Genome, table: SearchTable): Kernel {
  const view = table.view!;
  if (!kernels.has(view.memory)) kernels.set(view.memory, new Kernel(words, table, view));
  return Object.assign(kernels.get(view.memory)!, { firstWord: table.firstWord });
}

/** Adds the hits that this table owns. */
export function searchSeeds(genome: Genome, parts: readonly SearchTable[], seeds: Seeds, hits: SeedHits): void {
  if (parts.some(({ view }) => !view)) return plainSeedSearch(genome, parts, seeds, hits);
  const team = parts.map((part) => kernelFor(genome, part));
  const atOnce = Math.min(MOST_READS, Math.floor(MOST_LISTED / (3 * hits.mostListed)));
  withScratch(parts[0].view!.memory, (base) => {
    for (let first = 0; first < seeds.lengths.length; first += atOnce) {
      const reads = Math.min(atOnce, seeds.lengths.length - first);
      const plansEnd = plan(team, base, seeds, first, reads);
      const counts = hits.counts.subarray(3 * first, 3 * (first + reads));
      const addresses = [SCRATCH.lengths, SCRATCH.counts, SCRATCH.listed, SCRATCH.work, SCRATCH.plans];
      // Piece by piece, since counts that fill up early spare the searches that could only add to them.
      for (const piece of [2, 1, 0]) {
        for (const { exports, bytes, ints, firstWord } of team) {
          copyWhole(counts, bytes, base + SCRATCH.counts);
          const found = exports.search(piece, hits.mostListed, ...addresses.map((at) => base + at), plansEnd);
          copyWhole(bytes.subarray(base + SCRATCH.counts, base + SCRATCH.counts + counts.length), counts, 0);
          for (let at = (base + SCRATCH.listed) >> 2, end = at + 2 * found; at < end; at += 2)
            hits.list(2 * first + (ints[at + 1] >> 2), (16 * firstWord + ints[at]) >>> 0, ints[at + 1] & 3);
        }
      }
    }
  });
}

/** The first part knows how common every key is, so it plans for all. Gives where the plans end. */
function plan(
  [planner, ...others]: readonly Kernel[],
  base: number,
  seeds: Seeds,
  first: number,
  reads: number,
): number {
  const { bytes, ints, exports } = planner;
  const lengths = bytes.subarray(base + SCRATCH.lengths, base + SCRATCH.lengths + reads);
  for (let index = 0, to = (base + SCRATCH.seeds) >> 2; index < 8 * reads; index++)
    ints[to + index] = seeds.bits[8 * first + index];
  for (let read = 0; read < reads; read++)
    lengths[read] = seeds.statuses[first + read] === SEARCHED ? seeds.lengths[first + read] : 0;
  const plans = base + SCRATCH.plans;
  const end = exports.plan(reads, base + SCRATCH.seeds, lengths.byteOffset, plans, base + SCRATCH.work);
  for (const other of others) {
    copyWhole(lengths, other.bytes, lengths.byteOffset);
    copyWhole(bytes.subarray(plans, end), other.bytes, plans);
  }
  return end;
}
