import { BASE_CODE } from '../../../formats/reads/read.js';
import { LOW_BITS } from '../eland/seeds.js';

export const SHORTEST_READ = 15;
export const LONGEST_READ = 1000;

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
    for (let offset = length - 1; offset >= 0; offset--) {
      const base = BASE_CODE[bytes[isReverse ? start + length - 1 - offset : start + offset]];
      const code = (codes[offset] = isReverse && base < 4 ? 3 - base : base);
      windows[offset] = window = (window >>> 2) | (code << 30);
      blocked[offset] = stops = (stops >>> 2) | ((code >> 2) << 30);
    }
  }
}
