// A seed table lives in WebAssembly memory that all threads share, with what else the search kernel reads:
// a busy flag for each scratch space, the scratch spaces, the table, and its stretch of the genome's words and runs.
import type { PackedGenome } from '../../formats/genome/packed.js';
import { placeLayout, type SeedTable, type TableShape } from '../../formats/genome/seed-table.js';
import { sharedInts } from '../../formats/io/array-file.js';
import { kernelMemory } from '../../formats/io/kernels.js';
import { OVERLAP } from './table-sizes.js';

const PAGE_BYTES = 1 << 16;
const SCRATCH_SPACES = 128;
const SCRATCH_BYTES = 1 << 20;
const MARGIN_WORDS = 4;
export const BLOCK_BITS = 12;

/** The table's stretch of the genome, in the kernel's memory. Its positions count from the table's first word. */
export interface KernelView {
  readonly memory: WebAssembly.Memory;
  /** With `MARGIN_WORDS` more on either side. */
  readonly words: Int32Array;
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
  const wordCount = (shape.ownedBases + OVERLAP) / 16 + 2 * MARGIN_WORDS;
  const blockInts = Math.ceil(blockCount(shape) / 4);
  const lengths = [4 ** shape.keyLength + 1, length / 2, wordCount, genome.runs.length + 3, blockInts];
  let address = PAGE_BYTES + SCRATCH_SPACES * SCRATCH_BYTES;
  const memory = kernelMemory(lengths.reduce((sum, ints) => sum + 4 * ints, address));
  const [offsets, places, words, runs, blocks] = lengths.slice(0, memory ? 5 : 2).map((ints) => {
    address += 4 * ints;
    return memory ? new Int32Array(memory.buffer, address - 4 * ints, ints) : sharedInts(ints);
  });
  const view = memory && {
    memory,
    words,
    runs,
    wholeBlocks: new Uint8Array(memory.buffer, blocks.byteOffset, blocks.byteLength),
  };
  const table = { ...shape, offsets, places: new Uint16Array(places.buffer, places.byteOffset, length), view };
  return movedTo(genome, table, shape.firstWord);
}

/** The same memory, for the stretch of the genome that starts at this word. */
export function movedTo(genome: PackedGenome, table: SearchTable, firstWord: number): SearchTable {
  const moved = { ...table, firstWord };
  if (!table.view) return moved;
  const { words, runs, wholeBlocks } = table.view;
  const from = firstWord - MARGIN_WORDS;
  words.set(genome.words.subarray(Math.max(0, from), from + words.length), Math.max(0, -from));
  const stretches = stretchesOf(genome, moved);
  runs[0] = stretches.length;
  runs.set(stretches.flat(), 1);
  wholeBlocks.set(wholeBlocksOf(genome, moved));
  return moved;
}

/** Of the table's first word of the genome, its runs, and its block 0. */
export function viewAddresses({ words, runs, wholeBlocks }: KernelView): number[] {
  return [words.byteOffset + 4 * MARGIN_WORDS, runs.byteOffset, wholeBlocks.byteOffset + 1];
}

/** The valid bases that a table covers, as starts and ends counted from its first word. */
export function stretchesOf({ runs }: Pick<PackedGenome, 'runs'>, shape: TableShape): [number, number][] {
  const stretches: [number, number][] = [];
  for (let run = 0; run < runs.length; run += 2) {
    const start = Math.max(0, runs[run] - 16 * shape.firstWord);
    const end = Math.min(shape.ownedBases + OVERLAP, runs[run + 1] - 16 * shape.firstWord);
    if (start < end) stretches.push([start | 0, end | 0]);
  }
  return stretches;
}

function blockCount({ ownedBases }: TableShape): number {
  return ((ownedBases + OVERLAP) >> BLOCK_BITS) + 3;
}

/** For each block of positions from block -1 on: 1 if what starts there is the table's own, and is far from an edge. */
export function wholeBlocksOf(genome: Pick<PackedGenome, 'runs'>, shape: TableShape): Uint8Array {
  const blocks = new Uint8Array(blockCount(shape));
  for (const [start, end] of stretchesOf(genome, shape))
    blocks.fill(1, 2 + ((start - 1) >> BLOCK_BITS), 1 + (Math.max(0, end - OVERLAP) >> BLOCK_BITS));
  return blocks;
}

/** Lends the address of a scratch space that no other thread is using. */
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
