// `.index`, our own: where each short word occurs in a genome. A large genome's table is cut into parts by key, which
// may be spread over several files. Version 1 had one unsorted table of 12 bytes a base; of that, only the header is read.
import { readArrayFile, readArrayHeader, writeArrayFile } from '../io/array-file.js';
import { InputError } from '../io/input-error.js';

const FORMAT = { kind: 'index', version: 2 };

/**
 * A key with more places than this has them sorted by the `FIRST_SORTED` bases after it. Where more than this many
 * share those too, they are sorted by the next `THEN_SORTED`.
 */
export const MOST_UNSORTED = 16;
export const FIRST_SORTED = 12;
export const THEN_SORTED = 15;

/**
 * A place is one number, kept in `size` pieces of 16 bits with the lowest first. Its top bits are the bases before its
 * key, followed by those after the key. Its lowest bits are its position, divided by the table's step.
 */
export interface PlaceLayout {
  readonly size: number;
  readonly basesBefore: number;
  readonly basesAfter: number;
  readonly positionBits: number;
}

const DENSE_PLACE: PlaceLayout = { size: 6, basesBefore: 12, basesAfter: 20, positionBits: 28 };
const SPARSE_PLACE: PlaceLayout = { size: 5, basesBefore: 14, basesAfter: 12, positionBits: 28 };
const FAR_PLACE: PlaceLayout = { size: 5, basesBefore: 12, basesAfter: 12, positionBits: 31 };

export function placeLayout({ step, part }: TableShape): PlaceLayout {
  return part ? FAR_PLACE : step === 1 ? DENSE_PLACE : SPARSE_PLACE;
}

export function positionMask({ positionBits }: PlaceLayout): number {
  return (-1 >>> (32 - positionBits)) | 0;
}

/**
 * A word filter tells that most words, of a key and the `FILTER_AFTER` bases after it, have no place. It is a Bloom
 * filter in cells of 64 bits. A hash of the word without the key's last `FILTER_FREE` bases picks a cell, and three
 * turns of it. In each turn, those last bases number a bit. So one cell answers for all 64 endings of a key.
 */
export const FILTER_FREE = 3;
export const FILTER_AFTER = 6;

export interface TableShape {
  readonly keyLength: number;
  /** Only the positions that are multiples of this have a place. */
  readonly step: number;
  /** Positions count from the start of this word of the genome. Those from 2^31 on may be held as negative numbers. */
  readonly firstWord: number;
  /** Hits that start from position 0 up to here are this table's. It has places beyond, for those near the end. */
  readonly ownedBases: number;
  /** Absent for a table with no word filter. */
  readonly filterCells?: number;
  /** Which of so many parts this is, from 0. Each has about as many places. Absent for a whole table. */
  readonly part?: readonly [number: number, count: number];
  /** A part's first key and the one after its last, once they are known. */
  readonly keys?: readonly [first: number, end: number];
}

/** The places in one stretch of a genome, sorted by the key: the bases that start there. Or one part of those. */
export interface SeedTable extends TableShape {
  /** The places with key k are numbers `offsets[k]` to `offsets[k + 1] - 1`. A part may know only its own keys. */
  readonly offsets: Int32Array;
  /** From the first place of its first key on. */
  readonly places: Uint16Array;
  /** Two numbers for each cell, the lower first. */
  readonly filter: Int32Array;
}

export function keysOf({ keys, keyLength }: TableShape): readonly [first: number, end: number] {
  return keys ?? [0, 4 ** keyLength];
}

/** Those of its own keys, and of the key after them. */
export function ownOffsets(table: SeedTable): Int32Array {
  const [first, end] = keysOf(table);
  return table.offsets.subarray(first, end + 1);
}

export interface IndexHeader {
  readonly genomeChecksum: string;
  /** How many tables or parts the genome has, in all its files. None means that it is to be indexed in passing. */
  readonly tableCount: number;
  readonly shapes: readonly TableShape[];
}

/** The position of the key of the place that starts at this index, divided by the table's step. */
export function stepsAt(places: Uint16Array, at: number, mask: number): number {
  return (places[at] | (places[at + 1] << 16)) & mask;
}

/** File 0 has the index's own name. */
export function indexPartPath(indexPath: string, part: number): string {
  return part === 0 ? indexPath : `${indexPath}.${part}`;
}

/** The file holds 32-bit numbers, so `places` must have an even length. */
function arraysOf(table: SeedTable): Int32Array[] {
  const { places } = table;
  return [ownOffsets(table), new Int32Array(places.buffer, places.byteOffset, places.length / 2)];
}

/** Each table's offsets and places, and then the filters of those that have one. */
function storedArrays(tables: readonly SeedTable[]): Int32Array[] {
  return [...tables.flatMap(arraysOf), ...tables.map(({ filter }) => filter).filter(({ length }) => length > 0)];
}

export function writeIndexFile(
  path: string,
  genomeChecksum: string,
  tableCount: number,
  tables: readonly SeedTable[],
): Promise<void> {
  const shapes = tables.map(({ keyLength, step, firstWord, ownedBases, filterCells, part, keys }) => ({
    keyLength,
    step,
    firstWord,
    ownedBases,
    filterCells,
    part,
    keys,
  }));
  return writeArrayFile(path, FORMAT, { genomeChecksum, tableCount, shapes }, storedArrays(tables));
}

/** Undefined for a file of version 1. */
export function readIndexHeader(path: string): IndexHeader | undefined {
  const { version, header, lengths } = readArrayHeader<IndexHeader>(path, FORMAT);
  if (version < FORMAT.version) return undefined;
  const fits = (shape: TableShape | null, table: number): boolean =>
    isWithin(shape?.keyLength, 1, 14) &&
    isWithin(shape.step, 1, 4) &&
    isWithin(shape.firstWord, 0, 2 ** 28) &&
    isWithin(shape.ownedBases, 1, Math.min(2 ** 32, shape.step * 2 ** placeLayout(shape).positionBits)) &&
    (shape.filterCells === undefined || (isWithin(shape.filterCells, 1, 2 ** 25) && shape.keyLength >= FILTER_FREE)) &&
    (shape.keys === undefined
      ? !shape.part
      : isRange(shape.keys, 4 ** shape.keyLength) && isRange(shape.part, 2 ** 10)) &&
    lengths[2 * table] === keysOf(shape)[1] - keysOf(shape)[0] + 1;
  const shapes: readonly TableShape[] | undefined = Array.isArray(header?.shapes) ? header.shapes : undefined;
  if (!shapes?.every(fits) || !hasFilters(shapes, lengths) || !isWithin(header.tableCount, 0, 2 ** 20))
    throw new InputError(path, undefined, 'the file is damaged');
  return header;
}

function hasFilters(shapes: readonly TableShape[], lengths: readonly number[]): boolean {
  const expected = shapes.flatMap(({ filterCells }) => (filterCells ? 2 * filterCells : []));
  return lengths.length >= 2 * shapes.length && lengths.slice(2 * shapes.length).join() === expected.join();
}

/** Whether gerald wrote this, in any version, and it is of the size that it says. */
export function isWholeIndexFile(path: string): boolean {
  try {
    readArrayHeader(path, FORMAT);
    return true;
  } catch {
    return false;
  }
}

function isRange(range: readonly number[] | undefined, most: number): boolean {
  return isWithin(range?.[0], 0, most) && isWithin(range[1], range[0], most);
}

function isWithin(value: number | undefined, least: number, most: number): value is number {
  return Number.isInteger(value) && value! >= least && value! <= most;
}

/** `allocate` gives an empty table, with `places` of the given length. */
export async function readIndexFile<Table extends SeedTable>(
  path: string,
  { shapes }: IndexHeader,
  allocate: (shape: TableShape, placesLength: number) => Table,
): Promise<Table[]> {
  let tables: Table[] = [];
  await readArrayFile(path, FORMAT, (lengths) => {
    tables = shapes.map((shape, table) => allocate(shape, 2 * lengths[2 * table + 1]));
    return storedArrays(tables);
  });
  return tables;
}
