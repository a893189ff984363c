// Builds a genome's seed tables: to keep, on several threads, or in passing, one after another in the same memory.
import { once } from 'node:events';
import type { PackedGenome } from '../../formats/genome/packed.js';
import { writeIndexFile, type SeedTable, type TableShape } from '../../formats/genome/seed-table.js';
import { startThread } from '../../formats/io/threads.js';
import { emptyTable, movedTo, placesLength, type SearchTable } from './table-memory.js';
import { OVERLAP, PASSING_LAYOUT, tableShapes, type TableLayout } from './table-sizes.js';
import { BINS, binStarts, TableSorter, type Bases } from './table-sorter.js';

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
  readonly firstBin: number;
  readonly endBin: number;
}

export function shapesOf(genome: PackedGenome, layout?: TableLayout): TableShape[] {
  return tableShapes(16 * genome.words.length, layout);
}

/** The tables are the same for any number of threads. */
export async function buildTables(
  genome: PackedGenome,
  shapes: readonly TableShape[],
  { threads }: IndexingOptions = {},
): Promise<SearchTable[]> {
  const tables: SearchTable[] = [];
  for (const shape of shapes) tables.push(await fill(genome, roomFor(genome, shape), { threads }));
  return tables;
}

/** Writes each table to a file of its own. One is in memory at a time. */
export async function writeEachTable(
  genome: PackedGenome,
  shapes: readonly TableShape[],
  paths: readonly string[],
  { threads, onProgress }: IndexingOptions,
): Promise<void> {
  const room = roomFor(genome, shapes[0]);
  for (const [done, { firstWord }] of shapes.entries()) {
    const options = { threads, onProgress: (share: number) => onProgress?.((done + share) / shapes.length) };
    const table = await fill(genome, movedTo(genome, room, firstWord), options);
    await writeIndexFile(paths[done], genome.checksum, shapes.length, [table]);
  }
}

/** Tables for one stretch of the genome after another. Each is overwritten by the next. */
export class PassingTables implements Iterable<SearchTable> {
  readonly #shapes: readonly TableShape[];
  readonly #room: SearchTable;

  constructor(
    private readonly genome: PackedGenome,
    layout = PASSING_LAYOUT,
  ) {
    this.#shapes = shapesOf(genome, layout);
    this.#room = roomFor(genome, this.#shapes[0]);
  }

  *[Symbol.iterator](): Iterator<SearchTable> {
    for (const { firstWord } of this.#shapes) {
      const table = movedTo(this.genome, this.#room, firstWord);
      new TableSorter(this.genome, table, binStarts(this.genome, table)).fill(0, BINS);
      yield table;
    }
  }
}

/** An empty table that could hold a stretch with no Ns. Pages that stay unused take no memory. */
function roomFor(genome: PackedGenome, shape: TableShape): SearchTable {
  return emptyTable(genome, shape, placesLength(shape, Math.ceil((shape.ownedBases + OVERLAP) / shape.step)));
}

async function fill(
  { words, runs }: PackedGenome,
  room: SearchTable,
  { threads = 1, onProgress }: IndexingOptions,
): Promise<SearchTable> {
  const genome = { words, runs };
  const starts = binStarts(genome, room);
  const total = starts[BINS];
  const table = { ...room, places: room.places.subarray(0, placesLength(room, total)) };
  table.places.fill(0, Math.max(0, placesLength(room, total - 8)));
  const shares = Math.max(1, Math.min(threads, Math.floor(total / PLACES_PER_THREAD)));
  const firstBinOf = (share: number): number =>
    share === shares ? BINS : starts.findIndex((start) => start >= (share * total) / shares);
  const helpers = Array.from({ length: shares - 1 }, (_, helper) => {
    const share: TableShare = {
      genome,
      table,
      starts,
      firstBin: firstBinOf(helper + 1),
      endBin: firstBinOf(helper + 2),
    };
    return once(startThread(new URL('./table-thread.js', import.meta.url), share), 'exit');
  });
  // The shares are of one size, so this thread's progress stands for all.
  new TableSorter(genome, table, starts).fill(0, firstBinOf(1), onProgress);
  await Promise.all(helpers);
  return table;
}
