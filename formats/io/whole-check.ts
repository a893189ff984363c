// Tells a file that an instrument has finished from one that it is still writing, from a few of its bytes.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

const TIFF_TAGS = { stripOffsets: 273, stripByteCounts: 279 };
const TIFF_SHORT = 3;

/** Throws if the file ends before those bytes do. */
type Read = (start: number, length: number) => Buffer;

/**
 * False if the file is certainly cut short. Text that stops at the end of a line passes, and so does a packed file;
 * what is wrong with those shows only when they are read.
 */
export function looksWhole(path: string): boolean {
  let descriptor: number | undefined;
  try {
    const file = (descriptor = openSync(path, 'r'));
    const { size } = fstatSync(file);
    const read: Read = (start, length) => {
      if (start < 0 || start + length > size) throw new RangeError('past the end');
      const bytes = Buffer.alloc(length);
      readSync(file, bytes, 0, length, start);
      return bytes;
    };
    if (/\.tiff?$/i.test(path)) return tiffEnd(read) <= size;
    if (/\.cif$/i.test(path)) return cifEnd(read(0, 13)) === size;
    if (/\.(gz|bz2)$/i.test(path)) return size > 0;
    return '\n\r'.includes(read(size - 1, 1).toString('latin1'));
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function cifEnd(header: Buffer): number {
  return header.length + 4 * header[4] * header.readUInt16LE(7) * header.readUInt32LE(9);
}

/** Where the last strip of the first image ends. Its directory may lie before the strips or after them. */
function tiffEnd(read: Read): number {
  const order = read(0, 2).toString('latin1');
  if (order !== 'II' && order !== 'MM') return Infinity;
  const number = (bytes: Buffer, at: number, width: number): number =>
    order === 'II' ? bytes.readUIntLE(at, width) : bytes.readUIntBE(at, width);
  const directory = number(read(4, 4), 0, 4);
  if (directory === 0) return Infinity;
  // An entry is a tag (2 bytes), a type (2), a count (4), and the values or, if they take more than 4, their place.
  const entries = read(directory + 2, 12 * number(read(directory, 2), 0, 2));
  const valuesOf = (tag: number): number[] => {
    for (let at = 0; at < entries.length; at += 12) {
      if (number(entries, at, 2) !== tag) continue;
      const [width, count] = [number(entries, at + 2, 2) === TIFF_SHORT ? 2 : 4, number(entries, at + 4, 4)];
      const bytes = width * count > 4 ? read(number(entries, at + 8, 4), width * count) : entries.subarray(at + 8);
      return Array.from({ length: count }, (_, index) => number(bytes, index * width, width));
    }
    return [];
  };
  const lengths = valuesOf(TIFF_TAGS.stripByteCounts);
  return valuesOf(TIFF_TAGS.stripOffsets).reduce((end, start, strip) => Math.max(end, start + lengths[strip]), 0);
}
