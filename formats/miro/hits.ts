// MIRO's `_unambiguous.txt` and `_ambiguous.txt`. A line is one place of one distinct read: `id||Count=n`, the read as
// it was sequenced, the reference entry, the number of equally good places, mismatches, F or R, and the position of
// the leftmost base, counted from 1. We write tabs between them; spaces are read too, though the entry may hold some.
import type { ByteBuffer } from '../io/byte-buffer.js';
import { COUNT_MARK, CountedName, MOST_COUNT } from './collapsed-fasta.js';
import { printable } from '../io/fields.js';
import { LineReader } from '../io/line-reader.js';
import { viewOf } from '../io/printing.js';
import { CALLED_BASE, MOST_READ_BASES } from '../reads/read.js';
import { textOfCell } from '../io/table-text.js';

const [TAB, HASH, FORWARD, REVERSE] = [9, 35, 70, 82];
const MOST_POSITION = 2 ** 32 - 1 - MOST_READ_BASES;
const COLUMNS = 'id||Count=n, sequence, reference, places, mismatches, strand and position';

/** Ends a line that has the read's name and bases. `reference` has been through `cellText`. */
export function appendPlace(
  out: ByteBuffer,
  reference: Uint8Array,
  places: number,
  mismatches: number,
  isReverse: boolean,
  position: number,
): void {
  out.byte(TAB);
  out.span(reference, 0, reference.length);
  out.byte(TAB);
  out.number(places);
  out.byte(TAB);
  out.number(mismatches);
  out.text(isReverse ? '\tR\t' : '\tF\t');
  out.number(position);
  out.byte(10);
}

/** One line. The reader fills the same object again for each, so a listener must copy what it keeps. */
export class Hit {
  /** The id is `bytes[idStart..idEnd)`, and the read is `length` upper-case bases from `basesStart`. */
  bytes: Buffer = Buffer.alloc(0);
  idStart = 0;
  idEnd = 0;
  basesStart = 0;
  length = 0;
  count = 0;
  reference = '';
  /** References are numbered as they first appear. */
  referenceNumber = 0;
  places = 0;
  mismatches = 0;
  isReverse = false;
  position = 0;

  id(): string {
    return this.bytes.toString('utf8', this.idStart, this.idEnd);
  }

  /** The id of a read that gerald has collapsed. NaN for any other. */
  idNumber(): number {
    let number = 0;
    for (let at = this.idStart; at < this.idEnd; at++) {
      const digit = this.bytes[at] - 48;
      number = digit >= 0 && digit <= 9 ? 10 * number + digit : NaN;
    }
    return number;
  }

  sequence(): string {
    return this.bytes.toString('latin1', this.basesStart, this.basesStart + this.length);
  }
}

export async function forEachHit(
  paths: readonly string[],
  listener: (hit: Hit, lines: LineReader) => void,
): Promise<void> {
  const parser = new HitParser();
  for (const path of paths) {
    await LineReader.over([path], async (lines) => {
      while (lines.next() || (await lines.more())) if (parser.read(lines)) listener(parser.hit, lines);
    });
  }
}

class HitParser {
  readonly hit = new Hit();
  readonly #name = new CountedName();
  readonly #references = new ReferenceNames();
  /** The last four columns are read from the right. What is left of the line ends here. */
  #end = 0;

  /** False for a comment, or an empty row of a spreadsheet. */
  read(lines: LineReader): boolean {
    if (!this.#parse(lines.bytes, lines.start, lines.end)) return true;
    const tidied = tidy(lines.text());
    if (tidied.length === 0) return false;
    const fault = this.#parse(tidied, 0, tidied.length);
    if (fault) throw lines.error(`${fault} in "${printable(tidied.toString().replaceAll('\t', ' '))}"`);
    return true;
  }

  /** Gives what is wrong, if anything is. */
  #parse(bytes: Buffer, start: number, end: number): string | undefined {
    const { hit } = this;
    const name = this.#name;
    if (bytes[start] === HASH || !name.parse(bytes, start, end) || !name.hasCount)
      return `a hit starts with id||Count=n, where n is from 1 to ${MOST_COUNT}; that is not so`;
    let at = name.idEnd + COUNT_MARK.length;
    while (at < end && bytes[at] > 32) at++;
    while (at < end && bytes[at] <= 32) at++;
    hit.basesStart = at;
    for (let base; at < end && (base = CALLED_BASE[bytes[at]]) !== 0; at++) bytes[at] = base;
    hit.length = at - hit.basesStart;
    if (at < end && bytes[at] > 32) return 'the second column is not a sequence';
    if (hit.length > MOST_READ_BASES) return `the read is longer than ${MOST_READ_BASES} bases`;
    while (at < end && bytes[at] <= 32) at++;

    this.#end = end;
    hit.position = this.#lastNumber(bytes, at);
    const strand = this.#lastCharacter(bytes, at) & ~32;
    hit.mismatches = this.#lastNumber(bytes, at);
    hit.places = this.#lastNumber(bytes, at);
    if (this.#end <= at) return `the seven columns (${COLUMNS}) are not all there`;
    if (!(hit.position >= 1 && hit.position <= MOST_POSITION)) return `the position is not from 1 to ${MOST_POSITION}`;
    if (strand !== FORWARD && strand !== REVERSE) return 'the strand is neither F nor R';
    if (!(hit.mismatches <= Math.min(255, hit.length))) return 'the fifth column is not a number of mismatches';
    if (!(hit.places >= 1 && hit.places <= MOST_COUNT)) return 'the fourth column is not a number of places';
    if (!this.#references.find(bytes, at, this.#end, hit)) return `there are more than seven columns (${COLUMNS})`;
    hit.bytes = bytes;
    hit.idStart = start;
    hit.idEnd = name.idEnd;
    hit.count = name.count;
    hit.isReverse = strand === REVERSE;
    return undefined;
  }

  /** NaN if the column is anything but digits. */
  #lastNumber(bytes: Buffer, least: number): number {
    let at = this.#end;
    let value = 0;
    for (let scale = 1; at > least && bytes[at - 1] > 32; scale *= 10) {
      const digit = bytes[--at] - 48;
      value += digit >= 0 && digit <= 9 ? scale * digit : NaN;
    }
    while (at > least && bytes[at - 1] <= 32) at--;
    this.#end = at;
    return value;
  }

  /** 0 if the column has several. */
  #lastCharacter(bytes: Buffer, least: number): number {
    const end = this.#end;
    let at = end;
    while (at > least && bytes[at - 1] > 32) at--;
    const character = end - at === 1 ? bytes[at] : 0;
    while (at > least && bytes[at - 1] <= 32) at--;
    this.#end = at;
    return character;
  }
}

/** A line that was pasted from a page or saved by a spreadsheet, as we would have written it. */
function tidy(line: string): Buffer {
  const cells = line
    .replace(/[\p{Zs}\uFEFF]/gu, ' ')
    .replace(/^\s*#.*|(?<=\d)\s+#[^\t]*$/s, '')
    .split('\t')
    .map((cell) => cell.trim().replace(/^["“]([^"]*)["”]$/, '$1'));
  return Buffer.from(cells.join('\t').trim());
}

interface Spelling {
  readonly bytes: DataView;
  readonly name: string;
  readonly number: number;
  /** Another with the same hash. */
  readonly next: Spelling | undefined;
}

/** Finds a reference by the bytes of its name, so that no string is made for a line. */
class ReferenceNames {
  readonly #spellings = new Map<number, Spelling>();
  readonly #numbers = new Map<string, number>();
  #viewed: Buffer = Buffer.of();
  #view = viewOf(this.#viewed);

  /** Fills in the hit's reference. False if the name has a tab in it. */
  find(bytes: Buffer, start: number, end: number, hit: Hit): boolean {
    if (bytes !== this.#viewed) this.#view = viewOf((this.#viewed = bytes));
    const view = this.#view;
    let hash = 0;
    let at = start;
    for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at, true), 0x9e3779b1);
    for (; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
    const first = this.#spellings.get(hash);
    let spelling = first;
    while (spelling && !isSame(spelling.bytes, view, start, end)) spelling = spelling.next;
    if (!spelling) {
      const cell = bytes.toString('utf8', start, end);
      if (cell.includes('\t')) return false;
      const name = textOfCell(cell.replace(/\p{Zs}/gu, ' ').trim());
      if (!this.#numbers.has(name)) this.#numbers.set(name, this.#numbers.size);
      spelling = {
        bytes: viewOf(Buffer.from(bytes.subarray(start, end))),
        name,
        number: this.#numbers.get(name)!,
        next: first,
      };
      this.#spellings.set(hash, spelling);
    }
    hit.reference = spelling.name;
    hit.referenceNumber = spelling.number;
    return true;
  }
}

function isSame(known: DataView, bytes: DataView, start: number, end: number): boolean {
  const length = end - start;
  if (known.byteLength !== length) return false;
  let at = 0;
  while (at + 4 <= length && known.getInt32(at, true) === bytes.getInt32(start + at, true)) at += 4;
  while (at < length && known.getUint8(at) === bytes.getUint8(start + at)) at++;
  return at === length;
}
