import { ByteBuffer } from '../io/byte-buffer.js';
import type { Place } from '../io/fields.js';
import { showByte, type InputError } from '../io/input-error.js';
import type { LineReader } from '../io/line-reader.js';
import type { QualityScale } from './quality-scale.js';

/** A, C, G, T or N for each byte that may stand for a base; 0 for the others. */
export const CALLED_BASE = new Uint8Array(256);
for (const [letters, base] of [
  ['Aa', 'A'],
  ['Cc', 'C'],
  ['Gg', 'G'],
  ['TtUu', 'T'],
  ['Nn.RYKMSWBDHVXrykmswbdhvx', 'N'],
]) {
  for (const letter of letters) CALLED_BASE[letter.charCodeAt(0)] = base.charCodeAt(0);
}

/** 0 to 3 for upper-case A, C, G and T, and 4 for anything else. */
export const BASE_CODE = new Uint8Array(256).fill(4);
for (const [code, letter] of [...'ACGT'].entries()) BASE_CODE[letter.charCodeAt(0)] = code;

export const MOST_READ_BASES = 10_000;

/** One read. A reader fills the same object again for each, so a listener must copy what it keeps. */
export class Read implements Place {
  readonly name = new ByteBuffer();
  /** Upper-case A, C, G, T and N. */
  readonly bases = new ByteBuffer();
  /** One character for each base, in the file's own scale; none if the file has no qualities. */
  readonly qualities = new ByteBuffer();
  /** The file gave its qualities as numbers, which are held as characters by adding 64. */
  hasNumericQualities = false;
  /** Which read of its pair it is, in the formats that have a flag for that; otherwise 0. */
  mate: 0 | 1 | 2 = 0;
  /** Set by the formats that state it. */
  scale: QualityScale | undefined = undefined;
  /** Where each further read of the cluster starts, if the record holds several and says so. */
  laterStarts: readonly number[] = [];
  /** The lengths of these parts of the name, if the input gave them as fields of their own; see `ReadBlock`. */
  machineLength = -1;
  runLength = 0;
  indexLength = 0;
  lane = NaN;
  tile = NaN;
  x = NaN;
  y = NaN;
  /** The input's own verdict, if it has one. */
  passed: boolean | undefined = undefined;

  /** With `hasOnlyName`, place and flag are in the name if anywhere, and `interpretName` takes them from there. */
  constructor(readonly hasOnlyName = false) {}

  clear(): void {
    this.name.length = this.bases.length = this.qualities.length = 0;
  }

  /** Adds bases from the current line. */
  addBases(lines: LineReader, start: number, end: number): void {
    const source = lines.bytes;
    const bases = this.bases.reserve(end - start);
    let length = this.bases.length;
    for (let at = start; at < end; at++) {
      const base = CALLED_BASE[source[at]];
      if (base === 0) throw lines.error(`${showByte(source[at])} is not a base`);
      bases[length++] = base;
    }
    this.bases.length = length;
    if (length > MOST_READ_BASES) throw lines.error(`the read is longer than ${MOST_READ_BASES} bases`);
  }

  /** Adds qualities from the current line, as characters or as numbers with spaces between them. */
  addQualities(lines: LineReader, start: number, end: number): void {
    const source = lines.bytes;
    const qualities = this.qualities.reserve(end - start);
    // One number has no space to give it away.
    if (this.bases.length === 1 && (end - start > 1 || this.hasNumericQualities))
      return this.#addNumbers(lines, start, end);
    let length = this.qualities.length;
    for (let at = start; at < end; at++) {
      const character = source[at];
      if (character === 32 || character === 9) return this.#addNumbers(lines, start, end);
      if (character < 33 || character > 126) throw lines.error(`${showByte(character)} is not a quality`);
      qualities[length++] = character;
    }
    if (this.hasNumericQualities && end > start) return this.#addNumbers(lines, start, end);
    this.qualities.length = length;
  }

  #addNumbers(lines: LineReader, start: number, end: number): void {
    for (const word of lines.bytes
      .toString('latin1', start, end)
      .trim()
      .split(/[ \t]+/)) {
      if (!/^-?\d+$/.test(word) || Number(word) < -5 || Number(word) > 93) {
        throw lines.error('the qualities are neither characters without spaces nor numbers from -5 to 93');
      }
      this.qualities.byte(Number(word) + 64);
    }
    this.hasNumericQualities = true;
  }

  checkQualityCount(lines: LineReader): void {
    if (this.qualities.length !== this.bases.length) {
      throw lines.error(`the read has ${this.bases.length} bases but ${this.qualities.length} qualities`);
    }
  }
}

/** Where a read is in its file, for errors. */
export interface ReadPosition {
  readonly path: string;
  /** Of its last line; in a binary file, of the read. */
  readonly number: number;
  error(reason: string): InputError;
}

export type ReadListener = (read: Read, position: ReadPosition) => void;
