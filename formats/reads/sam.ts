// The reads of a SAM or BAM file, as they were sequenced. Alignments and tags are not read.
// A BAM record has its size, 32 bytes of fixed fields, the name, the CIGAR, two bases to a byte, and Phred scores.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { headOf } from '../io/decompress.js';
import { FieldScanner, splitAtTabs } from '../io/fields.js';
import { InputError } from '../io/input-error.js';
import type { LineReader } from '../io/line-reader.js';
import { forEachChunk } from '../io/whole-file.js';
import { interpretName } from './read-name.js';
import { CALLED_BASE, MOST_READ_BASES, Read, type ReadListener, type ReadPosition } from './read.js';

const FLAG = { paired: 0x1, reversed: 0x10, second: 0x80, failed: 0x200, secondaryOrSupplementary: 0x900 };
const SAM_COLUMNS = 11;
const [AT, STAR] = Buffer.from('@*');
const BASE_OF_NIBBLE = Uint8Array.from(Buffer.from('=ACMGRSVTWYHKDBN'), (letter) => CALLED_BASE[letter] || 78);
const COMPLEMENT = new Uint8Array(256);
for (const [at, base] of Buffer.from('ACGTN').entries()) COMPLEMENT[base] = 'TGCAN'.charCodeAt(at);
const NO_QUALITY = 255;
const FIXED_BYTES = 36;
const MOST_RECORD_BYTES = 1 << 24;
/** The empty block that ends every whole BAM file. */
const END_OF_FILE = '1f8b08040000000000ff0600424302001b0003000000000000000000';

export async function readSam(lines: LineReader, listener: ReadListener): Promise<void> {
  const read = new Read();
  const starts = new Int32Array(SAM_COLUMNS + 1);
  const fields = new FieldScanner(lines);
  while (lines.next() || (await lines.more())) {
    const { bytes, start } = lines;
    if (bytes[start] === AT) continue;
    const count = splitAtTabs(lines, starts);
    if (count < SAM_COLUMNS) throw lines.error(`the line has ${count} tab-separated columns, but SAM has 11 or more`);
    fields.at = starts[1];
    const flags = fields.number('the flags');
    if (flags & FLAG.secondaryOrSupplementary) continue;
    const isAbsent = (column: number): boolean =>
      starts[column + 1] - starts[column] === 2 && bytes[starts[column]] === STAR;
    read.clear();
    read.name.span(bytes, start, starts[1] - 1);
    if (!isAbsent(9)) read.addBases(lines, starts[9], starts[10] - 1);
    if (!isAbsent(10)) {
      read.qualities.span(bytes, starts[10], starts[11] - 1);
      read.checkQualityCount(lines);
    }
    listener(asSequenced(read, flags), lines);
  }
}

function mateOf(flags: number): 1 | 2 {
  return flags & FLAG.paired && flags & FLAG.second ? 2 : 1;
}

function asSequenced(read: Read, flags: number): Read {
  if (flags & FLAG.reversed) {
    const bases = read.bases.bytes.subarray(0, read.bases.length).reverse();
    for (let at = 0; at < bases.length; at++) bases[at] = COMPLEMENT[bases[at]];
    read.qualities.bytes.subarray(0, read.qualities.length).reverse();
  }
  read.mate = mateOf(flags);
  if (flags & FLAG.paired) read.name.text(read.mate === 1 ? '/1' : '/2');
  interpretName(read);
  read.passed = !(flags & FLAG.failed);
  read.scale = 'phred33';
  return read;
}

export function isBam(path: string): boolean {
  return headOf(path, 1024).toString('latin1', 0, 4) === 'BAM\x01';
}

/** A negative position counts from the end. */
function bytesAt(path: string, position: number, length: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(length);
    const start = position < 0 ? Math.max(0, fstatSync(file).size + position) : position;
    return bytes.subarray(0, readSync(file, bytes, 0, length, start));
  } finally {
    closeSync(file);
  }
}

/** With `mate`, the other reads of the pairs are passed over before they are decoded. */
export async function readBam(
  { path, mate }: { readonly path: string; readonly mate?: 1 | 2 },
  listener: ReadListener,
  beforeReading?: () => Promise<void>,
): Promise<void> {
  const parser = new BamParser(path, mate, listener);
  await forEachChunk(path, (chunk) => parser.add(chunk), beforeReading);
  const size = END_OF_FILE.length / 2;
  const lacksEnd = bytesAt(path, 0, 1)[0] === 0x1f && bytesAt(path, -size, size).toString('hex') !== END_OF_FILE;
  if (!parser.isBetweenRecords || lacksEnd)
    throw new InputError(path, undefined, `the file stops after ${parser.number} records; it seems to be truncated`);
}

class BamParser implements ReadPosition {
  number = 0;
  readonly #read = new Read();
  /** The start of something that goes on in the next chunk. */
  #begun: Buffer = Buffer.of();
  /** Bytes of the header that are yet to be passed over. */
  #skipped = 0;
  #part: 'text' | 'count' | 'references' = 'text';
  #references = 0;

  constructor(
    readonly path: string,
    private readonly mate: 1 | 2 | undefined,
    private readonly listener: ReadListener,
  ) {}

  get isBetweenRecords(): boolean {
    return this.#part === 'references' && this.#references + this.#skipped + this.#begun.length === 0;
  }

  error(reason: string): InputError {
    return new InputError(this.path, undefined, `record ${this.number}: ${reason}`);
  }

  add(chunk: Buffer): void {
    const bytes = Buffer.concat([this.#begun, chunk]);
    let at = this.#skipped;
    for (let size; at < bytes.length && (size = this.#take(bytes, at)) > 0;) at += size;
    this.#skipped = Math.max(0, at - bytes.length);
    this.#begun = bytes.subarray(at);
  }

  /** Gives the size of the part that starts here; 0 if too little of it has come. */
  #take(bytes: Buffer, at: number): number {
    if (at + (this.#part === 'text' ? 8 : 4) > bytes.length) return 0;
    const size = bytes.readUInt32LE(at);
    if (this.#part === 'text') {
      this.#part = 'count';
      return 8 + bytes.readUInt32LE(at + 4);
    }
    if (this.#part === 'count') {
      this.#part = 'references';
      this.#references = size;
      return 4;
    }
    if (this.#references > 0) {
      this.#references--;
      return 8 + size;
    }
    if (at + 4 + size > bytes.length && size <= MOST_RECORD_BYTES) return 0;
    this.number++;
    if (4 + size < FIXED_BYTES || size > MOST_RECORD_BYTES)
      throw this.error('its size is impossible; the file is damaged');
    this.#takeRecord(bytes, at, at + 4 + size);
    return 4 + size;
  }

  #takeRecord(bytes: Buffer, start: number, end: number): void {
    const flags = bytes.readUInt16LE(start + 18);
    if (flags & FLAG.secondaryOrSupplementary || (this.mate && this.mate !== mateOf(flags))) return;
    const length = bytes.readUInt32LE(start + 20);
    const nameEnd = start + FIXED_BYTES + bytes[start + 12];
    const packed = nameEnd + 4 * bytes.readUInt16LE(start + 16);
    const scores = packed + Math.ceil(length / 2);
    if (scores + length > end || bytes[start + 12] === 0)
      throw this.error('its parts do not fit it; the file is damaged');
    if (length > MOST_READ_BASES) throw this.error(`the read is longer than ${MOST_READ_BASES} bases`);
    const read = this.#read;
    read.clear();
    read.name.span(bytes, start + FIXED_BYTES, nameEnd - 1);
    const bases = read.bases.reserve(length);
    for (let at = 0; at < length; at++)
      bases[at] = BASE_OF_NIBBLE[(bytes[packed + (at >> 1)] >> (at & 1 ? 0 : 4)) & 15];
    read.bases.length = length;
    if (length > 0 && bytes[scores] !== NO_QUALITY) {
      const qualities = read.qualities.reserve(length);
      for (let at = 0; at < length; at++) qualities[at] = Math.min(126, bytes[scores + at] + 33);
      read.qualities.length = length;
    }
    this.listener(asSequenced(read, flags), this);
  }
}
