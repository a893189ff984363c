// Most distinct small-RNA reads match no hairpin. For a small reference, this rules nine in ten of those out at once:
// a read has no place with two mismatches or fewer unless its first 16 bases have one, and then two of their four
// quarters match exactly. So each 16-base window of the reference is filed under each pair of its quarters.
import { BASE_CODE } from '../../../formats/reads/read.js';
import { windowAt, type Genome } from '../../genome/genome.js';

const WINDOW_BASES = 16;
export const MOST_FILTERED_MISMATCHES = 2;
/** In a larger reference, most windows have a near match by chance. */
export const MOST_FILTERED_BASES = 1_000_000;
/** The shifts that bring each pair of quarters to the low byte. */
const FIRST = Int32Array.of(24, 24, 24, 16, 16, 8);
const SECOND = Int32Array.of(16, 8, 0, 8, 0, 0);
const PAIRS = FIRST.length;

function keyOf(window: number, pair: number): number {
  return (pair << 16) | (((window >>> FIRST[pair]) & 255) << 8) | ((window >>> SECOND[pair]) & 255);
}

export class StartFilter {
  /** By key, where its windows start. */
  readonly #starts = new Int32Array((PAIRS << 16) + 1);
  readonly #windows: Int32Array;

  constructor({ words }: Genome) {
    const positions = 16 * (words.length - 1);
    const starts = this.#starts;
    const windows = (this.#windows = new Int32Array(PAIRS * positions));
    for (let position = 0; position < positions; position++)
      for (let pair = 0, window = windowAt(words, 0, position); pair < PAIRS; pair++) starts[keyOf(window, pair)]++;
    for (let key = 1; key < starts.length; key++) starts[key] += starts[key - 1];
    for (let position = 0; position < positions; position++)
      for (let pair = 0, window = windowAt(words, 0, position); pair < PAIRS; pair++)
        windows[--starts[keyOf(window, pair)]] = window;
  }

  /** False only if the read has no ungapped place with up to two mismatches, on either strand. */
  mayMatch(bytes: Uint8Array, start: number, length: number): boolean {
    if (length < WINDOW_BASES) return true;
    let forward = 0;
    let reverse = 0;
    for (let at = start; at < start + WINDOW_BASES; at++) {
      const code = BASE_CODE[bytes[at]];
      if (code > 3) return true;
      forward = (forward << 2) | code;
      reverse = (reverse >>> 2) | ((3 - code) << 30);
    }
    return this.#hasNear(forward) || this.#hasNear(reverse);
  }

  #hasNear(window: number): boolean {
    const starts = this.#starts;
    const windows = this.#windows;
    for (let pair = 0; pair < PAIRS; pair++) {
      const key = keyOf(window, pair);
      for (let at = starts[key], end = starts[key + 1]; at < end; at++) {
        const bits = windows[at] ^ window;
        // A bit for each base that differs; then the lowest two are cleared.
        let wrong = (bits | (bits >>> 1)) & 0x55555555;
        wrong &= wrong - 1;
        if ((wrong & (wrong - 1)) === 0) return true;
      }
    }
    return false;
  }
}
