// The scores of all alignments of a read within a band of diagonals, with affine gaps and ends that may be clipped.
import { ThreadKernel } from '../../../formats/io/kernels.js';
import { LONGEST_READ } from '../gem/query.js';
import { GAP_EXTEND, GAP_OPEN, MATCH } from './scores.js';

export const WIDEST_BAND = 128;
/** Is added to every score. */
export const BIAS = 8192;
/** As a cost of clipping, more than any read can earn. */
export const NO_CLIPPING = 8000;
/** In `reference`: beyond an end of the entry. */
export const WALL = 0x4000;

/** The arrays' lengths, in the order in which they lie in memory. */
const LENGTHS = [1024, 1024, 1024 + WIDEST_BAND, WIDEST_BAND + 8, (LONGEST_READ + 1) * WIDEST_BAND];
const BYTES = 2 * LENGTHS.reduce((sum, length) => sum + length);

interface Kernel {
  fill(...sizesCostsAndAddresses: number[]): number;
}

const kernel = new ThreadKernel<Kernel>('stages/alignment/gem-pair/kernels/band');

/** All bands of a thread share their arrays. */
export class Band {
  /** The read's bases, and the score of a mismatch at each. A base matches only an equal number in `reference`. */
  readonly bases: Int16Array;
  readonly mismatches: Int16Array;
  /** On diagonal d of the band, base b of the read faces `reference[b + d]`. */
  readonly reference: Int16Array;
  /** At `width * b + d`: the best score of the read's first b bases, clipped or aligned, that ends on diagonal d. */
  readonly scores: Int16Array;
  /** By diagonal, the best score with one base more inserted. */
  readonly #insertions: Int16Array;
  readonly #kernel: Kernel | undefined;

  constructor(usesKernel = true) {
    const loaded = usesKernel ? kernel.withRoom(BYTES) : undefined;
    const buffer = loaded?.buffer ?? new ArrayBuffer(BYTES);
    let address = 0;
    [this.bases, this.mismatches, this.reference, this.#insertions, this.scores] = LENGTHS.map((length) => {
      address += 2 * length;
      return new Int16Array(buffer, address - 2 * length, length);
    });
    this.#kernel = loaded?.exports;
  }

  /** Fills `scores`, and gives after how many of the read's bases the best alignment ends. `width` is a multiple of 8. */
  fill(length: number, width: number, clipCost: number): number {
    if (!this.#kernel) return this.#fillPlainly(length, width, clipCost);
    return this.#kernel.fill(
      length,
      width,
      BIAS,
      MATCH,
      clipCost,
      GAP_OPEN,
      GAP_EXTEND,
      this.bases.byteOffset,
      this.mismatches.byteOffset,
      this.reference.byteOffset,
      this.#insertions.byteOffset,
      this.scores.byteOffset,
    );
  }

  /** What this base of the read earns on this diagonal. */
  gain(base: number, diagonal: number): number {
    const facing = this.reference[base + diagonal];
    return facing === WALL ? -WALL : facing === this.bases[base] ? MATCH : this.mismatches[base];
  }

  #fillPlainly(length: number, width: number, clipCost: number): number {
    const { scores } = this;
    const insertions = this.#insertions.fill(BIAS - GAP_OPEN - GAP_EXTEND, 0, width).fill(0, width);
    scores.fill(BIAS, 0, width);
    let bestScore = 0;
    let bestRow = 0;
    for (let row = 1; row <= length; row++) {
      let deleted = 0;
      for (let diagonal = 0; diagonal < width; diagonal++) {
        const paired = scores[width * (row - 1) + diagonal] + this.gain(row - 1, diagonal);
        const inserted = insertions[diagonal + 1];
        const score = Math.max(paired, BIAS - clipCost, inserted, deleted);
        scores[width * row + diagonal] = score;
        insertions[diagonal] = Math.max(score - GAP_OPEN, inserted) - GAP_EXTEND;
        deleted = Math.max(score - GAP_OPEN, deleted) - GAP_EXTEND;
        const ending = score - (row < length ? clipCost : 0);
        if (ending < bestScore) continue;
        bestScore = ending;
        bestRow = row;
      }
    }
    return bestRow;
  }
}
