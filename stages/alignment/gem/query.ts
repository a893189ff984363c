import { BASE_CODE } from '../../../formats/reads/read.js';
import type { SeedIndex } from '../../genome/seed-index.js';
import { differences, LOW_BITS } from '../eland/seeds.js';

export const SHORTEST_READ = 15;
export const LONGEST_READ = 1000;
const COMPLEMENT_CODE = BASE_CODE.map((code) => (code < 4 ? 3 - code : code));

/** One strand of a read, ready to be compared with the genome from any offset. */
export class Query {
  length = 0;
  /** 0 to 3, or 4 for N, which matches nothing. */
  readonly codes = new Uint8Array(LONGEST_READ);
  /** For each offset, the 16 bases from there. */
  readonly windows = new Int32Array(LONGEST_READ + 1);
  /** For each offset, the low bit of each of those bases that is an N or lies past the end. */
  readonly blocked = new Int32Array(LONGEST_READ + 1);

  constructor(readonly isReverse: boolean) {}

  load(bytes: Uint8Array, start: number, length: number): void {
    const { codes, windows, blocked, isReverse } = this;
    this.length = length;
    let window = 0;
    let stops = (blocked[length] = LOW_BITS);
    const codeOf = isReverse ? COMPLEMENT_CODE : BASE_CODE;
    const step = isReverse ? 1 : -1;
    for (let offset = length - 1, from = isReverse ? start : start + offset; offset >= 0; offset--, from += step) {
      const code = (codes[offset] = codeOf[bytes[from]]);
      windows[offset] = window = (window >>> 2) | (code << 30);
      blocked[offset] = stops = (stops >>> 2) | ((code >> 2) << 30);
    }
  }

  /** The 16 bases before an offset, the nearest in the lowest bits. */
  before(offset: number): number {
    return offset >= 16 ? this.windows[offset - 16] : (this.windows[0] >>> 1) >>> (31 - 2 * offset);
  }

  hasN(from: number, to: number): boolean {
    for (let offset = from; offset < to; offset += 16) if (this.blocked[offset] & topBases(to - offset)) return true;
    return false;
  }

  /** The first offset from `from` on at which read and genome differ, if the read starts at `diagonal`. */
  slide(index: SeedIndex, diagonal: number, from: number): number {
    for (let offset = from; ; offset += 16) {
      const stops = differences(index.window(diagonal + offset), this.windows[offset], LOW_BITS) | this.blocked[offset];
      if (stops !== 0) return offset + (Math.clz32(stops) >> 1);
    }
  }

  equals(other: Query): boolean {
    for (let offset = 0; offset < this.length; offset++) if (this.codes[offset] !== other.codes[offset]) return false;
    return true;
  }
}

/** The bits of the first so many bases of a window, or of all 16. */
export function topBases(count: number): number {
  return count >= 16 ? -1 : ~(-1 >>> (2 * count));
}

/** The bits of the last so many bases of a window, or of all 16. */
export function bottomBases(count: number): number {
  return count >= 16 ? -1 : ~(-1 << (2 * count));
}

/** Adds up the sixteen numbers of two bits each. */
export function sumOfPairs(word: number): number {
  const fours = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
