// A read in the forms that the search works on.
import { BASE_CODE } from '../../../formats/reads/read.js';
import { LONGEST_READ, SHORTEST_READ } from '../gem/query.js';
import type { ReadBatch } from '../read-batch.js';
import { BLANK_COST, MATCH, MISMATCH_COSTS } from './scores.js';

const BLANK = 4;

/** The read or its reverse complement, to be laid on the genome's forward strand. */
export class Strand {
  length = 0;
  /** The 16 bases from each offset, the first in the top bits. An N reads as some base. */
  readonly windows = new Int32Array(LONGEST_READ + 1);
  /** For every 16 bases, the low bit of each N. */
  readonly blanks = new Int32Array(Math.ceil(LONGEST_READ / 16));
  /** The batch's Phred scores, and the index of the one that belongs to this strand's first base. */
  scores: Uint8Array = new Uint8Array(0);
  firstScore = 0;
  readonly #direction: number;

  constructor(readonly isReverse: boolean) {
    this.#direction = isReverse ? -1 : 1;
  }

  isBlank(at: number): boolean {
    return this.blanks[at >> 4] << (2 * (at & 15) + 1) < 0;
  }

  /** 0 to 3, and 4 for an N. */
  code(at: number): number {
    return this.isBlank(at) ? BLANK : this.windows[at] >>> 30;
  }

  /** Of a mismatch at this base. */
  cost(at: number): number {
    return this.isBlank(at) ? BLANK_COST : MISMATCH_COSTS[this.scores[this.firstScore + this.#direction * at]];
  }

  /** Writes each base's code, and what a mismatch there scores. */
  spellOut(codes: Int16Array, mismatches: Int16Array): void {
    const { length, windows, blanks, scores } = this;
    const direction = this.#direction;
    const costs = MISMATCH_COSTS;
    const match = MATCH;
    for (let at = 0, score = this.firstScore; at < length; at++, score += direction) {
      codes[at] = windows[at] >>> 30;
      mismatches[at] = match - costs[scores[score]];
    }
    for (let offset = 0; offset < length; offset += 16) {
      for (let at = offset; blanks[offset >> 4] !== 0 && at < offset + 16; at++) {
        if (!this.isBlank(at)) continue;
        codes[at] = BLANK;
        mismatches[at] = MATCH - BLANK_COST;
      }
    }
  }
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
    const start = batch.basesStart(read);
    this.length = forward.length = reverse.length = length;
    forward.scores = reverse.scores = batch.phredScores();
    forward.firstScore = start;
    reverse.firstScore = start + length - 1;
    if (this.hasBlanks) {
      forward.blanks.fill(0);
      reverse.blanks.fill(0);
    }
    this.hasBlanks = fillWindows(batch.bytes, start, length, forward.windows, reverse.windows);
    for (let at = 0; this.hasBlanks && at < length; at++) {
      if (BASE_CODE[batch.bytes[start + at]] !== BLANK) continue;
      markBlank(forward, at);
      markBlank(reverse, length - 1 - at);
    }
  }

  strand(isReverse: boolean): Strand {
    return isReverse ? this.reverse : this.forward;
  }

  /** Whether there is an N among these bases of the read as it was sequenced. */
  hasBlankIn(start: number, end: number): boolean {
    for (let at = start; this.hasBlanks && at < end; at++) if (this.forward.isBlank(at)) return true;
    return false;
  }

  /** The lowest cost of a mismatch among those bases, which hold no N. */
  leastCostIn(start: number, end: number): number {
    const { scores, firstScore } = this.forward;
    let lowest = 255;
    for (let at = firstScore + start; at < firstScore + end; at++) {
      const lead = scores[at] - lowest;
      lowest += lead & (lead >> 31);
    }
    return MISMATCH_COSTS[lowest];
  }
}

export function isSearchable(length: number): boolean {
  return length >= SHORTEST_READ && length <= LONGEST_READ;
}

/** Gives whether there is an N. */
function fillWindows(letters: Buffer, start: number, length: number, ahead: Int32Array, back: Int32Array): boolean {
  const codes = BASE_CODE;
  const last = start + length - 1;
  let allCodes = 0;
  let aheadWindow = 0;
  let backWindow = 0;
  for (let at = length - 1; at >= 0; at--) {
    const code = codes[letters[(start + at) | 0]];
    allCodes |= code;
    ahead[at] = aheadWindow = (aheadWindow >>> 2) | (code << 30);
    back[at] = backWindow = (backWindow >>> 2) | (~codes[letters[(last - at) | 0]] << 30);
  }
  return (allCodes & BLANK) !== 0;
}

function markBlank({ blanks }: Strand, at: number): void {
  blanks[at >> 4] |= 1 << (30 - 2 * (at & 15));
}
