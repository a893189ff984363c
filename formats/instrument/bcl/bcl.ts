// BCL: one cycle, as a count and then a byte for each cluster. A byte is its quality times 4 plus its base, of ACGT;
// 0 is a no-call. A file holds one tile, or all of a lane's, one after another, in the order of `s_L.bci`.
import { inflateRawSync, crc32 } from 'node:zlib';
import { InputError } from '../../io/input-error.js';
import { BinaryFile, MOST_LANE_TILES, MOST_TILE_CLUSTERS } from './binary-file.js';

const MOST_MEMBER_BYTES = 1 << 30;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;
const HAS_HEADER_CHECKSUM = 2;

/** Where a tile lies in the files that hold its whole lane. */
export interface LaneShare {
  /** Among the lane's tiles, from 0. */
  readonly place: number;
  /** In clusters. */
  readonly first: number;
  readonly count: number;
  readonly total: number;
}

export function readTileBcl(path: string, count: number): Uint8Array {
  return BinaryFile.over(path, (file) => {
    // A count of 559,903 starts as gzip does.
    const isPlain = !file.isGzip || (file.size === 4 + count && file.read(0, 4).readUInt32LE(0) === count);
    if (isPlain && file.size < 18 && !path.endsWith('.bcl')) throw file.truncated(18);
    const bytes = isPlain ? undefined : file.gunzip(0, file.size, 4 + count);
    file.checkCount((bytes ?? file.read(0, 4)).readUInt32LE(0), count);
    return bytes?.subarray(4) ?? file.read(4, count);
  });
}

/** `s_L.bci`: each tile's number and its count of clusters. */
export function readLaneIndex(path: string): [tile: number, clusters: number][] {
  return BinaryFile.over(path, (file) => {
    if (file.size === 0 || file.size % 8 !== 0) throw file.truncated(8 * Math.floor(file.size / 8) + 8);
    if (file.size > 8 * MOST_LANE_TILES) throw file.error(`it lists more than the limit of ${MOST_LANE_TILES} tiles`);
    const words = new Uint32Array(file.read(0, file.size).buffer);
    const tiles = Array.from({ length: words.length / 2 }, (_, place): [number, number] => [
      words[2 * place],
      words[2 * place + 1],
    ]);
    if (tiles.some(([, clusters]) => clusters > MOST_TILE_CLUSTERS))
      throw file.error(`a tile has more than the limit of ${MOST_TILE_CLUSTERS} clusters`);
    if (new Map(tiles).size < tiles.length) throw file.error('it lists a tile twice');
    return tiles;
  });
}

/** A gzip member: where it starts in the file, and where its content starts in the whole content. */
interface Cursor {
  offset: number;
  content: number;
}

/** Where the last tile of each file ended. Tiles are mostly read in order, so the next search starts there. */
const cursors = new Map<string, Cursor & { stamp: string }>();

export function readLaneBcl(path: string, share: LaneShare): Uint8Array {
  return BinaryFile.over(path, (file) => {
    const start = 4 + share.first;
    if (path.endsWith('.bcl')) {
      file.checkCount(file.read(0, 4).readUInt32LE(0), share.total);
      return file.read(start, share.count);
    }
    const known = cursors.get(path);
    const isKnown = known?.stamp === file.stamp;
    if (!isKnown) file.checkCount(readContent(file, { offset: 0, content: 0 }, 0, 4).readUInt32LE(0), share.total);
    const indexed = readByIndex(file, share);
    const cursor = isKnown && known.content <= start ? known : { offset: 0, content: 0, stamp: file.stamp };
    if (cursors.size > 4096) cursors.clear();
    cursors.set(path, cursor);
    return indexed ?? readContent(file, cursor, start, share.count);
  });
}

/**
 * `NNNN.bcl.bgzf.bci` gives each tile's member and its place in it. It only saves a search, so it is believed
 * only if the tile then ends where the next is said to start.
 */
function readByIndex(file: BinaryFile, { place, count }: LaneShare): Buffer | undefined {
  try {
    const entries = BinaryFile.over(`${file.path}.bci`, (index) => index.read(8 + 8 * place, 16));
    const within = entries.readUInt16LE(0);
    const cursor = { offset: entries.readUIntLE(2, 6), content: 0 };
    const calls = readContent(file, cursor, within, count);
    const isFollowed =
      cursor.offset === entries.readUIntLE(10, 6) && within + count - cursor.content === entries.readUInt16LE(8);
    return isFollowed ? calls : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Leaves the cursor at the member that holds the first byte after those that it gives. */
function readContent(file: BinaryFile, cursor: Cursor, start: number, length: number): Buffer {
  const content = Buffer.allocUnsafeSlow(length);
  while (cursor.content < start + length) {
    const { end, size, plain } = readMember(file, cursor.offset, start - cursor.content);
    if (plain && cursor.content + size > start)
      plain.copy(content, Math.max(0, cursor.content - start), Math.max(0, start - cursor.content));
    if (cursor.content + size > start + length) break;
    cursor.offset = end;
    cursor.content += size;
  }
  return content;
}

/** A member that states its length, as BGZF's do, is not unpacked if it has no more than `unwanted` bytes. */
function readMember(file: BinaryFile, offset: number, unwanted: number): { end: number; size: number; plain?: Buffer } {
  const head = file.read(offset, Math.max(18, Math.min(1024, file.size - offset)));
  if (head.readUIntBE(0, 3) !== 0x1f8b08) throw file.error(`the file is damaged at byte ${offset}`);
  let body = head[3] & HAS_EXTRA ? 12 + head.readUInt16LE(10) : 10;
  for (const flag of [HAS_NAME, HAS_COMMENT]) if (head[3] & flag) body = head.indexOf(0, body) + 1;
  if (head[3] & HAS_HEADER_CHECKSUM) body += 2;
  const stated = head[3] & HAS_EXTRA && head.toString('latin1', 12, 14) === 'BC' ? head.readUInt16LE(16) + 1 : 0;
  if (stated > body + 8 && unwanted > 0) {
    // A member too long for that field has a wrong length there, which no other member then follows.
    const tail = offset + stated + 3 <= file.size ? file.read(offset + stated - 4, 7) : undefined;
    const size = tail?.readUIntBE(4, 3) === 0x1f8b08 ? tail.readUInt32LE(0) : Infinity;
    if (size <= unwanted) return { end: offset + stated, size };
  }
  const rest = Math.max(0, file.size - offset - body);
  for (let window = stated || 1 << 18; ; window *= 4) {
    const packed = file.read(offset + body, Math.min(window, rest));
    let inflated: { buffer: Buffer; engine: { bytesWritten: number } };
    try {
      inflated = inflateRawSync(packed, { info: true, chunkSize: 66_000, maxOutputLength: MOST_MEMBER_BYTES }) as never;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'Z_BUF_ERROR' && window < Math.min(rest, MOST_MEMBER_BYTES)) continue;
      throw file.error(code === 'Z_BUF_ERROR' ? 'the file is truncated' : `the file is damaged (${message})`);
    }
    const end = offset + body + inflated.engine.bytesWritten + 8;
    if (file.read(end - 8, 4).readUInt32LE(0) !== crc32(inflated.buffer))
      throw file.error(`the file is damaged after byte ${offset}`);
    return { end, size: inflated.buffer.length, plain: inflated.buffer };
  }
}
