// Most distinct small-RNA reads match no hairpin. For a small reference, this rules nine in ten of those out at once:
// a read has no place with two mismatches or fewer unless its first 16 bases have one, and then two of their four
// quarters match exactly. So each 16-base window of either strand is filed under each pair of its quarters.
import type { PackedGenome } from '../../../formats/genome/packed.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import { windowAt } from '../../genome/genome.js';
import type { ReadBatch } from '../read-batch.js';

const WINDOW_BASES = 16;
export const MOST_FILTERED_MISMATCHES = 2;
/** In a larger reference, most windows have a near match by chance. */
export const MOST_FILTERED_BASES = 1_000_000;
const PAIRS = 6;

/** A window's quarters in six orders. Each pair of quarters is the upper half of one, and the others are its lower. */
function arrange(window: number, into: Int32Array, at: number): void {
  const second = (window >>> 16) & 255;
  const third = (window >>> 8) & 255;
  const crossed = (window & 0xff0000ff) | (third << 16) | (second << 8);
  const turned = (window << 8) | (window >>> 24);
  into[at] = window;
  into[at + 1] = (window << 16) | (window >>> 16);
  into[at + 2] = crossed;
  into[at + 3] = (crossed << 16) | (crossed >>> 16);
  into[at + 4] = turned;
  into[at + 5] = (turned << 16) | (turned >>> 16);
}

function windowsOf({ words, runs }: PackedGenome): number[] {
  const windows: number[] = [];
  for (let run = 0; run < runs.length; run += 2) {
    for (let position = runs[run], reverse = 0; position < runs[run + 1]; position++) {
      reverse = (reverse >>> 2) | (~windowAt(words, 0, position) & 0xc0000000);
      const start = position + 1 - WINDOW_BASES;
      if (start >= runs[run]) windows.push(windowAt(words, 0, start), reverse);
    }
  }
  return windows;
}

/** Each sample of a study is a search of its own, in the same reference. */
let lastMade: { readonly checksum: string; readonly filter: StartFilter } | undefined;

export class StartFilter {
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;
  /** By order and upper half, where the lower halves start. */
  readonly #starts = new Int32Array((PAIRS << 16) + 1);
  readonly #lowerHalves: Uint16Array;
  #arranged = new Int32Array(PAIRS);

  /** Undefined unless it is at hand, or `isWorthMaking`. */
  static of(genome: PackedGenome, isWorthMaking: boolean): StartFilter | undefined {
    if (lastMade?.checksum === genome.checksum) return lastMade.filter;
    if (!isWorthMaking) return undefined;
    lastMade = { checksum: genome.checksum, filter: new StartFilter(genome) };
    return lastMade.filter;
  }

  private constructor(genome: PackedGenome) {
    const windows = windowsOf(genome);
    const starts = this.#starts;
    const arranged = this.#arranged;
    const lowerHalves = (this.#lowerHalves = new Uint16Array(PAIRS * windows.length + 1));
    for (const window of windows) {
      arrange(window, arranged, 0);
      for (let pair = 0; pair < PAIRS; pair++) starts[(pair << 16) | (arranged[pair] >>> 16)]++;
    }
    for (let key = 1; key < starts.length; key++) starts[key] += starts[key - 1];
    for (const window of windows) {
      arrange(window, arranged, 0);
      for (let pair = 0; pair < PAIRS; pair++)
        lowerHalves[--starts[(pair << 16) | (arranged[pair] >>> 16)]] = arranged[pair];
    }
  }

  /**
   * Sets `isRuledOut[n]` for each of so many reads from `first` on: 1 only if it has no ungapped place with up to two
   * mismatches, on either strand. Each step runs over all the reads, so that their cache misses overlap.
   */
  judge(reads: ReadBatch, first: number, count: number, isRuledOut: Uint8Array): void {
    if (this.#arranged.length < PAIRS * count) this.#arranged = new Int32Array(PAIRS * count);
    const { bytes } = reads;
    const arranged = this.#arranged;
    const starts = this.#starts;
    const lowerHalves = this.#lowerHalves;
    for (let read = 0; read < count; read++) {
      let window = 0;
      let codes = reads.length(first + read) < WINDOW_BASES ? 4 : 0;
      for (let at = reads.basesStart(first + read), end = at + WINDOW_BASES; at < end && codes < 4; at++) {
        const code = BASE_CODE[bytes[at]];
        window = (window << 2) | code;
        codes |= code;
      }
      isRuledOut[read] = codes < 4 ? 1 : 0;
      arrange(window, arranged, PAIRS * read);
    }
    let warmth = 0;
    for (let at = 0; at < PAIRS * count; at += PAIRS)
      for (let pair = 0; pair < PAIRS; pair++)
        warmth ^= lowerHalves[starts[(pair << 16) | (arranged[at + pair] >>> 16)]];
    this.warmth ^= warmth;
    for (let read = 0; read < count; read++) if (this.#hasNear(PAIRS * read)) isRuledOut[read] = 0;
  }

  #hasNear(first: number): boolean {
    const starts = this.#starts;
    const lowerHalves = this.#lowerHalves;
    for (let pair = 0; pair < PAIRS; pair++) {
      const window = this.#arranged[first + pair];
      const key = (pair << 16) | (window >>> 16);
      for (let at = starts[key], end = starts[key + 1]; at < end; at++) {
        const bits = (lowerHalves[at] ^ window) & 0xffff;
        // A bit for each base that differs; then the lowest two are cleared.
        let wrong = (bits | (bits >>> 1)) & 0x5555;
        wrong &= wrong - 1;
        if ((wrong & (wrong - 1)) === 0) return true;
      }
    }
    return false;
  }
}
