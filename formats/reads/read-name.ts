// What a read's name says of its machine, run, place and index.
import { copyBytes, printBytes, TAB, viewOf } from '../io/printing.js';
import type { ReadBlock } from './read-block.js';
import type { Read } from './read.js';

const [COLON, UNDERSCORE, HASH, SLASH, MINUS, ZERO, ONE, TWO, NINE] = Buffer.from(':_#/-0129');
/** A name from qseq fields has its run padded with zeros to this width. */
export const RUN_WIDTH = 4;
/** What goes before the place: the machine, and perhaps the run and the flow cell. */
const ORIGIN = /^(.+?)(?:[_:]0*(\d+)(?:[_:]([^:]+))?)?$/s;
const numbers = new Float64Array(4);

/**
 * Takes a read's place and pass flag from its name, in any of the vendor's forms: `M_7_1_12_310_77`,
 * `M_7_FC:1:12:310:77/1`, `M:1:12:310:77#0/1` or `M:7:FC:1:12:310:77 1:N:0:ACGT`.
 */
export function interpretName(read: Read): void {
  interpretNameAt(read.name.bytes, 0, read.name.length, read);
}

/** The same for the name `bytes[start..nameEnd)`. */
export function interpretNameAt(bytes: Uint8Array, start: number, nameEnd: number, read: Read): void {
  let end = start;
  while (end < nameEnd && bytes[end] > 32 && bytes[end] !== HASH && bytes[end] !== SLASH) end++;
  // In ` 1:Y:`, Y says that the read was filtered out.
  const hasFlag = end + 4 < nameEnd && bytes[end] === 32 && bytes[end + 2] === COLON && bytes[end + 4] === COLON;
  const flag = hasFlag ? bytes[end + 3] : 0;
  read.passed = flag === 78 ? true : flag === 89 ? false : undefined;

  for (let field = 3; field >= 0; field--) {
    let at = end - 1;
    let value = 0;
    for (let power = 1; at >= start && bytes[at] >= 48 && bytes[at] <= 57; power *= 10)
      value += (bytes[at--] - 48) * power;
    const hasDigits = at < end - 1;
    if (at >= start && bytes[at] === MINUS) {
      value = -value;
      at--;
    }
    if (!hasDigits || at < start || (bytes[at] !== COLON && bytes[at] !== UNDERSCORE)) {
      numbers.fill(NaN);
      break;
    }
    numbers[field] = value;
    end = at;
  }
  read.lane = numbers[0];
  read.tile = numbers[1];
  read.x = numbers[2];
  read.y = numbers[3];
}

/** Where the part of a name that mates share ends: before any comment, and before `/1` or `/2`. */
export function sharedNameEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] > 32) at++;
  return at - start > 2 && bytes[at - 2] === SLASH ? at - 2 : at;
}

/** Finds the parts of a name in one of the vendor's forms. */
class NameParts {
  /** Where the name's first word ends. */
  wordEnd = 0;
  /** `:lane:tile:x:y` is `[placeStart..placeEnd)`, with colons or underscores. */
  placeStart = 0;
  placeEnd = 0;
  indexStart = 0;
  indexEnd = 0;

  find(bytes: Uint8Array, start: number, end: number): boolean {
    let at = start;
    let hash = -1;
    for (; at < end && bytes[at] > 32; at++) if (bytes[at] === HASH) hash = at;
    this.wordEnd = at;
    while (at - start > 2 && bytes[at - 2] === SLASH && isDigit(bytes[at - 1])) at -= 2;
    this.indexEnd = at;
    this.indexStart = hash + 1;
    if (hash > 0 && this.#findPlace(bytes, start, hash)) return true;
    this.#findIndexInComment(bytes, this.wordEnd, end);
    return this.#findPlace(bytes, start, at);
  }

  #findPlace(bytes: Uint8Array, start: number, end: number): boolean {
    let at = (this.placeEnd = end);
    for (let field = 3; field >= 0; field--) {
      const fieldEnd = at;
      while (at > start && isDigit(bytes[at - 1])) at--;
      if (at === fieldEnd) return false;
      if (field >= 2 && at > start && bytes[at - 1] === MINUS) at--;
      if (--at <= start || (bytes[at] !== COLON && bytes[at] !== UNDERSCORE)) return false;
    }
    this.placeStart = at;
    return true;
  }

  /** As in ` 1:N:0:ACGT`. */
  #findIndexInComment(bytes: Uint8Array, start: number, end: number): void {
    this.indexStart = this.indexEnd = 0;
    if (start + 6 >= end || !isDigit(bytes[start + 1]) || bytes[start + 2] !== COLON || bytes[start + 4] !== COLON)
      return;
    let at = start + 5;
    while (at < end && isDigit(bytes[at])) at++;
    if (at === end || bytes[at] !== COLON) return;
    this.indexStart = ++at;
    while (at < end && bytes[at] > 32 && bytes[at] !== SLASH) at++;
    this.indexEnd = at;
  }
}

/** The lowest bit of each byte of a word that is this character. Bytes after one that is not ASCII may be wrong. */
function bytesEqualTo(character: number, word: number): number {
  return (~((word ^ Math.imul(character, 0x01010101)) + 0x7f7f7f7f) >>> 7) & 0x01010101;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

/** Where reads come from. A part that their names do not give is undefined. */
export interface Origin {
  readonly machine?: string;
  readonly run?: string;
  readonly flowCell?: string;
  readonly lane?: number;
}

/** By the name of the block's first read. */
export function originOf({ count, names, nameStarts, machineLengths, runLengths }: ReadBlock): Origin {
  if (count === 0) return {};
  const name = Buffer.from(names.subarray(0, nameStarts[1]));
  const laneAt = (at: number): number => parseInt(name.toString('latin1', at + 1));
  if (machineLengths[0] >= 0) {
    const runEnd = machineLengths[0] + 1 + Math.max(RUN_WIDTH, runLengths[0]);
    const run = name.toString('utf8', runEnd - runLengths[0], runEnd);
    return { machine: name.toString('utf8', 0, machineLengths[0]), run: run || undefined, lane: laneAt(runEnd) };
  }
  const parts = new NameParts();
  if (!parts.find(name, 0, name.length)) return {};
  const [, machine, run, flowCell] = ORIGIN.exec(name.toString('utf8', 0, parts.placeStart))!;
  return { machine, run, flowCell, lane: laneAt(parts.placeStart) };
}

/** Prints machine, run, lane, tile, x, y and index with tabs between them, in at most 32 bytes more than the name. */
export class IdentityPrinter {
  readonly #names: DataView;
  readonly #parts = new NameParts();
  readonly #unknownPlace: Buffer;
  /** The start of the last name, and its two columns. Most names start as the one before them does. */
  #origin: Uint8Array = new Uint8Array(0);
  #originColumns = Buffer.alloc(0);

  /** A name in none of the vendor's forms goes whole into the first column, with `lane` and `tile` beside it. */
  constructor(
    private readonly reads: ReadBlock,
    lane: number,
    tile: number,
  ) {
    this.#names = viewOf(reads.names);
    this.#unknownPlace = Buffer.from(`\t\t${lane}\t${tile}\t0\t0\t`);
  }

  print(to: DataView, at: number, read: number): number {
    const { names, nameStarts, machineLengths } = this.reads;
    const start = nameStarts[read];
    if (machineLengths[read] >= 0) return this.#printFields(to, at, read);
    const parts = this.#parts;
    if (!parts.find(names, start, nameStarts[read + 1])) {
      let end = parts.wordEnd;
      if (end - start >= 2 && names[end - 2] === SLASH && (names[end - 1] === ONE || names[end - 1] === TWO)) end -= 2;
      return printBytes(to, copyBytes(to, at, this.#names, start, end), this.#unknownPlace);
    }
    at = printBytes(to, at, this.#columnsOfOrigin(start, parts.placeStart));
    for (let from = parts.placeStart; from < parts.placeEnd; from++)
      to.setUint8(at++, names[from] > NINE ? TAB : names[from]);
    to.setUint8(at++, TAB);
    return copyBytes(to, at, this.#names, parts.indexStart, parts.indexEnd);
  }

  #printFields(to: DataView, at: number, read: number): number {
    const { names, nameStarts, machineLengths, runLengths, indexLengths } = this.reads;
    let from = nameStarts[read] + machineLengths[read];
    at = copyBytes(to, at, this.#names, nameStarts[read], from);
    to.setUint8(at++, TAB);
    from += 1 + Math.max(RUN_WIDTH, runLengths[read]);
    at = copyBytes(to, at, this.#names, from - runLengths[read], from);
    // The place is digits and colons, so four characters at a time go through unless one of them is the `#`.
    const end = nameStarts[read + 1];
    for (; from + 4 <= end; from += 4, at += 4) {
      const word = this.#names.getInt32(from, true);
      if (bytesEqualTo(HASH, word) !== 0) break;
      to.setInt32(at, word ^ Math.imul(bytesEqualTo(COLON, word), COLON ^ TAB), true);
    }
    for (; from < end && names[from] !== HASH; from++) to.setUint8(at++, names[from] === COLON ? TAB : names[from]);
    to.setUint8(at++, TAB);
    return copyBytes(to, at, this.#names, from + 1, from + 1 + indexLengths[read]);
  }

  #columnsOfOrigin(start: number, end: number): Buffer {
    const { names } = this.reads;
    const origin = this.#origin;
    let same = 0;
    while (same < origin.length && origin[same] === names[start + same]) same++;
    if (same === origin.length && same === end - start) return this.#originColumns;
    this.#origin = names.subarray(start, end);
    const [, machine, run = ''] = ORIGIN.exec(Buffer.from(this.#origin).toString('latin1'))!;
    return (this.#originColumns = Buffer.from(`${machine}\t${run}`, 'latin1'));
  }
}
