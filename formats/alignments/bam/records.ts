// BAM's records, printed from a block's columns. A read is on the forward strand, as SAM has it.
import type { ByteBuffer } from '../../io/byte-buffer.js';
import { copyBytes, printBytes, printNumber, viewOf } from '../../io/printing.js';
import { scoreTable, type QualityScale } from '../../reads/quality-scale.js';
import type { ReadBlock } from '../../reads/read-block.js';
import { DELETION, editAt, editBase, editKind, INSERTION, NO_BASE } from '../hits.js';
import { PLACED, PROPER_PAIR, REVERSE, type Placements } from '../placements.js';
import type { TileBlock } from '../tile-columns.js';
import { binOf } from './bam-index.js';
import { AT, BASE_LETTERS, CLIP, DELETE, FLAG, INSERT, MATCH, NO_QUALITY } from './fields.js';

const LONGEST_NAME = 254;
const [UNDERSCORE, ASTERISK, CARET] = Buffer.from('_*^');
const REFERENCE_LETTERS = Buffer.from('ACGTN');
/** The tags' names and types: NM as 16 bits, and MD as text. */
const NM_TAG = Buffer.from('NMS');
const MD_TAG = Buffer.from('MDZ');
/** A record's fixed fields, its two clips and its NM and MD tags take no more. */
const FIXED_BYTES = 80;
/** Each edit can add two CIGAR operations, and a number, a caret and a letter to MD. */
const EDIT_BYTES = 16;

const NIBBLES = new Uint8Array(256);
const COMPLEMENT_NIBBLES = new Uint8Array(256);
for (let base = 0; base < 5; base++) {
  NIBBLES[REFERENCE_LETTERS[base]] = BASE_LETTERS.indexOf(REFERENCE_LETTERS[base]);
  COMPLEMENT_NIBBLES['TGCAN'.charCodeAt(base)] = NIBBLES[REFERENCE_LETTERS[base]];
}
/** 1 for the characters that a name may have. */
const NAME_CHARACTERS = new Uint8Array(256).fill(1, 33, 127).fill(0, 64, 65);

export class BamRecordPrinter {
  readonly #scores: readonly Uint8Array[];
  readonly #groupTag: DataView;
  /** Of the cluster at hand, and of its second read while the two are compared. */
  readonly #name = viewOf(new Uint8Array(LONGEST_NAME));
  readonly #mateName = viewOf(new Uint8Array(LONGEST_NAME));
  #differences = viewOf(new Uint8Array(0));
  #differencesLength = 0;
  #editCount = 0;

  /** `scales` has one for each read of a cluster. */
  constructor(scales: readonly (QualityScale | undefined)[], readGroup: string) {
    this.#scores = scales.map((scale) =>
      scale ? Uint8Array.from(scoreTable(scale, 'phred33')) : new Uint8Array(256).fill(NO_QUALITY),
    );
    this.#groupTag = viewOf(Buffer.from(`RGZ${readGroup}\0`));
  }

  /** One record for each read, with mates side by side. */
  print(out: ByteBuffer, { count, reads, placements, passed }: TileBlock): void {
    const edits = placements.reduce((sum, { editStarts }) => sum + editStarts[count], 0);
    const bases = reads.reduce((sum, { starts }) => sum + starts[count], 0);
    const eachRead = reads[0].nameStarts[count] + (FIXED_BYTES + this.#groupTag.byteLength) * count;
    const bytes = out.reserve(reads.length * eachRead + 2 * bases + EDIT_BYTES * edits);
    const to = viewOf(bytes);
    const isPaired = reads.length === 2;
    let at = out.length;
    for (let read = 0; read < count; read++) {
      let nameLength = printName(this.#name, reads[0], read);
      if (isPaired) nameLength = this.#sharedName(nameLength, reads[1], read);
      if (nameLength === 0) this.#name.setUint8(nameLength++, ASTERISK);
      for (let segment = 0; segment < reads.length; segment++) {
        const start = at;
        const places = placements[segment];
        const { starts } = reads[segment];
        const isReverse = (places.flags[read] & REVERSE) !== 0;
        printPlace(to, start, placements, segment, read, passed[read]);
        to.setUint8(start + AT.nameLength, nameLength + 1);
        to.setInt32(start + AT.readLength, starts[read + 1] - starts[read], true);
        at = copyBytes(to, start + AT.name, this.#name, 0, nameLength);
        bytes[at++] = 0;
        const operations = at;
        const isPlaced = places.flags[read] & PLACED;
        if (isPlaced) at = this.#printOperations(to, at, places, read, starts[read + 1] - starts[read]);
        to.setUint16(start + AT.operationCount, (at - operations) >> 2, true);
        at = (isReverse ? printReverse : printForward)(bytes, at, reads[segment], read, this.#scores[segment]);
        if (isPlaced) at = this.#printDifferences(to, at);
        at = copyBytes(to, at, this.#groupTag, 0, this.#groupTag.byteLength);
        to.setInt32(start, at - start - 4, true);
      }
    }
    out.length = at;
  }

  /** What differs between the names of mates is a last 1 or 2, with the character before it. */
  #sharedName(length: number, mates: ReadBlock, read: number): number {
    let isSame = printName(this.#mateName, mates, read) === length;
    for (let at = length - 1; isSame && at >= 0; at--) isSame = this.#name.getUint8(at) === this.#mateName.getUint8(at);
    return isSame ? length : Math.max(0, length - 2);
  }

  /** Prints the CIGAR, and keeps what the same walk tells of the NM and MD tags. */
  #printOperations(to: DataView, at: number, places: Placements, read: number, length: number): number {
    const { edits, editStarts } = places;
    const count = editStarts[read + 1] - editStarts[read];
    if (this.#differences.byteLength < EDIT_BYTES * (count + 1))
      this.#differences = viewOf(new Uint8Array(2 * EDIT_BYTES * (count + 1)));
    const text = this.#differences;
    const isReverse = places.flags[read] & REVERSE;
    const left = places.clipLeft[read];
    const right = length - places.clipRight[read];
    const first = at;
    at = addOperation(to, first, at, CLIP, left);
    let textLength = 0;
    let editCount = 0;
    let matches = 0;
    let done = left;
    let lastDeletion = -1;
    for (let step = 0; step < count; step++) {
      const edit = edits[isReverse ? editStarts[read + 1] - 1 - step : editStarts[read] + step];
      const kind = editKind(edit);
      const width = kind === DELETION ? 0 : 1;
      const index = isReverse ? length - width - editAt(edit) : editAt(edit);
      if (index < left || index + width > right) continue;
      editCount++;
      matches += index - done;
      at = addOperation(to, first, at, MATCH, index - done);
      at = addOperation(to, first, at, kind === DELETION ? DELETE : kind === INSERTION ? INSERT : MATCH, 1);
      done = index + width;
      if (kind === INSERTION) continue;
      if (kind !== DELETION || index !== lastDeletion) {
        textLength = printNumber(text, textLength, matches);
        if (kind === DELETION) text.setUint8(textLength++, CARET);
      }
      const base = editBase(edit);
      text.setUint8(textLength++, REFERENCE_LETTERS[isReverse && base !== NO_BASE ? 3 - base : base]);
      matches = 0;
      if (kind === DELETION) lastDeletion = index;
    }
    this.#differencesLength = printNumber(text, textLength, matches + right - done);
    this.#editCount = editCount;
    return addOperation(to, first, addOperation(to, first, at, MATCH, right - done), CLIP, length - right);
  }

  #printDifferences(to: DataView, at: number): number {
    at = printBytes(to, at, NM_TAG);
    to.setUint16(at, this.#editCount, true);
    at = copyBytes(to, printBytes(to, at + 2, MD_TAG), this.#differences, 0, this.#differencesLength);
    to.setUint8(at, 0);
    return at + 1;
  }
}

/** Lengthens the last operation if it is of the same kind. */
function addOperation(to: DataView, first: number, at: number, kind: number, length: number): number {
  if (length === 0) return at;
  const isSame = at > first && (to.getUint8(at - 4) & 15) === kind;
  if (isSame) at -= 4;
  to.setInt32(at, (isSame ? to.getInt32(at, true) : kind) + (length << 4), true);
  return at + 4;
}

/** Gives the length of the name's first word, in which each character that SAM forbids becomes `_`. */
function printName(to: DataView, { names, nameStarts }: ReadBlock, read: number): number {
  const start = nameStarts[read];
  const most = Math.min(LONGEST_NAME, nameStarts[read + 1] - start);
  let length = 0;
  while (length < most && NAME_CHARACTERS[names[start + length]]) to.setUint8(length, names[start + length++]);
  if (length === most || names[start + length] === 32) return length;
  const word = Buffer.from(names.subarray(start, nameStarts[read + 1]))
    .toString()
    .replace(/\s.*/s, '');
  for (; length < Math.min(LONGEST_NAME, word.length); length++)
    to.setUint8(length, NAME_CHARACTERS[word.charCodeAt(length)] ? word.charCodeAt(length) : UNDERSCORE);
  return length;
}

/** The flags, the place and the mate's. A read without a place takes its mate's, so that they sort together. */
function printPlace(
  to: DataView,
  start: number,
  placements: readonly Placements[],
  segment: number,
  read: number,
  passed: number,
): void {
  const own = placements[segment];
  const mate = placements[placements.length - 1 - segment];
  const isPlaced = own.flags[read] & PLACED;
  const isMatePlaced = mate.flags[read] & PLACED;
  const source = isPlaced ? own : mate;
  const position = isPlaced || isMatePlaced ? source.position[read] : -1;
  let flags = (passed ? 0 : FLAG.failed) | (isPlaced ? 0 : FLAG.unmapped);
  flags |= (own.flags[read] & REVERSE ? FLAG.reverse : 0) | (own.flags[read] & PROPER_PAIR ? FLAG.proper : 0);
  let mateEntry = -1;
  let matePosition = -1;
  let templateLength = 0;
  if (placements.length === 2) {
    flags |= FLAG.paired | (segment === 0 ? FLAG.first : FLAG.second);
    flags |= (isMatePlaced ? 0 : FLAG.mateUnmapped) | (mate.flags[read] & REVERSE ? FLAG.mateReverse : 0);
    mateEntry = (isMatePlaced ? mate : own).entry[read];
    matePosition = isMatePlaced ? mate.position[read] : position;
    // As samtools fixmate has it.
    if (isPlaced && own.entry[read] === mate.entry[read])
      templateLength = fivePrimeEnd(mate, read) - fivePrimeEnd(own, read);
  }
  to.setInt32(start + AT.entry, source.entry[read], true);
  to.setInt32(start + AT.position, position, true);
  to.setUint8(start + AT.mappingQuality, own.mappingQuality[read]);
  to.setUint16(start + AT.bin, binOf(position, position + (own.span[read] || 1)), true);
  to.setUint16(start + AT.flags, flags, true);
  to.setInt32(start + AT.mateEntry, mateEntry, true);
  to.setInt32(start + AT.matePosition, matePosition, true);
  to.setInt32(start + AT.templateLength, templateLength, true);
}

function fivePrimeEnd({ flags, position, span }: Placements, read: number): number {
  return position[read] + (flags[read] & REVERSE ? span[read] : 0);
}

/** The bases, two to a byte, and then the qualities. */
function printForward(to: Uint8Array, at: number, reads: ReadBlock, read: number, scores: Uint8Array): number {
  const { bases, qualities, starts } = reads;
  const end = starts[read + 1];
  let from = starts[read];
  let next = at + ((end - from + 1) >> 1);
  for (; from + 1 < end; from += 2) {
    to[at++] = (NIBBLES[bases[from]] << 4) | NIBBLES[bases[from + 1]];
    to[next++] = scores[qualities[from]];
    to[next++] = scores[qualities[from + 1]];
  }
  if (from === end) return next;
  to[at] = NIBBLES[bases[from]] << 4;
  to[next] = scores[qualities[from]];
  return next + 1;
}

function printReverse(to: Uint8Array, at: number, reads: ReadBlock, read: number, scores: Uint8Array): number {
  const { bases, qualities, starts } = reads;
  const start = starts[read];
  let from = starts[read + 1] - 1;
  let next = at + ((from - start + 2) >> 1);
  for (; from > start; from -= 2) {
    to[at++] = (COMPLEMENT_NIBBLES[bases[from]] << 4) | COMPLEMENT_NIBBLES[bases[from - 1]];
    to[next++] = scores[qualities[from]];
    to[next++] = scores[qualities[from - 1]];
  }
  if (from < start) return next;
  to[at] = COMPLEMENT_NIBBLES[bases[from]] << 4;
  to[next] = scores[qualities[from]];
  return next + 1;
}
