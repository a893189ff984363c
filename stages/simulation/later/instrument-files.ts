// The bytes of each kind of file in a later run folder. Nothing here is shared with the readers, so each checks the other.
import { crc32, deflateRawSync, gzipSync } from 'node:zlib';
import { BIN_QUALITIES, type PooledTile } from './pooled-tile.js';

const BGZF_CONTENT = 60_000;
const FAST = { level: 1 };

export interface Places {
  readonly x: Int32Array;
  readonly y: Int32Array;
}

export function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

export function filterFile(tiles: readonly PooledTile[]): Buffer {
  const flags = Buffer.concat(tiles.map((tile) => tile.passed));
  return Buffer.concat([words(0, 3, flags.length), flags]);
}

export function locsFile(tiles: readonly Places[]): Buffer {
  const pixels = tiles.map(({ x, y }) =>
    Float32Array.from({ length: 2 * x.length }, (_, at) => (at % 2 ? y : x)[at >> 1] / 10),
  );
  const body = Buffer.concat(pixels.map(({ buffer }) => new Uint8Array(buffer)));
  return Buffer.concat([words(1, 0x3f800000, body.length / 8), body]);
}

export function clocsFile({ x, y }: Places): Buffer {
  const squares: number[][] = [];
  for (const [cluster, left] of x.entries())
    (squares[82 * Math.floor(y[cluster] / 250) + Math.floor(left / 250)] ??= []).push(left % 250, y[cluster] % 250);
  const body = Array.from(squares, (square: number[] = []) => Buffer.from([square.length / 2, ...square]));
  return Buffer.concat([Buffer.of(1), words(squares.length), ...body]);
}

export function positionsText({ x, y }: Places): string {
  return Array.from(x, (left, cluster) => `${(left / 10).toFixed(2)} ${(y[cluster] / 10).toFixed(2)}\n`).join('');
}

function bclBytes(tile: PooledTile, cycle: number): Uint8Array {
  const calls = tile.call(cycle);
  for (let at = 0; at < calls.length; at++) calls[at] = 4 * BIN_QUALITIES[calls[at] >> 2] + (calls[at] & 3);
  return calls;
}

export function bclFile(tile: PooledTile, cycle: number, isCompressed: boolean): Buffer {
  const plain = Buffer.concat([words(tile.count), bclBytes(tile, cycle)]);
  return isCompressed ? gzipSync(plain, FAST) : plain;
}

/** A lane's cycle, and the index of where each tile starts in it. */
export function bgzfFiles(tiles: readonly PooledTile[], cycle: number): { calls: Buffer; index: Buffer } {
  const plain = Buffer.concat([
    words(tiles.reduce((sum, { count }) => sum + count, 0)),
    ...tiles.map((tile) => bclBytes(tile, cycle)),
  ]);
  const members: Buffer[] = [];
  const offsets = [0];
  for (let start = 0; start < plain.length; start += BGZF_CONTENT) {
    const content = plain.subarray(start, start + BGZF_CONTENT);
    const packed = deflateRawSync(content, FAST);
    const head = Buffer.from('1f8b08040000000000ff0600424302000000', 'hex');
    head.writeUInt16LE(packed.length + 25, 16);
    members.push(head, packed, words(crc32(content), content.length));
    offsets.push(offsets.at(-1)! + packed.length + 26);
  }
  const entries = Buffer.alloc(8 * tiles.length);
  let start = 4;
  for (const [place, { count }] of tiles.entries()) {
    entries.writeUInt16LE(start % BGZF_CONTENT, 8 * place);
    entries.writeUIntLE(offsets[Math.floor(start / BGZF_CONTENT)], 8 * place + 2, 6);
    start += count;
  }
  return { calls: Buffer.concat(members), index: Buffer.concat([words(0, tiles.length), entries]) };
}

export function cbclFile(tiles: readonly PooledTile[], cycle: number, omitsFailed: boolean): Buffer {
  const entries: number[] = [];
  const members = tiles.map((tile) => {
    const calls = tile.call(cycle);
    const { passed } = tile;
    const halves = new Uint8Array((calls.length + 1) >> 1);
    let stored = 0;
    for (let at = 0; at < calls.length; at++) {
      if (omitsFailed && !passed[at]) continue;
      halves[stored >> 1] |= calls[at] << (4 * (stored & 1));
      stored++;
    }
    const member = gzipSync(halves.subarray(0, (stored + 1) >> 1), FAST);
    entries.push(tile.number, stored, (stored + 1) >> 1, member.length);
    return member;
  });
  const tables = words(
    BIN_QUALITIES.length,
    ...BIN_QUALITIES.flatMap((quality, bin) => [bin, quality]),
    tiles.length,
    ...entries,
  );
  return Buffer.concat([
    Buffer.of(1, 0),
    words(tables.length + 9),
    Buffer.of(2, 2),
    tables,
    Buffer.of(omitsFailed ? 1 : 0),
    ...members,
  ]);
}

/** `start` is the machine and the run. */
export function qseqText(
  start: string,
  tile: PooledTile,
  { x, y }: Places,
  read: number,
  cycles: readonly number[],
): string {
  const columns = cycles.map((cycle) => tile.call(cycle));
  return Array.from(tile.passed, (passed, at) => {
    const bases = columns.map((calls) => (calls[at] === 0 ? '.' : 'ACGT'[calls[at] & 3])).join('');
    const qualities = String.fromCharCode(...columns.map((calls) => 64 + (BIN_QUALITIES[calls[at] >> 2] || 2)));
    return `${[start, tile.lane, tile.number, x[at] + 1000, y[at] + 1000, 0, read, bases, qualities, passed].join('\t')}\n`;
  }).join('');
}
