// BAM's records, printed from a block's columns. A read is on the forward strand, as SAM has it.
import type { ByteBuffer } from '../../io/byte-buffer.js';
import { copyBytes, printNumber, viewOf } from '../../io/printing.js';
import type { QualityScale } from '../../reads/quality-scale.js';
import { DELETION, editAt, editBase, editKind, INSERTION, NO_BASE } from '../hits.js';
import { PLACED, PROPER_PAIR, REVERSE, type Placements } from '../placements.js';
import type { TileBlock } from '../tile-columns.js';
import { binOf } from './bam-index.js';
import { AT, CLIP, DELETE, FLAG, INSERT, MATCH, OPERATION_LETTERS } from './fields.js';
import { LONGEST_NAME, ReadPacker } from './read-packer.js';

const [ASTERISK, CARET] = Buffer.from('*^');
const REFERENCE_LETTERS = Buffer.from('ACGTN');
/** The tags' names and types: NM as 16 bits, and MD as text. */
const NM_TAG = Buffer.from('NMS').readIntLE(0, 3);
const MD_TAG = Buffer.from('MDZ').readIntLE(0, 3);
/** The mate's CIGAR, its mapping quality, and the score by which samtools markdup chooses among duplicates. */
const MC_TAG = Buffer.from('MCZ').readIntLE(0, 3);
const MQ_TAG = Buffer.from('MQS').readIntLE(0, 3);
const MS_TAG = Buffer.from('msS').readIntLE(0, 3);
/** That score is the sum of the qualities from this one up. */
const LEAST_SCORED_QUALITY = 15;
/** A record's fixed fields, its two clips and its tags take no more. */
const FIXED_BYTES = 120;
/** Each edit can add two CIGAR operations, the same to the mate's MC, and a number, a caret and a letter to MD. */
const EDIT_BYTES = 28;

export class BamRecordPrinter {
  readonly #reads: readonly ReadPacker[];
  readonly #groupTag: DataView;
  readonly #mateName = viewOf(new Uint8Array(LONGEST_NAME));
  #differences = viewOf(new Uint8Array(0));
  #differencesLength = 0;
  #editCount = 0;
  #mateOperations = viewOf(new Uint8Array(0));

  /** `scales` has one for each read of a cluster. */
  constructor(scales: readonly (QualityScale | undefined)[], readGroup: string) {
    this.#reads = scales.map((scale) => new ReadPacker(scale));
    this.#groupTag = viewOf(Buffer.from(`RGZ${readGroup}\0`));
  }

  /** One record for each read, with mates side by side. */
  print(out: ByteBuffer, { count, reads, placements, passed }: TileBlock): void {
    const edits = placements.reduce((sum, { editStarts }) => sum + editStarts[count], 0);
    const bases = reads.reduce((sum, { starts }) => sum + starts[count], 0);
    const eachRead = reads[0].nameStarts[count] + (FIXED_BYTES + this.#groupTag.byteLength) * count;
    const to = viewOf(out.reserve(reads.length * eachRead + 2 * bases + EDIT_BYTES * edits));
    const packers = this.#reads;
    packers.forEach((packer, segment) => packer.begin(reads[segment]));
    const isPaired = reads.length === 2;
    let at = out.length;
    for (let read = 0; read < count; read++) {
      const name = at + AT.name;
      let nameLength = packers[0].printName(to, name, read);
      if (isPaired) nameLength = this.#sharedName(to, name, nameLength, read);
      if (nameLength === 0) to.setUint8(name + nameLength++, ASTERISK);
      // The second mate's score is filled into the first's record once it is known.
      let firstScore = 0;
      let secondScoreAt = 0;
      for (let segment = 0; segment < reads.length; segment++) {
        const start = at;
        const places = placements[segment];
        const { starts } = reads[segment];
        const isReverse = (places.flags[read] & REVERSE) !== 0;
        printPlace(to, start, placements, segment, read, passed[read]);
        to.setUint8(start + AT.nameLength, nameLength + 1);
        to.setInt32(start + AT.readLength, starts[read + 1] - starts[read], true);
        if (segment > 0) copyBytes(to, start + AT.name, to, name, name + nameLength);
        at = start + AT.name + nameLength;
        to.setUint8(at++, 0);
        const operations = at;
        const isPlaced = places.flags[read] & PLACED;
        if (isPlaced) at = this.#printOperations(to, at, places, read, starts[read + 1] - starts[read]);
        to.setUint16(start + AT.operationCount, (at - operations) >> 2, true);
        at = packers[segment].printRead(to, at, read, isReverse);
        const score = isPaired ? qualityScore(to, at - (starts[read + 1] - starts[read]), at) : 0;
        if (isPlaced) at = this.#printDifferences(to, at);
        if (isPaired) {
          const mateStarts = reads[1 - segment].starts;
          at = this.#printMate(to, at, placements[1 - segment], read, mateStarts[read + 1] - mateStarts[read]);
          at = printNumberTag(to, at, MS_TAG, firstScore);
          if (segment === 0) {
            firstScore = score;
            secondScoreAt = at - 2;
          } else to.setUint16(secondScoreAt, score, true);
        }
        at = copyBytes(to, at, this.#groupTag, 0, this.#groupTag.byteLength);
        to.setInt32(start, at - start - 4, true);
      }
    }
    out.length = at;
  }

  /** What differs between the names of mates is a last 1 or 2, with the character before it. */
  #sharedName(to: DataView, name: number, length: number, read: number): number {
    let isSame = this.#reads[1].printName(this.#mateName, 0, read) === length;
    for (let at = length - 1; isSame && at >= 0; at--) isSame = to.getUint8(name + at) === this.#mateName.getUint8(at);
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
    at = printNumberTag(to, at, NM_TAG, this.#editCount);
    to.setInt32(at, MD_TAG, true);
    at = copyBytes(to, at + 3, this.#differences, 0, this.#differencesLength);
    to.setUint8(at, 0);
    return at + 1;
  }

  /** The MC and MQ tags, if the mate has a place. */
  #printMate(to: DataView, at: number, mate: Placements, read: number, length: number): number {
    if (!(mate.flags[read] & PLACED)) return at;
    const room = EDIT_BYTES * (mate.editStarts[read + 1] - mate.editStarts[read] + 1);
    if (this.#mateOperations.byteLength < room) this.#mateOperations = viewOf(new Uint8Array(2 * room));
    const operations = this.#mateOperations;
    const end = this.#printOperations(operations, 0, mate, read, length);
    to.setInt32(at, MC_TAG, true);
    at += 3;
    for (let from = 0; from < end; from += 4) {
      at = printNumber(to, at, operations.getInt32(from, true) >>> 4);
      to.setUint8(at++, OPERATION_LETTERS[operations.getUint8(from) & 15]);
    }
    to.setUint8(at++, 0);
    return printNumberTag(to, at, MQ_TAG, mate.mappingQuality[read]);
  }
}

function printNumberTag(to: DataView, at: number, tag: number, value: number): number {
  to.setInt32(at, tag, true);
  to.setUint16(at + 3, value, true);
  return at + 5;
}

function qualityScore(record: DataView, start: number, end: number): number {
  let score = 0;
  for (let at = start; at < end; at++) {
    const quality = record.getUint8(at);
    score += quality & ((LEAST_SCORED_QUALITY - 1 - quality) >> 31);
  }
  return Math.min(score, 0xffff);
}

/** Lengthens the last operation if it is of the same kind. */
function addOperation(to: DataView, first: number, at: number, kind: number, length: number): number {
  if (length === 0) return at;
  const isSame = at > first && (to.getUint8(at - 4) & 15) === kind;
  if (isSame) at -= 4;
  to.setInt32(at, (isSame ? to.getInt32(at, true) : kind) + (length << 4), true);
  return at + 4;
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
