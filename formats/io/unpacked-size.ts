// How large a file is once unpacked, found quickly enough for planning. Small files are measured exactly, and large ones
// from samples. A file that is missing or damaged gets a harmless figure, and is left to fail the job that reads it.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';

const KILOBYTE = 1024;
/** Up to these sizes, the whole file is looked at. */
const WHOLE_BYTES = { gzip: 4096 * KILOBYTE, bzip2: 2048 * KILOBYTE };
/** Samples miss long runs of N, which take next to no room. */
const SAMPLE_MARGIN = 1.1;
/** Of sequence as text, where nothing better is known. */
const USUAL_RATIO = 4.5;
/** Deflate cannot do better. */
const MOST_GZIP_RATIO = 1032;
const GZIP_MAGIC = Buffer.from([0x1f, 0x8b, 8]);
/** The 48 bits before each block, which need not start at a whole byte. */
const BZIP2_BLOCK_MAGIC = 0x314159265359n;

/** The sum for these files, each plain, gzipped (bgzip too) or in bzip2. */
export function unpackedSize(...paths: readonly string[]): number {
  const files = paths.map((path) => ({ path, size: sizeOf(path) })).sort((a, b) => b.size - a.size);
  // Unpacking bzip2 is slow, so the largest such file speaks for the others.
  let bzip2Ratio: number | undefined;
  let total = 0;
  for (const { path, size } of files) {
    const magic = size > 18 ? readAt(path, 0, 4).toString('hex') : '';
    if (magic.startsWith('1f8b')) total += Math.min(gzipSize(path, size), MOST_GZIP_RATIO * size);
    else if (/^425a683[1-9]/.test(magic)) total += size * (bzip2Ratio ??= measureBzip2(path, size) || USUAL_RATIO);
    else total += size;
  }
  return Math.round(total);
}

/** The first bytes of a plain or gzipped file, unpacked; none of one in bzip2. */
export function unpackedStart(path: string): Buffer {
  const start = readAt(path, 0, 64 * KILOBYTE);
  if (start.toString('latin1', 0, 3) === 'BZh') return Buffer.alloc(0);
  return start.indexOf(GZIP_MAGIC) === 0 ? gunzipStart(start) : start;
}

/** Each member of a gzip file ends in its size, modulo 2^32. bgzip makes one of every 64 kB, and `cat` one of each file. */
function gzipSize(path: string, size: number): number {
  if (size <= WHOLE_BYTES.gzip) {
    const bytes = readAt(path, 0, size);
    return sizesBefore(bytes, [...memberStarts(bytes).filter((start) => start >= 18), bytes.length]);
  }
  const last = sizesBefore(readAt(path, size - 4, 4), [4]);
  // The usual case: this is about all that the file can hold.
  if (last >= 3 * size && size < 2 ** 29) return last;
  const isBlocked = memberStarts(readAt(path, 0, 256 * KILOBYTE)).length > 3;
  if (isBlocked) return SAMPLE_MARGIN * size * blockedRatio(path, size);

  // The very start is passed over, since a chromosome often begins with millions of N.
  const sample = readAt(path, 0, 512 * KILOBYTE);
  const half = sample.length / 2;
  const gained = gunzipStart(sample).length - gunzipStart(sample.subarray(0, half)).length;
  const expected = size * (gained > 0 ? gained / half : USUAL_RATIO);
  const stated = last + 2 ** 32 * Math.max(0, Math.round((expected - last) / 2 ** 32));
  const isCredible = stated >= 0.8 * expected && (stated === last || stated <= 1.5 * expected);
  return isCredible ? stated : Math.max(last, SAMPLE_MARGIN * expected);
}

function blockedRatio(path: string, size: number): number {
  const samples = 32;
  const ratios = Array.from({ length: samples }, (_, sample) => {
    const bytes = readAt(path, Math.floor((sample * size) / samples), 128 * KILOBYTE);
    const [first, ...others] = memberStarts(bytes);
    return others.length > 0 ? sizesBefore(bytes, others) / (others.at(-1)! - first) : USUAL_RATIO;
  });
  return ratios.reduce((sum, ratio) => sum + ratio) / samples;
}

/** By the magic number, and by the few values that the flags, the level and the system can have. */
function memberStarts(bytes: Buffer): number[] {
  const starts: number[] = [];
  for (let at = bytes.indexOf(GZIP_MAGIC); at >= 0; at = bytes.indexOf(GZIP_MAGIC, at + 1)) {
    const system = bytes[at + 9];
    if (bytes[at + 3] < 32 && [0, 2, 4].includes(bytes[at + 8]) && (system < 20 || system === 255)) starts.push(at);
  }
  return starts;
}

function sizesBefore(bytes: Buffer, ends: readonly number[]): number {
  return ends.reduce((sum, end) => sum + (end >= 4 && end <= bytes.length ? bytes.readUInt32LE(end - 4) : 0), 0);
}

function gunzipStart(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 1 << 27 });
  } catch {
    return Buffer.alloc(0);
  }
}

/** bzip2 states no sizes, so this unpacks the file, or three of its blocks. Gives the ratio; 0 if it cannot. */
function measureBzip2(path: string, size: number): number {
  if (size <= WHOLE_BYTES.bzip2) return bunzippedLength(readAt(path, 0, size)) / size;
  const ratios = [0.1, 0.4, 0.7].map((share) => {
    const block = firstBzip2Block(readAt(path, Math.floor(share * size), 1024 * KILOBYTE));
    return block ? bunzippedLength(Buffer.concat([Buffer.from('BZh9'), block])) / block.length : 0;
  });
  return SAMPLE_MARGIN * ratios.sort((a, b) => a - b)[1];
}

/** The first whole block among these bytes, moved so that it starts at a whole byte. */
function firstBzip2Block(bytes: Buffer): Buffer | undefined {
  const starts: number[] = [];
  for (let shift = 0; shift < 8; shift++) {
    // The five bytes that the magic number fills whole.
    const middle = Buffer.alloc(5);
    middle.writeUIntBE(Number((BZIP2_BLOCK_MAGIC >> BigInt(shift)) & 0xff_ffff_ffffn), 0, 5);
    for (let at = bytes.indexOf(middle, 1); at >= 0; at = bytes.indexOf(middle, at + 1))
      starts.push(8 * (at - 1) + shift);
  }
  const [start, end] = starts.sort((a, b) => a - b);
  if (starts.length < 2) return undefined;
  const from = start >> 3;
  return Buffer.alloc(((end - start) >> 3) + 2).map(
    (_, at) => ((bytes[from + at] << 8) | bytes[from + at + 1]) >> (8 - (start & 7)),
  ) as Buffer;
}

/** The decoder in JavaScript is too slow for this. 0 where there is no bzip2 program. */
function bunzippedLength(input: Buffer): number {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  // head bounds the time that a file of nothing but one letter can take.
  const { stdout } = spawnSync('/bin/sh', ['-c', 'bzip2 -dc | head -c 4000000000 | wc -c'], {
    input,
    encoding: 'utf8',
  });
  return Number(stdout) || 0;
}

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

function readAt(path: string, position: number, length: number): Buffer {
  // A pipe has no size, and must not be drained.
  if (sizeOf(path) === 0) return Buffer.alloc(0);
  const bytes = Buffer.allocUnsafe(length);
  let file: number | undefined;
  try {
    return bytes.subarray(0, readSync((file = openSync(path, 'r')), bytes, 0, length, position));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
