// SRF 1.3, a series of blocks. Numbers are big-endian, a size counts its whole block, and a name follows its length byte.
//   container  "SSRF" size version "Z" caller caller's-version
//   header     "H" size "E" name-prefix ZTR-mark shared-chunks     holds for the reads after it
//   read       "R" size flags name-suffix chunks                   flag 1: failed the filter
//   end        8 zero bytes, or an index: "I" and 7 more bytes, an 8-byte size, and the rest
import type { FileWriter } from '../../io/file-writer.js';
import { ZTR_MARK } from './ztr.js';

const LONGEST_TEXT = 255;
const SCALE_NAMES = { solexa: 'SCALE\0LO\0', phred: 'SCALE\0PH\0' };

export interface SrfScores {
  readonly scale: keyof typeof SCALE_NAMES;
  readonly values: Int8Array;
}

export interface SrfRead {
  readonly name: string;
  readonly passed: boolean;
  readonly bases: string;
  /** Where each further read of the cluster starts in `bases`. */
  readonly laterStarts: readonly number[];
  /** The called bases' scores, then for each cycle those of the other three in the order ACGT. */
  readonly allScores?: SrfScores;
  /** One for each base. */
  readonly scores?: SrfScores;
}

export class SrfWriter {
  #prefix: string | undefined;
  #laterStarts: readonly number[] = [];

  constructor(private readonly file: FileWriter) {
    this.#block('SSRF', () => {
      this.#text('1.3');
      file.text('Z');
      this.#text('unknown');
      this.#text('0');
    });
  }

  /** Throws a `RangeError` for a name that the format cannot hold. */
  write({ name, passed, bases, laterStarts, allScores, scores }: SrfRead): void {
    // A tile's reads share all but x and y. In a prefix, a % would start a code.
    const shared = name.slice(0, name.lastIndexOf(':', name.lastIndexOf(':') - 1) + 1);
    const prefix = shared.includes('%') ? '' : shared;
    if (prefix !== this.#prefix || String(laterStarts) !== String(this.#laterStarts)) this.#header(prefix, laterStarts);
    this.#block('R', () => {
      this.file.byte(passed ? 0 : 1);
      this.#text(name.slice(prefix.length));
      this.#chunk('BASE', '', bases.length);
      this.file.text(bases);
      if (allScores) this.#scores('CNF4', allScores);
      if (scores) this.#scores('CNF1', scores);
    });
    this.file.flushIfFull();
  }

  finish(): void {
    this.file.text('\0'.repeat(8));
  }

  #header(prefix: string, laterStarts: readonly number[]): void {
    [this.#prefix, this.#laterStarts] = [prefix, laterStarts];
    this.#block('H', () => {
      this.file.text('E');
      this.#text(prefix);
      this.file.span(ZTR_MARK, 0, ZTR_MARK.length);
      if (laterStarts.length === 0) return;
      const between = laterStarts.slice(1).map((_, index) => `index${index + 1}:T;`);
      this.#chunk('REGN', `NAME\0forward:P;${between.join('')}reverse:P\0`, 4 * laterStarts.length);
      for (const start of laterStarts) this.#number(start);
    });
  }

  #block(type: string, writeContent: () => void): void {
    const { file } = this;
    const start = file.length;
    file.text(type);
    this.#number(0);
    writeContent();
    file.bytes.writeUInt32BE(file.length - start, start + type.length);
  }

  #scores(type: string, { scale, values }: SrfScores): void {
    this.#chunk(type, SCALE_NAMES[scale], values.length);
    this.file.reserve(values.length).set(values, this.file.length);
    this.file.length += values.length;
  }

  /** All that comes before a chunk's plain data. */
  #chunk(type: string, metadata: string, size: number): void {
    this.file.text(type);
    this.#number(metadata.length);
    this.file.text(metadata);
    this.#number(size + 1);
    this.file.byte(0);
  }

  #number(value: number): void {
    this.file.length = this.file.reserve(4).writeUInt32BE(value, this.file.length);
  }

  #text(text: string): void {
    const size = Buffer.byteLength(text);
    if (size > LONGEST_TEXT) throw new RangeError(`SRF cannot hold a name of more than ${LONGEST_TEXT} bytes`);
    this.file.byte(size);
    this.file.text(text);
  }
}
