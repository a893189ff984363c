// Our container for large arrays: the line `gerald-KIND VERSION`, a line of JSON with `header` and the `lengths` of the
// arrays, then the arrays, as little-endian 32-bit numbers.
import { closeSync, fstatSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { FileWriter } from './file-writer.js';
import { InputError } from './input-error.js';

/** Reads of this size run side by side in Node's thread pool. */
const PIECE_BYTES = 1 << 23;
const readAsync = promisify(read);

export interface ArrayFormat {
  readonly kind: string;
  readonly version: number;
}

interface Head<Header> {
  readonly version: number;
  readonly header: Header;
  readonly lengths: readonly number[];
  /** Where the arrays start. */
  readonly offset: number;
}

/** An array that worker threads can share. */
export function sharedInts(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length));
}

export function writeArrayFile(
  path: string,
  format: ArrayFormat,
  header: object,
  arrays: readonly (Int32Array | Uint32Array)[],
): Promise<void> {
  return FileWriter.to([path], (file) => {
    file.text(`gerald-${format.kind} ${format.version}\n`);
    file.text(`${JSON.stringify({ header, lengths: arrays.map((array) => array.length) })}\n`);
    for (const array of arrays) file.block(array);
  });
}

export async function readArrayFile<Header>(
  path: string,
  format: ArrayFormat,
  allocate = (lengths: readonly number[]): Int32Array[] => lengths.map(sharedInts),
): Promise<{ header: Header; arrays: Int32Array[] }> {
  const descriptor = openSync(path, 'r');
  try {
    const { header, lengths, offset } = readHead<Header>(descriptor, path, format);
    const arrays = allocate(lengths);
    const reads: Promise<void>[] = [];
    let position = offset;
    for (const { buffer, byteOffset, byteLength } of arrays) {
      for (let start = 0; start < byteLength; start += PIECE_BYTES) {
        const piece = new Uint8Array(buffer, byteOffset + start, Math.min(PIECE_BYTES, byteLength - start));
        reads.push(fill(descriptor, piece, position + start));
      }
      position += byteLength;
    }
    const failure = (await Promise.allSettled(reads)).find((result) => result.status === 'rejected');
    if (failure) throw new InputError(path, undefined, (failure.reason as Error).message);
    return { header, arrays };
  } finally {
    closeSync(descriptor);
  }
}

/** What a file says of itself, without reading its arrays. */
export function readArrayHeader<Header>(path: string, format: ArrayFormat): Head<Header> {
  const descriptor = openSync(path, 'r');
  try {
    return readHead(descriptor, path, format);
  } finally {
    closeSync(descriptor);
  }
}

async function fill(descriptor: number, piece: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < piece.length;) {
    const { bytesRead } = await readAsync(descriptor, piece, done, piece.length - done, position + done);
    if (bytesRead === 0) throw new Error('the file is truncated');
    done += bytesRead;
  }
}

function readHead<Header>(descriptor: number, path: string, format: ArrayFormat): Head<Header> {
  for (let size = 1 << 16; ; size *= 4) {
    const buffer = Buffer.allocUnsafe(size);
    const head = buffer.subarray(0, readSync(descriptor, buffer, 0, size, 0));
    const mark = new RegExp(`^gerald-${format.kind} (\\d+)\n`).exec(head.toString('latin1', 0, 64));
    if (!mark) throw new InputError(path, undefined, `this is not a gerald ${format.kind} file`);
    if (Number(mark[1]) > format.version)
      throw new InputError(path, undefined, `format ${mark[1]} is from a newer gerald; upgrade to read it`);
    const end = head.indexOf(10, mark[0].length);
    if (end < 0 && head.length === size) continue;
    const described = parsed<Header>(head.toString('utf8', mark[0].length, end));
    if (described?.lengths.reduce((sum, length) => sum + 4 * length, end + 1) !== fstatSync(descriptor).size)
      throw new InputError(path, undefined, 'the file is truncated or damaged');
    return { ...described, version: Number(mark[1]), offset: end + 1 };
  }
}

function parsed<Header>(json: string): Pick<Head<Header>, 'header' | 'lengths'> | undefined {
  try {
    const { header, lengths } = JSON.parse(json) as Head<Header>;
    return lengths.every((length) => Number.isInteger(length) && length >= 0) ? { header, lengths } : undefined;
  } catch {
    return undefined;
  }
}
