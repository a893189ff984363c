// What a run folder says of each cluster besides its calls: whether it passed the filter, and where it lies.
import { InputError } from '../../io/input-error.js';
import { readPositions } from '../positions.js';
import type { LaneShare } from './bcl.js';
import { BinaryFile, MOST_TILE_CLUSTERS } from './binary-file.js';

const { floor, fround } = Math;
/** The bins of a `.clocs` file are squares of 25 pixels. */
const BINS_IN_A_ROW = 82;
const BIN_WIDTH = 250;

/** As read names have them: tenths of a pixel, plus 1000. */
export interface Coordinates {
  readonly x: Int32Array;
  readonly y: Int32Array;
}

function isOfLane(path: string): boolean {
  return /(^|\/)s_\d\.\w+$/.test(path);
}

/** The header is 0, a version and the count; until 2011 it was the count alone. */
function filterHeader(file: BinaryFile): { start: number; count: number } {
  const first = file.read(0, 4).readUInt32LE(0);
  return first > 0 || file.size === 4
    ? { start: 4, count: first }
    : { start: 12, count: file.read(8, 4).readUInt32LE(0) };
}

export function countFilterClusters(path: string): number {
  return BinaryFile.over(path, filterHeader).count;
}

/** 1 for each cluster that passed, 0 for the others. */
export function readFilter(path: string, share: LaneShare | undefined): Uint8Array {
  return BinaryFile.over(path, (file) => {
    const { start, count: stated } = filterHeader(file);
    const part =
      share && isOfLane(path) ? share : { first: 0, count: share?.count ?? stated, total: share?.count ?? stated };
    file.checkCount(stated, part.total);
    if (part.count > MOST_TILE_CLUSTERS)
      throw file.error(`it has more than the limit of ${MOST_TILE_CLUSTERS} clusters`);
    // Some versions of 2010 have two bytes for a cluster, with control bits above the lowest.
    const width = file.size - start === 2 * stated ? 2 : 1;
    if (file.size - start > width * stated) throw file.error(`it is too long for its ${stated} clusters`);
    const flags = file.read(start + width * part.first, width * part.count);
    for (let cluster = 0; cluster < part.count; cluster++) flags[cluster] = flags[width * cluster] & 1;
    return flags.subarray(0, part.count);
  });
}

/** One `s.locs` serves every tile of a patterned flow cell. */
let lastLocs: { key: string; coordinates: Coordinates } | undefined;

/** From a `.locs`, `.clocs` or `_pos.txt` file. */
export async function readCoordinates(path: string, share: LaneShare | undefined): Promise<Coordinates> {
  if (path.endsWith('.clocs')) return BinaryFile.over(path, readClocs);
  if (path.endsWith('.locs'))
    return BinaryFile.over(path, (file) => readLocs(file, isOfLane(path) ? share : undefined));
  const { x, y } = await readPositions(path);
  if (x.length > MOST_TILE_CLUSTERS)
    throw new InputError(path, undefined, `it has more than the limit of ${MOST_TILE_CLUSTERS} clusters`);
  return { x: Int32Array.from(x, coordinate), y: Int32Array.from(y, coordinate) };
}

/** The vendor's programs work in single precision, which decides the last digit of some names. */
function coordinate(pixels: number): number {
  return floor(fround(fround(10 * pixels) + 1000) + 0.5);
}

/** A header of three words, the last of them the count, and then x and y as floats. */
function readLocs(file: BinaryFile, share: LaneShare | undefined): Coordinates {
  const key = `${file.path} ${file.stamp} ${share?.first} ${share?.count}`;
  if (lastLocs?.key === key) return lastLocs.coordinates;
  const stated = file.read(8, 4).readUInt32LE(0);
  if (share) file.checkCount(stated, share.total);
  const count = share?.count ?? stated;
  if (count > MOST_TILE_CLUSTERS) throw file.error(`it has more than the limit of ${MOST_TILE_CLUSTERS} clusters`);
  const pixels = new Float32Array(file.read(12 + 8 * (share?.first ?? 0), 8 * count).buffer);
  const x = new Int32Array(count);
  const y = new Int32Array(count);
  for (let cluster = 0; cluster < count; cluster++) {
    x[cluster] = coordinate(pixels[2 * cluster]);
    y[cluster] = coordinate(pixels[2 * cluster + 1]);
  }
  lastLocs = { key, coordinates: { x, y } };
  return lastLocs.coordinates;
}

/** A version and the number of bins; then for each bin a count, and two bytes for each cluster's place within it. */
function readClocs(file: BinaryFile): Coordinates {
  if (file.size > 3 * MOST_TILE_CLUSTERS)
    throw file.error(`it has more than the limit of ${MOST_TILE_CLUSTERS} clusters`);
  const bytes = file.read(0, Math.max(5, file.size));
  const bins = bytes.readUInt32LE(1);
  const x = new Int32Array(bytes.length >> 1);
  const y = new Int32Array(x.length);
  let count = 0;
  let at = 5;
  for (let bin = 0; bin < bins; bin++) {
    const end = at + 1 + 2 * (bytes[at] ?? 0);
    if (end > bytes.length) throw file.truncated(end);
    for (at++; at < end; at += 2, count++) {
      x[count] = 1000 + BIN_WIDTH * (bin % BINS_IN_A_ROW) + bytes[at];
      y[count] = 1000 + BIN_WIDTH * floor(bin / BINS_IN_A_ROW) + bytes[at + 1];
    }
  }
  return { x: x.subarray(0, count), y: y.subarray(0, count) };
}
