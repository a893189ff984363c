// `.index`, our own: where each short word occurs in a genome, as one table for each stretch of it. An index may be
// spread over several files. Version 1 had one unsorted table of 12 bytes a base; of that, only the header is read.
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
 * key, followed by those after the key. Its lowest 28 bits are its position, divided by the table's step.
 */
export interface PlaceLayout {
  readonly size: number;
  readonly basesBefore: number;
  readonly basesAfter: number;
}

const DENSE_PLACE: PlaceLayout = { size: 6, basesBefore: 12, basesAfter: 20 };
const SPARSE_PLACE: PlaceLayout = { size: 5, basesBefore: 14, basesAfter: 12 };

export function placeLayout({ step }: TableShape): PlaceLayout {
  return step === 1 ? DENSE_PLACE : SPARSE_PLACE;
}

export interface TableShape {
  readonly keyLength: number;
  /** Only the positions that are multiples of this have a place. */
  readonly step: number;
  /** Positions count from the start of this word of the genome, which keeps them below 2^31. */
  readonly firstWord: number;
  /** Hits that start from position 0 up to here are this table's. It has places beyond, for those near the end. */
  readonly ownedBases: number;
}

/** The places in one stretch of a genome, sorted by the key: the bases that start there. */
export interface SeedTable extends TableShape {
  /** The places with key k are numbers `offsets[k]` to `offsets[k + 1] - 1`. */
  readonly offsets: Int32Array;
  readonly places: Uint16Array;
}

export interface IndexHeader {
  readonly genomeChecksum: string;
  /** How many tables the genome has, in all its files. None means that it is to be indexed in passing. */
  readonly tableCount: number;
  readonly shapes: readonly TableShape[];
}

/** The position of the key of the place that starts at this index, divided by the table's step. */
export function stepsAt(places: Uint16Array, at: number): number {
  return places[at] | ((places[at + 1] & 0xfff) << 16);
}

/** File 0 has the index's own name. */
export function indexPartPath(indexPath: string, part: number): string {
  return part === 0 ? indexPath : `${indexPath}.${part}`;
}

/** The file holds 32-bit numbers, so `places` must have an even length. */
function arraysOf({ offsets, places }: SeedTable): Int32Array[] {
  return [offsets, new Int32Array(places.buffer, places.byteOffset, places.length / 2)];
}

export function writeIndexFile(
  path: string,
  genomeChecksum: string,
  tableCount: number,
  tables: readonly SeedTable[],
): Promise<void> {
  const shapes = tables.map(({ keyLength, step, firstWord, ownedBases }) => ({
    keyLength,
    step,
    firstWord,
    ownedBases,
  }));
  return writeArrayFile(path, FORMAT, { genomeChecksum, tableCount, shapes }, tables.flatMap(arraysOf));
}

/** Undefined for a file of version 1. */
export function readIndexHeader(path: string): IndexHeader | undefined {
  const { version, header, lengths } = readArrayHeader<IndexHeader>(path, FORMAT);
  if (version < FORMAT.version) return undefined;
  const fits = (shape: TableShape | null, table: number): boolean =>
    isWithin(shape?.keyLength, 1, 14) &&
    isWithin(shape.step, 1, 4) &&
    isWithin(shape.firstWord, 0, 2 ** 28) &&
    isWithin(shape.ownedBases, 1, shape.step * 2 ** 28) &&
    lengths[2 * table] === 4 ** shape.keyLength + 1;
  const shapes: readonly TableShape[] | undefined = Array.isArray(header?.shapes) ? header.shapes : undefined;
  if (!shapes?.every(fits) || lengths.length !== 2 * shapes.length || !isWithin(header.tableCount, 0, 2 ** 20))
    throw new InputError(path, undefined, 'the file is damaged');
  return header;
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
    return tables.flatMap(arraysOf);
  });
  return tables;
}
