// Builds a genome's seed tables: to keep, on several threads, or in passing, one after another in the same memory.
import { once } from 'node:events';
import type { PackedGenome } from '../../formats/genome/packed.js';
import { writeIndexFile, type SeedTable, type TableShape } from '../../formats/genome/seed-table.js';
import { startThread } from '../../formats/io/threads.js';
import { emptyTable, joinParts, movedTo, placesLength, type SearchTable } from './table-memory.js';
import { OVERLAP, PASSING_LAYOUT, tableShapes, type TableLayout } from './table-sizes.js';
import { BINS, binsOf, binStarts, cutBins, TableSorter, withKeys, type Bases } from './table-sorter.js';
import { fillFilter } from './word-filter.js';

/** Fewer places than this are sorted before another thread has started. */
const PLACES_PER_THREAD = 2_000_000;

export interface IndexingOptions {
  readonly threads?: number;
  /** Hears how much of the work is done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}

/** One thread's part of building a table. */
export interface TableShare {
  readonly genome: Bases;
  readonly table: SeedTable;
  readonly starts: Int32Array;
  /** Where each thread's bins start, and the last one's end. */
  readonly bins: readonly number[];
  readonly number: number;
}

export function shapesOf(genome: PackedGenome, layout?: TableLayout): TableShape[] {
  return tableShapes(16 * genome.words.length, layout);
}

/** Builds a table, or some of its parts. They are the same for any number of threads. */
export async function buildTables(
  genome: PackedGenome,
  shapes: readonly TableShape[],
  { threads }: IndexingOptions = {},
): Promise<SearchTable[]> {
  if (shapes.length === 0) return [];
  const starts = binStarts(genome, shapes[0]);
  const tables: SearchTable[] = [];
  for (const shape of shapes.map((shape) => withKeys(shape, starts)))
    tables.push(await fill(genome, emptyTable(genome, shape, lengthOf(shape, starts)), starts, { threads }));
  joinParts(tables);
  return tables;
}

/** Writes each part to a file of its own. One is in memory at a time. */
export async function writeEachTable(
  genome: PackedGenome,
  shapes: readonly TableShape[],
  paths: readonly string[],
  { threads, onProgress }: IndexingOptions,
): Promise<void> {
  const starts = binStarts(genome, shapes[0]);
  const parts = shapes.map((shape) => withKeys(shape, starts));
  const room = emptyTable(genome, parts[0], Math.max(...parts.map((shape) => lengthOf(shape, starts))));
  for (const [done, shape] of parts.entries()) {
    const options = { threads, onProgress: (share: number) => onProgress?.((done + share) / shapes.length) };
    const table = { ...room, ...shape, places: room.places.subarray(0, lengthOf(shape, starts)) };
    await writeIndexFile(paths[done], genome.checksum, shapes.length, [await fill(genome, table, starts, options)]);
  }
}

/** Tables for one stretch of the genome after another. Each is overwritten by the next. */
export class PassingTables implements Iterable<readonly SearchTable[]> {
  readonly #shapes: readonly TableShape[];
  readonly #room: SearchTable;

  constructor(
    private readonly genome: PackedGenome,
    layout = PASSING_LAYOUT,
  ) {
    this.#shapes = shapesOf(genome, { ...layout, isPassing: true });
    const [shape] = this.#shapes;
    // It could hold a stretch with no Ns. Pages that stay unused take no memory.
    this.#room = emptyTable(genome, shape, placesLength(shape, Math.ceil((shape.ownedBases + OVERLAP) / shape.step)));
  }

  *[Symbol.iterator](): Iterator<readonly SearchTable[]> {
    for (const { firstWord } of this.#shapes) {
      const table = movedTo(this.genome, this.#room, firstWord);
      new TableSorter(this.genome, table, binStarts(this.genome, table)).fill(0, BINS);
      yield [table];
    }
  }
}

function placeCount(shape: TableShape, starts: Int32Array): number {
  const [first, end] = binsOf(shape);
  return starts[end] - starts[first];
}

function lengthOf(shape: TableShape, starts: Int32Array): number {
  return placesLength(shape, placeCount(shape, starts));
}

async function fill(
  { words, runs }: PackedGenome,
  table: SearchTable,
  starts: Int32Array,
  { threads = 1, onProgress }: IndexingOptions,
): Promise<SearchTable> {
  const genome = { words, runs };
  const total = placeCount(table, starts);
  table.places.fill(0, Math.max(0, placesLength(table, total - 8)));
  const shares = Math.max(1, Math.min(threads, Math.floor(total / PLACES_PER_THREAD)));
  const bins = cutBins(starts, binsOf(table), shares);
  const shareOf = (number: number): TableShare => ({ genome, table, starts, bins, number });
  const helpers = Array.from({ length: shares - 1 }, (_, helper) =>
    once(startThread(new URL('./table-thread.js', import.meta.url), shareOf(helper + 1)), 'exit'),
  );
  // The shares are of one size, so this thread's progress stands for all.
  fillShare(shareOf(0), onProgress);
  await Promise.all(helpers);
  return table;
}

export function fillShare(
  { genome, table, starts, bins, number }: TableShare,
  onProgress?: (share: number) => void,
): void {
  fillFilter(genome, table, number, bins.length - 1);
  new TableSorter(genome, table, starts).fill(bins[number], bins[number + 1], onProgress);
}
