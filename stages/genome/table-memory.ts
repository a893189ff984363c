// A seed table lives in WebAssembly memory that all threads share, with what else the search kernel reads:
// a busy flag for each scratch space, the scratch spaces, the table or its part, and its stretch of the genome's runs.
import type { PackedGenome } from '../../formats/genome/packed.js';
import { ownOffsets, placeLayout, type SeedTable, type TableShape } from '../../formats/genome/seed-table.js';
import { sharedInts } from '../../formats/io/array-file.js';
import { kernelMemory } from '../../formats/io/kernels.js';
import { OVERLAP } from './table-sizes.js';

const PAGE_BYTES = 1 << 16;
const SCRATCH_SPACES = 128;
const SCRATCH_BYTES = 1 << 20;
export const SCRATCH_END = PAGE_BYTES + SCRATCH_SPACES * SCRATCH_BYTES;
export const BLOCK_BITS = 12;

/** The table's stretch of the genome, in the kernel's memory. Its positions count from the table's first word. */
export interface KernelView {
  readonly memory: WebAssembly.Memory;
  /** How many runs there are, then the start and end of each. */
  readonly runs: Int32Array;
  /** See `wholeBlocksOf`. */
  readonly wholeBlocks: Uint8Array;
}

/** Without a view, the table is in plain shared memory. */
export type SearchTable = SeedTable & { readonly view?: KernelView };

/** The length of `places` for so many places. It is even, and leaves room to load four places at once. */
export function placesLength(shape: TableShape, count: number): number {
  return 2 * Math.ceil((placeLayout(shape).size * (count + 4)) / 2);
}

/** A table with no places yet. */
export function emptyTable(genome: PackedGenome, shape: TableShape, length: number): SearchTable {
  const blockInts = Math.ceil(blockCount(shape) / 4);
  const filterInts = 2 * (shape.filterCells ?? 0);
  const lengths = [filterInts, 4 ** shape.keyLength + 1, length / 2, genome.runs.length + 3, blockInts];
  let address = SCRATCH_END;
  const memory = kernelMemory(lengths.reduce((sum, ints) => sum + 4 * ints, address));
  const [filter, offsets, places, runs, blocks] = lengths.slice(0, memory ? 5 : 3).map((ints) => {
    address += 4 * ints;
    return memory ? new Int32Array(memory.buffer, address - 4 * ints, ints) : sharedInts(ints);
  });
  const view = memory && {
    memory,
    runs,
    wholeBlocks: new Uint8Array(memory.buffer, blocks.byteOffset, blocks.byteLength),
  };
  const table = { ...shape, filter, offsets, places: new Uint16Array(places.buffer, places.byteOffset, length), view };
  return movedTo(genome, table, shape.firstWord);
}

/** The same memory, for the stretch of the genome that starts at this word. */
export function movedTo(genome: PackedGenome, table: SearchTable, firstWord: number): SearchTable {
  const moved = { ...table, firstWord };
  if (!table.view) return moved;
  const { runs, wholeBlocks } = table.view;
  const stretches = stretchesOf(genome, moved);
  runs[0] = stretches.length;
  runs.set(stretches.flat(), 1);
  wholeBlocks.set(wholeBlocksOf(genome, moved));
  return moved;
}

/** Gives the first part of a table the offsets of all the others. */
export function joinParts([first, ...others]: readonly SeedTable[]): void {
  for (const other of others) if (other.keys) first.offsets.set(ownOffsets(other), other.keys[0]);
}

/** The valid bases that a table covers, as starts and ends counted from its first word. */
export function stretchesOf({ runs }: Pick<PackedGenome, 'runs'>, shape: TableShape): [number, number][] {
  const stretches: [number, number][] = [];
  for (let run = 0; run < runs.length; run += 2) {
    const start = Math.max(0, runs[run] - 16 * shape.firstWord);
    const end = Math.min(shape.ownedBases + OVERLAP, runs[run + 1] - 16 * shape.firstWord);
    if (start < end) stretches.push([start, end]);
  }
  return stretches;
}

/** The same stretches as the first and the end of their places' positions, divided by the table's step. */
export function stepsOf(genome: Pick<PackedGenome, 'runs'>, shape: TableShape): [number, number][] {
  const divided = (position: number): number => Math.ceil(position / shape.step) | 0;
  return stretchesOf(genome, shape).map(([start, end]) => [divided(start), divided(end)]);
}

function blockCount({ ownedBases }: TableShape): number {
  return ((ownedBases + OVERLAP) >>> BLOCK_BITS) + 3;
}

/** For each block of positions from block -1 on: 1 if what starts there is the table's own, and is far from an edge. */
export function wholeBlocksOf(genome: Pick<PackedGenome, 'runs'>, shape: TableShape): Uint8Array {
  const blocks = new Uint8Array(blockCount(shape));
  for (const [start, end] of stretchesOf(genome, shape))
    blocks.fill(1, 1 + Math.ceil(start / 2 ** BLOCK_BITS), 1 + (Math.max(0, end - OVERLAP) >>> BLOCK_BITS));
  return blocks;
}

/** Lends the address of a scratch space that no other thread is using. The first part's flags serve for all parts. */
export function withScratch(memory: WebAssembly.Memory, use: (address: number) => void): void {
  const busy = new Int32Array(memory.buffer, 0, SCRATCH_SPACES);
  let space = 0;
  while (Atomics.exchange(busy, space, 1) === 1) space = (space + 1) % SCRATCH_SPACES;
  try {
    use(PAGE_BYTES + space * SCRATCH_BYTES);
  } finally {
    Atomics.store(busy, space, 0);
  }
}
