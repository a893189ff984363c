// How a genome is cut into tables, and what they take. Planning uses this before the genome is read.
import { placeLayout, type TableShape } from '../../formats/genome/seed-table.js';

/** How far a table reaches past the bases that it owns: more than the longest alignment. */
export const OVERLAP = 2048;
/** Up to this size every position has a place, which is fastest. Above it, every third has. */
const MOST_DENSE_BASES = 100_000_000;
const SPARSE_STEP = 3;
/** Such a table takes 3 GB, and one WebAssembly memory holds 4. A larger genome's is cut into parts. */
const MOST_TABLE_BASES = 800_000_000;
/** How much of a genome is indexed at a time where its whole index does not fit the memory. */
const PASSING_BASES = 200_000_000;
/** What a sparse table has for its offsets and its word filter, so that it stays under 4 bytes a base. */
const SPARE_BYTES = 0.32;
const SHORTEST_KEY = 5;
const LONGEST_KEY = 12;

export interface TableLayout {
  readonly step: number;
  readonly mostBases: number;
  /** Each table is for one stretch of the genome. It gets no word filter, which pays only over many reads. */
  readonly isPassing?: boolean;
}

export function storedLayout(bases: number): TableLayout {
  return { step: bases > MOST_DENSE_BASES ? SPARSE_STEP : 1, mostBases: MOST_TABLE_BASES };
}

export const PASSING_LAYOUT: TableLayout = { step: SPARSE_STEP, mostBases: PASSING_BASES, isPassing: true };

/**
 * Tables or parts of one size that together hold a genome of so many positions. A stored table is cut by key, so
 * that each word is looked up once, and not once in every stretch of the genome.
 */
export function tableShapes(bases: number, { step, mostBases, isPassing } = storedLayout(bases)): TableShape[] {
  const count = Math.max(1, Math.ceil(bases / mostBases));
  const words = Math.max(1, Math.ceil(bases / 16 / (isPassing ? count : 1)));
  const ownedBases = 16 * words;
  // One to four places a key; but a sparse table's offsets may take only half of what it has to spare.
  const keys = step === 1 ? ownedBases : ownedBases / 25;
  const keyLength = Math.max(SHORTEST_KEY, Math.min(LONGEST_KEY, Math.floor(Math.log2(keys) / 2)));
  const whole = { keyLength, step, firstWord: 0, ownedBases };
  if (isPassing) return Array.from({ length: count }, (_, table) => ({ ...whole, firstWord: table * words }));
  // Where keys are shorter, most have too few places for a filter to pay.
  if (step === 1) return [keyLength < LONGEST_KEY ? whole : { ...whole, filterCells: ownedBases / 8 }];
  const spare = SPARE_BYTES * ownedBases;
  const filterCells = Math.ceil(Math.max(spare - offsetBytes(keyLength, count), spare / 2) / 8 / count);
  if (count === 1) return [{ ...whole, filterCells }];
  return Array.from({ length: count }, (_, part) => ({ ...whole, filterCells, part: [part, count] }));
}

/** The first part has those of all keys, and the others their own. */
function offsetBytes(keyLength: number, parts: number): number {
  return 4 * 4 ** keyLength * (2 - 1 / parts);
}

/** Of one part, if it has several. */
function tableBytes(shape: TableShape): number {
  const { keyLength, step, ownedBases, filterCells = 0, part: [, parts] = [0, 1] } = shape;
  return (offsetBytes(keyLength, parts) + (2 * placeLayout(shape).size * ownedBases) / step) / parts + 8 * filterCells;
}

export interface IndexMemory {
  /** To build one table. */
  readonly indexing: number;
  /** To hold the genome and its tables. */
  readonly shared: number;
  readonly perThread: number;
}

/** About how many bytes a genome of this size takes. */
export function memoryFor(bases: number, isPassing = false): IndexMemory {
  const shapes = tableShapes(bases, isPassing ? PASSING_LAYOUT : undefined);
  const table = tableBytes(shapes[0]);
  const building = 1.25 * table;
  if (isPassing) return { indexing: 0, shared: bases / 4, perThread: building + 2 ** 30 };
  return { indexing: bases / 4 + building, shared: bases / 4 + shapes.length * table, perThread: 2 ** 26 };
}

/** Whether so many bytes are too few to search a whole index, and indexing in passing would take less. */
export function needsPassing(bases: number, memory: number): boolean {
  const [stored, passing] = [false, true].map((isPassing) => memoryFor(bases, isPassing));
  const needed = stored.shared + stored.perThread;
  return bases > MOST_DENSE_BASES && needed > memory && passing.shared + passing.perThread < needed;
}

export function passingNotice(bases: number): string {
  const { shared, perThread } = memoryFor(bases);
  const gigabytes = Math.ceil((shared + perThread) / 2 ** 30);
  return `the genome's index needs about ${gigabytes} GB of memory; with less, the genome is indexed piece by piece for each batch of reads, which is much slower`;
}
