// ELAND's three kinds of line. Each starts with `>name` and the bases: the seed's, or in `_eland_extended.txt` all.
// `_eland_result.txt` goes on with a code and the hits with 0, 1 and 2 mismatches; and for a unique best hit its
// reference, position, strand, a letter for each inner N, and each mismatch on the forward strand, as in `12A`.
// `_eland_multi.txt` and `_eland_extended.txt` go on with NM, QC, RM or `n0:n1:n2`, and the hits, with the reference named
// only where it changes. A multi hit is the seed's, as in `100F1`; an extended hit is the whole read's, as in `100F20G15`.
// With no hit to list, multi has no fourth column and extended has `-`.
import { elandName } from '../genome/entry-names.js';
import type { GenomeEntry } from '../genome/packed.js';
import type { ByteBuffer } from '../io/byte-buffer.js';
import { copyBytes, MOST_DIGITS, NEWLINE, printBytes, printNumber, TAB, viewOf } from '../io/printing.js';
import type { ReadBlock } from '../reads/read-block.js';
import { editAt, editBase, REPEAT_MASKED, SEARCHED, type Hits } from './hits.js';

const [GREATER, COLON, COMMA, DASH, DOT, ZERO] = Buffer.from('>:,-.0');
const [LETTER_D, LETTER_F, LETTER_N, LETTER_R, LETTER_U] = Buffer.from('DFNRU');
const LETTERS = Buffer.from('ACGTN');
const NM = Buffer.from('NM');
const QC = Buffer.from('QC');
const RM = Buffer.from('RM');
/** A line's room beside its name, bases and hits. */
export const STATUS_ROOM = 16 + 3 * MOST_DIGITS;

/** NM, QC, RM, or the three counts. */
export function printStatus(to: DataView, at: number, hits: Hits, read: number): number {
  if (hits.status[read] !== SEARCHED) return printBytes(to, at, hits.status[read] === REPEAT_MASKED ? RM : QC);
  const { counts } = hits;
  const first = hits.countStarts[read];
  if ((counts[first] | counts[first + 1] | counts[first + 2]) === 0) return printBytes(to, at, NM);
  at = printNumber(to, at, counts[first]);
  to.setUint8(at++, COLON);
  at = printNumber(to, at, counts[first + 1]);
  to.setUint8(at++, COLON);
  return printNumber(to, at, counts[first + 2]);
}

/** As in `20G15`: a number is a run of matches, and a letter the reference base at a mismatch or an N. */
export function printDescriptor(
  to: DataView,
  at: number,
  { edits, editStarts }: Pick<Hits, 'edits' | 'editStarts'>,
  index: number,
  length: number,
): number {
  let done = 0;
  for (let next = editStarts[index]; next < editStarts[index + 1]; next++) {
    const place = editAt(edits[next]);
    if (place > done) at = printNumber(to, at, place - done);
    to.setUint8(at++, LETTERS[editBase(edits[next])]);
    done = place + 1;
  }
  return length > done ? printNumber(to, at, length - done) : at;
}

export class ElandPrinter {
  readonly #names: Buffer[];
  readonly #longestName: number;

  constructor(
    entries: readonly GenomeEntry[],
    private readonly seedLength: number,
  ) {
    this.#names = entries.map((entry) => Buffer.from(elandName(entry)));
    this.#longestName = this.#names.reduce((most, { length }) => Math.max(most, length), 0);
  }

  print(out: ByteBuffer, kind: 'result' | 'multi' | 'extended', reads: ReadBlock, hits: Hits): void {
    const { starts, nameStarts } = reads;
    const names = viewOf(reads.names);
    const bases = viewOf(reads.bases);
    const isWhole = kind === 'extended';
    for (let read = 0; read < reads.count; read++) {
      const length = starts[read + 1] - starts[read];
      const shown = isWhole || length < this.seedLength ? length : this.seedLength;
      const nameLength = nameStarts[read + 1] - nameStarts[read];
      const to = out.viewWithRoom(nameLength + length + STATUS_ROOM + this.roomForHits(hits, read, length));
      let at = out.length;
      to.setUint8(at++, GREATER);
      at = copyBytes(to, at, names, nameStarts[read], nameStarts[read + 1]);
      to.setUint8(at++, TAB);
      at = copyBytes(to, at, bases, starts[read], starts[read] + shown);
      to.setUint8(at++, TAB);
      if (kind === 'result') at = this.#printResult(to, at, reads, hits, read, shown);
      else {
        at = printStatus(to, at, hits, read);
        const hasHits = hits.first[read + 1] > hits.first[read];
        if (hasHits || isWhole) to.setUint8(at++, TAB);
        if (hasHits) at = this.printHits(to, at, hits, read, length, isWhole);
        else if (isWhole) to.setUint8(at++, DASH);
      }
      to.setUint8(at++, NEWLINE);
      out.length = at;
    }
  }

  roomForHits({ first }: Hits, read: number, length: number): number {
    return (first[read + 1] - first[read]) * (this.#longestName + MOST_DIGITS + length + 16);
  }

  printHits(to: DataView, at: number, hits: Hits, read: number, length: number, isWhole: boolean): number {
    const { first, entry, offset, strand } = hits;
    const tail = isWhole || length < this.seedLength ? 0 : length - this.seedLength;
    for (let hit = first[read]; hit < first[read + 1]; hit++) {
      if (hit > first[read]) to.setUint8(at++, COMMA);
      if (hit === first[read] || entry[hit] !== entry[hit - 1]) {
        at = printBytes(to, at, this.#names[entry[hit]]);
        to.setUint8(at++, COLON);
      }
      at = printNumber(to, at, offset[hit] + 1 + strand[hit] * tail);
      to.setUint8(at++, strand[hit] ? LETTER_R : LETTER_F);
      if (isWhole) at = printDescriptor(to, at, hits, hit, length);
      else to.setUint8(at++, ZERO + hits.distance[hit]);
    }
    return at;
  }

  /** Only a unique best hit is listed. */
  #printResult(to: DataView, at: number, reads: ReadBlock, hits: Hits, read: number, seedLength: number): number {
    if (hits.status[read] !== SEARCHED) return printStatus(to, at, hits, read);
    const { counts } = hits;
    const first = hits.countStarts[read];
    let best = 0;
    while (best < 3 && counts[first + best] === 0) best++;
    if (best === 3) at = printBytes(to, at, NM);
    else {
      to.setUint8(at++, counts[first + best] === 1 ? LETTER_U : LETTER_R);
      to.setUint8(at++, ZERO + best);
    }
    for (let mismatches = 0; mismatches < 3; mismatches++) {
      to.setUint8(at++, TAB);
      at = printNumber(to, at, counts[first + mismatches]);
    }
    const hit = hits.first[read];
    if (hit === hits.first[read + 1]) return at;
    const start = reads.starts[read];
    const strand = hits.strand[hit];
    to.setUint8(at++, TAB);
    at = printBytes(to, at, this.#names[hits.entry[hit]]);
    to.setUint8(at++, TAB);
    at = printNumber(to, at, hits.offset[hit] + 1 + strand * (reads.starts[read + 1] - start - seedLength));
    to.setUint8(at++, TAB);
    to.setUint8(at++, strand ? LETTER_R : LETTER_F);
    to.setUint8(at++, TAB);
    const firstEdit = hits.editStarts[hit];
    const edits = hits.editStarts[hit + 1] - firstEdit;
    const blanks = edits > best ? innerBlanks(reads.bases, start, start + seedLength) : 0;
    to.setUint8(at++, blanks > 0 ? LETTER_D : DOT);
    to.setUint8(at++, blanks > 1 ? LETTER_D : DOT);
    for (let step = 0; step < edits; step++) {
      const edit = hits.edits[firstEdit + (strand ? edits - 1 - step : step)];
      if (editAt(edit) >= seedLength || reads.bases[start + editAt(edit)] === LETTER_N) continue;
      to.setUint8(at++, TAB);
      at = printNumber(to, at, strand ? seedLength - editAt(edit) : editAt(edit) + 1);
      to.setUint8(at++, LETTERS[strand ? 3 - editBase(edit) : editBase(edit)]);
    }
    return at;
  }
}

/** The Ns that have a called base on both sides. */
function innerBlanks(bases: Uint8Array, start: number, end: number): number {
  while (start < end && bases[start] === LETTER_N) start++;
  while (start < end && bases[end - 1] === LETTER_N) end--;
  let count = 0;
  for (let at = start; at < end; at++) if (bases[at] === LETTER_N) count++;
  return count;
}

/** Where a whole read lies, without gaps. */
export interface Site {
  readonly entry: number;
  /** Of the leftmost base, from 0. It is negative if the read hangs over the entry's start. */
  readonly offset: number;
  readonly isReverse: boolean;
}
