// CBCL: one cycle of the tiles of one surface. A header lists the quality bins and the tiles, and a gzip member follows
// for each tile. A cluster takes half a byte, the low half first: two bits of base, and two that choose the bin.
import { BinaryFile, MOST_LANE_TILES } from './binary-file.js';

interface CbclHeader {
  /** For each cluster: 4 or 8. */
  readonly bits: number;
  /** For each value of those bits, the byte that a BCL file would have. */
  readonly calls: Uint8Array;
  /** Four words for each tile: its number, its clusters, and its bytes unpacked and packed. */
  readonly tiles: Uint32Array;
  readonly length: number;
  readonly omitsFailed: boolean;
}

export interface CbclCalls extends Pick<CbclHeader, 'bits' | 'calls' | 'omitsFailed'> {
  readonly bytes: Uint8Array;
}

function readHeader(file: BinaryFile): CbclHeader {
  const start = file.read(0, 12);
  const length = start.readUInt32LE(2);
  const bins = start.readUInt32LE(8);
  const bits = start[6] + start[7];
  if (start.readUInt16LE(0) !== 1) throw file.error('this is not a CBCL file of version 1');
  if (start[6] !== 2 || (bits !== 4 && bits !== 8))
    throw file.error(`gerald cannot read ${start[6]} bits for a base with ${start[7]} for its quality`);
  const tileCount = bins <= 64 ? file.read(12 + 8 * bins, 4).readUInt32LE(0) : Infinity;
  if (tileCount > MOST_LANE_TILES || length < 17 + 8 * bins + 16 * tileCount) throw file.error('the header is damaged');

  const qualities = Array.from({ length: 1 << start[7] }, (_, bin) => (bins === 0 ? bin : 0));
  const pairs = new Uint32Array(file.read(12, 8 * bins).buffer);
  for (let at = 0; at < pairs.length; at += 2) {
    if (pairs[at] >= qualities.length || pairs[at + 1] > 63) throw file.error('the table of qualities is damaged');
    qualities[pairs[at]] = pairs[at + 1];
  }
  const rest = file.read(16 + 8 * bins, 16 * tileCount + 1);
  return {
    bits,
    // Bin 0 is a no-call, whatever base it has.
    calls: Uint8Array.from({ length: 1 << bits }, (_, value) =>
      value < 4 ? 0 : 4 * qualities[value >> 2] + (value & 3),
    ),
    tiles: new Uint32Array(rest.buffer, 0, 4 * tileCount),
    length,
    omitsFailed: rest.at(-1) !== 0,
  };
}

export function listCbclTiles(path: string): number[] {
  return [...BinaryFile.over(path, readHeader).tiles.filter((_, at) => at % 4 === 0)];
}

export function readCbcl(path: string, tile: number, clusters: { total: number; passing: number }): CbclCalls {
  return BinaryFile.over(path, (file) => {
    const { bits, calls, tiles, length, omitsFailed } = readHeader(file);
    let start = length;
    let at = 0;
    for (; at < tiles.length && tiles[at] !== tile; at += 4) start += tiles[at + 3];
    if (at === tiles.length) throw file.error(`it does not hold tile ${tile}`);
    const count = omitsFailed ? clusters.passing : clusters.total;
    file.checkCount(tiles[at + 1], count);
    // Some files state a length for their last member that is one byte short.
    const packed = start + tiles[at + 3] + 1 === file.size ? tiles[at + 3] + 1 : tiles[at + 3];
    const bytes = count === 0 ? new Uint8Array(0) : file.gunzip(start, packed, Math.ceil((count * bits) / 8));
    return { bits, calls, omitsFailed, bytes };
  });
}
