// How many clusters a tile has, judged from its files before they are read, so that its jobs can declare their memory.
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { unpackedSize, unpackedStart } from '../io/unpacked-size.js';

export type TileFormat = 'text' | 'ipar' | 'cif' | 'images';

/** The densest tiles of a Genome Analyzer have about this many pixels to a cluster. */
const PIXELS_PER_CLUSTER = 12;
const BYTES_PER_PIXEL = 2;
/** Of a number as text, with the space after it. */
const BYTES_PER_NUMBER = 6;
/** A smaller file may be an empty tile, which says little about the others. */
const TYPICAL_BYTES = 20_000;

/** Looks into one file of each kind, and judges the others by their sizes, since a run has a thousand tiles. */
export class TileSizes {
  readonly #clustersPerByte = new Map<string, number>();

  /** `path` is the tile's first file. For images, the answer is the most that there is room for. */
  clusters(format: TileFormat, path: string, cycles: number): number {
    const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    if (size === 0) return 0;
    const kind = `${format} ${extname(path)}`;
    const rate = this.#clustersPerByte.get(kind) ?? clustersIn(format, path, cycles) / size;
    if (size >= TYPICAL_BYTES) this.#clustersPerByte.set(kind, rate);
    return Math.round(rate * size);
  }

  /** Of one image. */
  pixels(path: string): number {
    return PIXELS_PER_CLUSTER * this.clusters('images', path, 1);
  }
}

function clustersIn(format: TileFormat, path: string, cycles: number): number {
  const bytes = unpackedSize(path);
  const start = unpackedStart(path);
  if (format === 'images') return (statedPixels(start) ?? bytes / BYTES_PER_PIXEL) / PIXELS_PER_CLUSTER;
  // A header that states more clusters than the file has room for is damaged.
  if (format === 'cif') return start.length >= 13 ? Math.min(start.readUInt32LE(9), bytes / 4) : bytes / 8;
  const stated = format === 'ipar' ? /^#CH4:OBJ(\d+)/.exec(start.toString('latin1', 0, 20)) : null;
  if (stated) return Math.min(Number(stated[1]), bytes / 8);
  const lines = format === 'text' ? start.reduce((count, byte) => count + Number(byte === 10), 0) : 0;
  return bytes / (lines > 0 ? (start.lastIndexOf(10) + 1) / lines : 4 * Math.max(1, cycles) * BYTES_PER_NUMBER);
}

/** Width times height, if a TIFF's directory lies within these bytes. Its entries have 12 bytes: tag, type, count, value. */
function statedPixels(start: Buffer): number | undefined {
  const read = (at: number, length: number): number =>
    start[0] === 0x49 ? start.readUIntLE(at, length) : start.readUIntBE(at, length);
  try {
    const directory = read(4, 4);
    const entries = Array.from({ length: read(directory, 2) }, (_, entry) => directory + 2 + 12 * entry);
    const [width, height] = [256, 257].map((tag) => {
      const at = entries.find((entry) => read(entry, 2) === tag)!;
      return read(at + 8, read(at + 2, 2) === 3 ? 2 : 4);
    });
    // The reader refuses a larger image.
    return width * height <= 1 << 26 ? width * height : undefined;
  } catch {
    return undefined;
  }
}
