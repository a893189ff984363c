// SAM's lines, printed from BAM's records, so that the two formats cannot disagree.
import type { ByteBuffer } from '../../io/byte-buffer.js';
import { copyBytes, NEWLINE, printNumber, TAB, viewOf } from '../../io/printing.js';
import { AT, BASE_LETTERS, NO_QUALITY, OPERATION_LETTERS } from './fields.js';
import type { Reference } from './header.js';

const [ASTERISK, EQUALS, COLON, TEXT_TYPE, NUMBER_TYPE] = Buffer.from('*=:Zi');
const PHRED_OFFSET = 33;
/** The two letters of each byte of bases, as a little-endian number. */
const LETTER_PAIRS = Uint16Array.from(
  { length: 256 },
  (_, byte) => BASE_LETTERS[byte >> 4] | (BASE_LETTERS[byte & 15] << 8),
);

export class SamLinePrinter {
  /** The name of entry e is between starts e + 1 and e + 2, which gives `*` for -1. */
  readonly #names: DataView;
  readonly #nameStarts = [0, 1];
  readonly #longestName: number;

  constructor(references: readonly Reference[]) {
    this.#names = viewOf(Buffer.from(`*${references.map(({ name }) => name).join('')}`));
    for (const { name } of references) this.#nameStarts.push(this.#nameStarts.at(-1)! + name.length);
    this.#longestName = references.reduce((most, { name }) => Math.max(most, name.length), 1);
  }

  print(out: ByteBuffer, records: DataView): void {
    for (let start = 0, end; start < records.byteLength; start = end) {
      end = start + 4 + records.getInt32(start, true);
      const to = out.viewWithRoom(3 * (end - start) + 2 * this.#longestName);
      let from = start + AT.name + records.getUint8(start + AT.nameLength);
      let at = copyBytes(to, out.length, records, start + AT.name, from - 1);
      at = printField(to, at, records.getUint16(start + AT.flags, true));
      const entry = records.getInt32(start + AT.entry, true);
      at = this.#printEntry(to, at, entry);
      at = printField(to, at, records.getInt32(start + AT.position, true) + 1);
      at = printField(to, at, records.getUint8(start + AT.mappingQuality));
      to.setUint8(at++, TAB);
      const operationsEnd = from + 4 * records.getUint16(start + AT.operationCount, true);
      if (from === operationsEnd) to.setUint8(at++, ASTERISK);
      for (; from < operationsEnd; from += 4) {
        at = printNumber(to, at, records.getInt32(from, true) >>> 4);
        to.setUint8(at++, OPERATION_LETTERS[records.getUint8(from) & 15]);
      }
      const mateEntry = records.getInt32(start + AT.mateEntry, true);
      if (mateEntry < 0 || mateEntry !== entry) at = this.#printEntry(to, at, mateEntry);
      else {
        to.setUint8(at++, TAB);
        to.setUint8(at++, EQUALS);
      }
      at = printField(to, at, records.getInt32(start + AT.matePosition, true) + 1);
      at = printField(to, at, records.getInt32(start + AT.templateLength, true));
      const length = records.getInt32(start + AT.readLength, true);
      at = printRead(to, at, records, from, length);
      at = printTags(to, at, records, from + ((length + 1) >> 1) + length, end);
      to.setUint8(at++, NEWLINE);
      out.length = at;
    }
  }

  #printEntry(to: DataView, at: number, entry: number): number {
    to.setUint8(at++, TAB);
    return copyBytes(to, at, this.#names, this.#nameStarts[entry + 1], this.#nameStarts[entry + 2]);
  }
}

function printField(to: DataView, at: number, value: number): number {
  to.setUint8(at++, TAB);
  return printNumber(to, at, value);
}

function printRead(to: DataView, at: number, records: DataView, from: number, length: number): number {
  to.setUint8(at++, TAB);
  if (length === 0) to.setUint8(at++, ASTERISK);
  for (let base = 0; base < length; base += 2) to.setUint16(at + base, LETTER_PAIRS[records.getUint8(from++)], true);
  at += length;
  to.setUint8(at++, TAB);
  if (length === 0 || records.getUint8(from) === NO_QUALITY) {
    to.setUint8(at, ASTERISK);
    return at + 1;
  }
  const end = from + length;
  // No score is so high that its sum carries into the next byte.
  for (; from + 4 <= end; from += 4, at += 4)
    to.setInt32(at, records.getInt32(from, true) + PHRED_OFFSET * 0x01010101, true);
  while (from < end) to.setUint8(at++, records.getUint8(from++) + PHRED_OFFSET);
  return at;
}

/** Our tags are text, or numbers of 16 bits. */
function printTags(to: DataView, at: number, records: DataView, from: number, end: number): number {
  while (from < end) {
    const isText = records.getUint8(from + 2) === TEXT_TYPE;
    to.setUint8(at, TAB);
    to.setUint16(at + 1, records.getUint16(from));
    to.setUint8(at + 3, COLON);
    to.setUint8(at + 4, isText ? TEXT_TYPE : NUMBER_TYPE);
    to.setUint8(at + 5, COLON);
    at += 6;
    from += 3;
    if (isText) for (let byte; (byte = records.getUint8(from++)) !== 0;) to.setUint8(at++, byte);
    else {
      at = printNumber(to, at, records.getUint16(from, true));
      from += 2;
    }
  }
  return at;
}
