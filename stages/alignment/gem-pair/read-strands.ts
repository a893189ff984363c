// A read in the forms that the search works on.
import { BASE_CODE } from '../../../formats/reads/read.js';
import { LONGEST_READ, SHORTEST_READ } from '../gem/query.js';
import type { ReadBatch } from '../read-batch.js';
import { BLANK_COST, MISMATCH_COSTS } from './scores.js';

const BLANK = 4;

/** The read or its reverse complement, to be laid on the genome's forward strand. */
export class Strand {
  length = 0;
  /** 0 to 3, and 4 for an N. */
  readonly codes = new Uint8Array(LONGEST_READ);
  /** Of a mismatch at each base. */
  readonly costs = new Uint8Array(LONGEST_READ);
  /** The 16 bases from each offset, the first in the top bits. An N reads as an A. */
  readonly windows = new Int32Array(LONGEST_READ + 1);
  /** For every 16 bases, the low bit of each N. */
  readonly blanks = new Int32Array(Math.ceil(LONGEST_READ / 16));

  constructor(readonly isReverse: boolean) {}
}

export class ReadStrands {
  /** Its number in the batch. */
  read = -1;
  /** 0 for a read that is too short or too long to be searched. */
  length = 0;
  hasBlanks = false;
  readonly forward = new Strand(false);
  readonly reverse = new Strand(true);
  #batch: ReadBatch | undefined;

  load(batch: ReadBatch, read: number): void {
    if (batch === this.#batch && read === this.read) return;
    this.#batch = batch;
    this.read = read;
    const { forward, reverse } = this;
    const length = isSearchable(batch.length(read)) ? batch.length(read) : 0;
    this.length = forward.length = reverse.length = length;
    const { bytes } = batch;
    const scores = batch.phredScores();
    const start = batch.basesStart(read);
    const { codes, costs, windows } = forward;
    const { codes: otherCodes, costs: otherCosts, windows: otherWindows } = reverse;
    let allCodes = 0;
    let window = 0;
    for (let at = 0, other = length - 1; at < length; at++, other--) {
      const code = BASE_CODE[bytes[start + at]];
      allCodes |= code;
      codes[at] = code;
      otherCodes[other] = code ^ 3;
      costs[at] = otherCosts[other] = MISMATCH_COSTS[scores[start + at]];
      otherWindows[other] = window = (window >>> 2) | (~code << 30);
    }
    window = 0;
    for (let at = length - 1; at >= 0; at--) windows[at] = window = (window >>> 2) | (codes[at] << 30);
    if (this.hasBlanks || allCodes & BLANK) [forward, reverse].forEach(markBlanks);
    this.hasBlanks = (allCodes & BLANK) !== 0;
  }

  strand(isReverse: boolean): Strand {
    return isReverse ? this.reverse : this.forward;
  }

  /** Whether there is an N among these bases of the read as it was sequenced. */
  hasBlankIn(start: number, end: number): boolean {
    return this.hasBlanks && this.forward.codes.subarray(start, end).includes(BLANK);
  }
}

export function isSearchable(length: number): boolean {
  return length >= SHORTEST_READ && length <= LONGEST_READ;
}

function markBlanks({ length, codes, costs, blanks }: Strand): void {
  blanks.fill(0);
  for (let at = 0; at < length; at++) {
    if (codes[at] < BLANK) continue;
    codes[at] = BLANK;
    costs[at] = BLANK_COST;
    blanks[at >> 4] |= 1 << (30 - 2 * (at & 15));
  }
}
