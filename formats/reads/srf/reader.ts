// Reads an SRF archive. `srf-writer.ts` gives the layout.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { InputError, showByte } from '../../io/input-error.js';
import { interpretName } from '../read-name.js';
import { CALLED_BASE, MOST_READ_BASES, Read, type ReadListener, type ReadPosition } from '../read.js';
import { srfName } from './name.js';
import { forEachChunk } from '../../io/whole-file.js';
import type { CodeSet } from './ztr-huffman.js';
import { codeSetsOf, decode, splitChunks, ZTR_MARK, type Chunk } from './ztr.js';

const MOST_BLOCK_BYTES = 1 << 24;
const [CONTAINER, HEADER, READ, XML, INDEX] = Buffer.from('SHRXI');
const BAD_OR_WITHDRAWN = 3;

/** By its first bytes; if it is compressed, by its name. A pipe is never looked into, since that would use it up. */
export function isSrf(path: string): boolean {
  if (/\.srf\.(gz|bz2)$/i.test(path)) return true;
  try {
    if (!statSync(path).isFile()) return false;
    const [file, start] = [openSync(path, 'r'), Buffer.alloc(5)];
    readSync(file, start);
    closeSync(file);
    return start.toString('latin1') === 'SSRF\0';
  } catch {
    return false;
  }
}

/** A read gets the called bases' scores from CNF4, or failing that from CNF1. */
export async function readSrf(
  path: string,
  listener: ReadListener,
  beforeReading?: () => Promise<void>,
): Promise<void> {
  const archive = new Archive(path, listener);
  await forEachChunk(path, (chunk) => archive.add(chunk), beforeReading);
  archive.end();
}

/** What holds for the reads up to the next header. */
interface Header {
  readonly prefix: string;
  readonly chunks: readonly Chunk[];
  readonly codeSets: ReadonlyMap<number, CodeSet>;
  /** A header may end inside a chunk, which each read then completes. */
  readonly begun: Buffer;
}

class Archive implements ReadPosition {
  number = 0;
  readonly #read = new Read();
  #header: Header | undefined;
  #waiting = Buffer.alloc(0);
  /** What is left of an index, which can be large and is of no use here. */
  #toSkip = 0;
  #isClosed = false;

  constructor(
    readonly path: string,
    private readonly listener: ReadListener,
  ) {}

  add(chunk: Buffer): void {
    const bytes = Buffer.concat([this.#waiting, chunk]);
    let at = this.#toSkip;
    while (at + 8 <= bytes.length) {
      const type = bytes[at];
      if (type === INDEX && at + 16 > bytes.length) break;
      const size = this.#sizeAt(bytes, at);
      if (type !== INDEX && at + size > bytes.length) break;
      this.#isClosed = type === 0 || type === INDEX;
      if (type === HEADER || type === READ) this.#take(type, bytes.subarray(at + 5, at + size));
      at += size;
    }
    this.#toSkip = Math.max(0, at - bytes.length);
    this.#waiting = bytes.subarray(at);
  }

  end(): void {
    if (!this.#isClosed || this.#waiting.length + this.#toSkip > 0)
      throw new InputError(this.path, undefined, `the archive is cut off after ${this.number} reads`);
  }

  error(reason: string): InputError {
    return new InputError(this.path, undefined, `read ${this.number}: ${reason}`);
  }

  #sizeAt(bytes: Buffer, at: number): number {
    const type = bytes[at];
    if (type === 0 && bytes.readBigUInt64BE(at) === 0n) return 8;
    const size =
      type === INDEX ? Number(bytes.readBigUInt64BE(at + 8)) : bytes.readUInt32BE(at + (type === CONTAINER ? 4 : 1));
    const fits = type === INDEX ? size >= 16 : size >= 7 && size <= MOST_BLOCK_BYTES;
    if (fits && [CONTAINER, HEADER, READ, XML, INDEX].includes(type)) return size;
    throw new InputError(this.path, undefined, `the archive is damaged after ${this.number} reads`);
  }

  /** Both kinds of block are a flag byte, a name with its length, and ZTR. */
  #take(type: number, block: Buffer): void {
    const [name, body] = [block.subarray(2, 2 + block[1]), block.subarray(2 + block[1])];
    if (type === READ) this.number++;
    try {
      if (type === HEADER) return void (this.#header = parseHeader(name, body));
      this.#fill(block[0], name, body);
    } catch (error) {
      throw this.error(`${type === HEADER ? 'in the header after it, ' : ''}${(error as Error).message}`);
    }
    this.listener(this.#read, this);
  }

  #fill(flags: number, suffix: Buffer, body: Buffer): void {
    const [read, header] = [this.#read, this.#header];
    if (!header) throw new Error('no header comes before it');
    const chunks = [...header.chunks];
    if (splitChunks(header.begun.length > 0 ? Buffer.concat([header.begun, body]) : body, chunks).length > 0)
      throw new Error('it ends inside a chunk');
    const find = (wanted: string): Chunk | undefined => chunks.findLast(({ type }) => type === wanted);
    const [calls, scores, regions] = [find('BASE'), find('CNF4') ?? find('CNF1'), find('REGN')];
    if (!calls) throw new Error('it has no bases');

    read.clear();
    read.name.text(srfName(header.prefix, suffix).replace(/\p{Cc}/gu, ' '));
    interpretName(read);
    read.passed = (flags & BAD_OR_WITHDRAWN) === 0;
    setBases(read, decode(calls, header.codeSets));
    if (scores) setQualities(read, scores, decode(scores, header.codeSets));
    read.laterStarts = regions ? bigEndianNumbers(decode(regions, header.codeSets)) : [];
  }
}

function parseHeader(prefix: Buffer, body: Buffer): Header {
  if (!body.subarray(0, 8).equals(ZTR_MARK.subarray(0, 8))) throw new Error('the ZTR mark is missing');
  const chunks: Chunk[] = [];
  const begun = splitChunks(body.subarray(ZTR_MARK.length), chunks);
  return { prefix: prefix.toString(), chunks, codeSets: codeSetsOf(chunks), begun };
}

function setBases({ bases }: Read, letters: Uint8Array): void {
  if (letters.length > MOST_READ_BASES) throw new Error(`it is longer than ${MOST_READ_BASES} bases`);
  const bytes = bases.reserve(letters.length);
  for (let cycle = 0; cycle < letters.length; cycle++) {
    if ((bytes[cycle] = CALLED_BASE[letters[cycle]]) === 0)
      throw new Error(`${showByte(letters[cycle])} is not a base`);
  }
  bases.length = letters.length;
}

function setQualities(read: Read, { type, metadata }: Chunk, scores: Uint8Array): void {
  const { length } = read.bases;
  if (scores.length !== (type === 'CNF4' ? 4 * length : length))
    throw new Error(`it has ${length} bases, but ${scores.length} scores in ${type}`);
  const isSolexa = metadata.includes('SCALE\0LO');
  const [offset, lowest] = isSolexa ? [64, -5] : [33, 0];
  const bytes = read.qualities.reserve(length);
  for (let cycle = 0; cycle < length; cycle++)
    bytes[cycle] = Math.min(126, offset + Math.max(lowest, (scores[cycle] << 24) >> 24));
  read.qualities.length = length;
  read.scale = isSolexa ? 'solexa' : 'phred33';
}

function bigEndianNumbers(bytes: Uint8Array): number[] {
  const view = Buffer.from(bytes);
  return Array.from({ length: bytes.length >> 2 }, (_, index) => view.readUInt32BE(4 * index));
}
