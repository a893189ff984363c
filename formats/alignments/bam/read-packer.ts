// A read's name, bases and qualities as a BAM record has them. The loops take four bytes at a time.
import { viewOf } from '../../io/printing.js';
import { scoreTable, type QualityScale } from '../../reads/quality-scale.js';
import type { ReadBlock } from '../../reads/read-block.js';
import { BASE_LETTERS, NO_QUALITY } from './fields.js';

export const LONGEST_NAME = 254;
const [SPACE, UNDERSCORE] = Buffer.from(' _');
/** 1 for the characters that a name may have. */
const NAME_CHARACTERS = new Uint8Array(256).fill(1, 33, 127).fill(0, 64, 65);

/** By two letters, as a little-endian number, their byte. A last base is paired with a zero. */
const PACKED_BASES = packingOf('ACGTN');
const PACKED_COMPLEMENTS = packingOf('TGCAN');
/** By two characters, their two scores. */
const scoresByScale = new Map<QualityScale | undefined, Uint16Array>();

function packingOf(stored: string): Uint8Array {
  const codes = [...Buffer.from('ACGTN')].map((letter, base) => [letter, BASE_LETTERS.indexOf(stored[base])]);
  const table = new Uint8Array(1 << 16);
  for (const [first, high] of codes)
    for (const [second, low] of [...codes, [0, 0]]) table[first | (second << 8)] = (high << 4) | low;
  return table;
}

function scorePairsOf(scale: QualityScale | undefined): Uint16Array {
  const scores = scale ? scoreTable(scale, 'phred33') : new Int16Array(256).fill(NO_QUALITY);
  const pairs = new Uint16Array(1 << 16);
  for (let pair = 0; pair < 1 << 15; pair++) pairs[pair] = scores[pair & 255] | (scores[pair >> 8] << 8);
  return pairs;
}

export class ReadPacker {
  readonly #scores: Uint16Array;
  #block!: ReadBlock;
  #names!: DataView;
  #bases!: DataView;
  #qualities!: DataView;

  /** The scale is undefined for reads that came without qualities. */
  constructor(scale: QualityScale | undefined) {
    if (!scoresByScale.has(scale)) scoresByScale.set(scale, scorePairsOf(scale));
    this.#scores = scoresByScale.get(scale)!;
  }

  begin(block: ReadBlock): void {
    this.#block = block;
    this.#names = viewOf(block.names);
    this.#bases = viewOf(block.bases);
    this.#qualities = viewOf(block.qualities);
  }

  /** Prints the name's first word, with `_` for each character that SAM forbids, and gives its length. */
  printName(to: DataView, at: number, read: number): number {
    const { names, nameStarts } = this.#block;
    const view = this.#names;
    const start = nameStarts[read];
    const most = Math.min(LONGEST_NAME, nameStarts[read + 1] - start);
    let length = 0;
    for (; length + 4 <= most; length += 4) {
      const word = view.getInt32(start + length, true);
      if (hasForbidden(word)) break;
      to.setInt32(at + length, word, true);
    }
    for (; length < most && NAME_CHARACTERS[names[start + length]]; length++)
      to.setUint8(at + length, names[start + length]);
    if (length === most || names[start + length] === SPACE) return length;

    const [word] = Buffer.from(names.subarray(start, nameStarts[read + 1]))
      .toString()
      .split(/\s/, 1);
    for (; length < Math.min(LONGEST_NAME, word.length); length++)
      to.setUint8(at + length, NAME_CHARACTERS[word.charCodeAt(length)] ? word.charCodeAt(length) : UNDERSCORE);
    return length;
  }

  /** Prints the bases, two to a byte, and then the qualities. Gives the place after them. */
  printRead(to: DataView, at: number, read: number, isReverse: boolean): number {
    const { starts } = this.#block;
    const bases = this.#bases;
    const qualities = this.#qualities;
    const scores = this.#scores;
    const packing = isReverse ? PACKED_COMPLEMENTS : PACKED_BASES;
    const step = isReverse ? -1 : 1;
    let left = starts[read + 1] - starts[read];
    let next = at + ((left + 1) >> 1);
    let from = isReverse ? starts[read + 1] - 4 : starts[read];
    for (; left >= 4; left -= 4, from += 4 * step, at += 2, next += 4) {
      // The other byte order reverses the four.
      const letters = bases.getInt32(from, !isReverse);
      const characters = qualities.getInt32(from, !isReverse);
      to.setUint16(at, packing[letters & 0xffff] | (packing[letters >>> 16] << 8), true);
      to.setInt32(next, scores[characters & 0xffff] | (scores[characters >>> 16] << 16), true);
    }
    if (isReverse) from += 3;
    for (let index = 0; index < left; index++, from += step) {
      if (index % 2 === 0)
        to.setUint8(at++, packing[bases.getUint8(from) | (index + 1 < left ? bases.getUint8(from + step) << 8 : 0)]);
      to.setUint8(next++, scores[qualities.getUint8(from)]);
    }
    return next;
  }
}

/** Whether any of four bytes is below 33, above 126, or `@`. Each term sets the top bit of such a byte. */
function hasForbidden(word: number): boolean {
  const signs = word ^ 0x40404040;
  return ((word | (word + 0x01010101) | ~(word + 0x5f5f5f5f) | ((signs - 0x01010101) & ~signs)) & 0x80808080) !== 0;
}
