import type { TileIntensities } from '../../formats/instrument/intensities.js';
import { brightest, isBlank } from './tile-source.js';

const { exp, log, round, LN10 } = Math;
export const NO_CALL = 4;
const MOST_SCORE = 40;
/** A base this much less likely, in natural logarithms, has the lowest score and changes no other. */
const HOPELESS = 16;

/** One read of every cluster. */
export class Calls {
  /** By cluster * cycles + cycle: 0 to 3, or `NO_CALL`. */
  readonly bases: Uint8Array;
  /** Four Solexa scores for each of those. */
  readonly scores: Int8Array;
  readonly #odds = new Float64Array(4);

  constructor(
    readonly count: number,
    readonly cycles: number,
  ) {
    this.bases = new Uint8Array(count * cycles).fill(NO_CALL);
    this.scores = new Int8Array(4 * count * cycles).fill(-5);
  }

  /** From the four bases' log likelihoods, which are `scale` times these numbers. */
  set(index: number, numbers: ArrayLike<number>, at: number, scale: number): void {
    const odds = this.#odds;
    const best = (this.bases[index] = brightest(numbers, at));
    let others = 0;
    for (let base = 0; base < 4; base++) {
      const gap = scale * (numbers[at + best] - numbers[at + base]);
      others += odds[base] = base === best || gap > HOPELESS ? 0 : exp(-gap);
    }
    for (let base = 0; base < 4; base++) {
      const ratio = base === best ? 1 / others : odds[base] / (1 + others - odds[base]);
      this.scores[4 * index + base] =
        ratio > 1e4 ? MOST_SCORE : ratio < 1e-4 ? -MOST_SCORE : round((10 / LN10) * log(ratio));
    }
  }
}

/** The brightest corrected channel is the call. Its odds take the other channels of that cycle and cluster as noise. */
export function callClassically({ count, cycles }: TileIntensities, corrected: Float32Array): Calls {
  const calls = new Calls(count, cycles);
  const noiseOf = (at: number): number => {
    const best = brightest(corrected, at);
    let squares = 0;
    for (let base = 0; base < 4; base++) if (base !== best) squares += corrected[at + base] ** 2;
    return squares / 3;
  };
  const cycleNoise = new Float64Array(cycles);
  for (let index = 0; index < count * cycles; index++) cycleNoise[index % cycles] += noiseOf(4 * index) / count;
  for (let cluster = 0; cluster < count; cluster++) {
    let relative = 2;
    for (let cycle = 0; cycle < cycles; cycle++)
      relative += noiseOf(4 * (cluster * cycles + cycle)) / (cycleNoise[cycle] || 1);
    relative /= cycles + 2;
    for (let cycle = 0, index = cluster * cycles; cycle < cycles; cycle++, index++) {
      if (isBlank(corrected, 4 * index)) continue;
      const height = Math.max(0, corrected[4 * index + brightest(corrected, 4 * index)]);
      calls.set(index, corrected, 4 * index, height / (relative * cycleNoise[cycle] + 1e-6));
    }
  }
  return calls;
}
