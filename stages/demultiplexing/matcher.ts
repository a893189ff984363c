// Finds the row that a cluster belongs to. Each index may differ from the row's by its own allowance, and a no-call is
// a mismatch. Bases are held as one of four bits, so the bits that two words share count their matches.
import type { CallBlock } from '../../formats/instrument/bcl/tile-files.js';
import { InputError } from '../../formats/io/input-error.js';
import { someOf } from './choose-lanes.js';
import type { Barcode, Index, LanePlan } from './model.js';
import { comparedCycles } from './plan-lane.js';

const { imul } = Math;
const BASES_IN_A_WORD = 8;
const CACHE_BITS = 16;
/** Both indexes together have fewer mismatches than this. */
export const MISMATCH_KINDS = 5;
export const NO_MATCH = -1;
const UNKNOWN = -2;

function countBits(word: number): number {
  word = (word | (word >>> 1) | (word >>> 2) | (word >>> 3)) & 0x11111111;
  return imul(word, 0x11111111) >>> 28;
}

export class Matcher {
  readonly #cycles: Int32Array;
  readonly #width: number;
  /** For each barcode and each of its indexes: its words, and the fewest matches that will do. */
  readonly #words: Int32Array;
  readonly #needed: Int32Array;
  readonly #lengths: Int32Array;
  /** Most clusters repeat an index that was seen before. A slot has its words, and then its verdict. */
  readonly #cache: Int32Array;

  constructor(barcodes: readonly Barcode[]) {
    const cycles = comparedCycles(barcodes);
    const indexes = barcodes.flatMap((barcode) => barcode.indexes);
    this.#cycles = Int32Array.from(cycles);
    const width = (this.#width = Math.ceil(cycles.length / BASES_IN_A_WORD));
    this.#words = new Int32Array(indexes.length * width);
    for (const [at, index] of indexes.entries()) {
      for (const [step, base] of [...index.bases].entries()) {
        const place = cycles.indexOf(index.cycles[step]);
        if (base !== 'N') this.#words[at * width + (place >> 3)] |= 1 << (4 * (place & 7) + 'ACGT'.indexOf(base));
      }
    }
    this.#needed = Int32Array.from(indexes, (index) => index.bases.length - index.allowance);
    this.#lengths = Int32Array.from(barcodes, ({ indexes: [i7, i5] }) => i7.bases.length + i5.bases.length);
    this.#cache = new Int32Array((width + 1) << CACHE_BITS).fill(UNKNOWN);
  }

  /** For each cluster NO_MATCH, or its barcode's place times MISMATCH_KINDS plus its mismatches. */
  match({ count, starts, calls }: CallBlock): Int32Array {
    const verdicts = new Int32Array(count);
    const cycles = this.#cycles;
    const width = this.#width;
    const cache = this.#cache;
    const seen = new Int32Array(width);
    for (let cluster = 0; cluster < count; cluster++) {
      const row = starts[cluster];
      let hash = 0;
      for (let word = 0, place = 0; word < width; word++) {
        let bits = 0;
        for (let shift = 0; shift < 32 && place < cycles.length; shift += 4) {
          const call = calls[row + cycles[place++]];
          if (call !== 0) bits |= 1 << (shift + (call & 3));
        }
        seen[word] = bits;
        hash = imul(hash ^ bits ^ (hash >>> 15), 0x9e3779b1);
      }
      const slot = (hash >>> (32 - CACHE_BITS)) * (width + 1);
      let isKnown = cache[slot + width] !== UNKNOWN;
      for (let word = 0; word < width; word++) if (cache[slot + word] !== seen[word]) isKnown = false;
      if (!isKnown) {
        for (let word = 0; word < width; word++) cache[slot + word] = seen[word];
        cache[slot + width] = this.#search(seen);
      }
      verdicts[cluster] = cache[slot + width];
    }
    return verdicts;
  }

  /** Two rows of one library may both fit; the closer is taken. */
  #search(seen: Int32Array): number {
    const words = this.#words;
    const needed = this.#needed;
    const width = this.#width;
    let verdict = NO_MATCH;
    let fewest = MISMATCH_KINDS;
    for (let index = 0; index < needed.length; index += 2) {
      let first = 0;
      for (let word = 0; word < width; word++) first += countBits(seen[word] & words[index * width + word]);
      if (first < needed[index]) continue;
      let second = 0;
      for (let word = 0; word < width; word++) second += countBits(seen[word] & words[(index + 1) * width + word]);
      const mismatches = this.#lengths[index >> 1] - first - second;
      if (second < needed[index + 1] || mismatches >= fewest) continue;
      fewest = mismatches;
      verdict = (index >> 1) * MISMATCH_KINDS + mismatches;
    }
    return verdict;
  }
}

/** Over the cycles that both have. An N of the sheet tells nothing apart. */
function distance(one: Index, other: Index): number {
  const shift = one.cycles[0] - other.cycles[0];
  let differences = 0;
  for (let step = 0; step < one.bases.length; step++) {
    const cycle = one.cycles[step];
    const at = other.cycles[step + shift] === cycle ? step + shift : other.cycles.indexOf(cycle);
    if (at >= 0 && one.bases[step] !== other.bases[at] && one.bases[step] !== 'N' && other.bases[at] !== 'N')
      differences++;
  }
  return differences;
}

export function showBarcode({ indexes }: Barcode): string {
  return indexes
    .map((index) => index.bases)
    .filter(Boolean)
    .join('+');
}

/** Lowers the allowances of libraries that one read could match alike, or throws if the user has fixed them. */
export function settleAllowances({ barcodes, libraries, lane, notices }: LanePlan, sheet: string): void {
  const lowered = new Set<string>();
  for (const [place, one] of barcodes.entries()) {
    for (let earlier = 0; earlier < place; earlier++) {
      const other = barcodes[earlier];
      const isApart = (which: number): boolean =>
        distance(one.indexes[which], other.indexes[which]) >
        one.indexes[which].allowance + other.indexes[which].allowance;
      if (one.library === other.library || isApart(0) || isApart(1)) continue;
      const distances = [0, 1].map((which) => distance(one.indexes[which], other.indexes[which]));
      const pairOf = (which: number): Index[] => [one.indexes[which], other.indexes[which]];
      const floorOf = (which: number): number =>
        pairOf(which).reduce((sum, index) => sum + (index.isFixed ? index.allowance : 0), 0);
      const which = (distances[1] > distances[0] ? [1, 0] : [0, 1]).find((which) => distances[which] > floorOf(which));
      if (which === undefined) {
        const [name, otherName] = [one, other].map(
          (barcode) => `${libraries[barcode.library].id} (${showBarcode(barcode) || 'no index'})`,
        );
        const most = Math.max(...distances);
        const cause =
          most === 0
            ? 'do not differ in any cycle that is read for both; correct the sheet or the mask'
            : `differ in only ${most} of an index's bases, so they collide at the mismatches that you allow; allow fewer, or leave that to gerald`;
        throw new InputError(
          sheet,
          one.line,
          `in lane ${lane}, ${name} and ${otherName} of line ${other.line} ${cause}`,
        );
      }
      for (const index of pairOf(which)) if (!index.isFixed) index.allowance = 0;
      for (const barcode of [other, one])
        if (!barcode.indexes[which].isFixed) lowered.add(libraries[barcode.library].id);
    }
  }
  if (lowered.size === 0) return;
  notices.push(
    `the indexes of ${someOf([...lowered])} would collide at 1 mismatch, so for them the allowance is lowered to 0`,
  );
}
