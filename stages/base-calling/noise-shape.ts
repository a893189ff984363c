// The response model takes noise as normal, and alike for all bases. But a lit channel is noisier than a dark one, and
// real noise has long tails; odds that ignore either are too sure. Both are measured here, on what the calls leave over
// along the line from the called base to each rival.
import type { ReadDecoder } from './read-decoder.js';

const { log1p, max, min } = Math;
/** Below this many squared deviations apart, two bases swap so often that the leftovers are cut short. */
const LEAST_SEPARATION = 16;
/** Above this many, no mistake is made, and the noise of such bright clusters would mislead. */
const MOST_SEPARATION = 100;

export class NoiseShape {
  /** By 4 * called base + rival: the count, and the sums of second and fourth powers. */
  readonly #sums = [0, 1, 2].map(() => new Float64Array(16).fill(1));
  readonly #variances = new Float64Array(16).fill(1);
  /** Of a t distribution. */
  #freedom = 100;

  /** For the read that was just decoded. */
  observe(decoder: ReadDecoder, position: number, base: number): void {
    const noise = noiseOf(decoder);
    for (let rival = 0; rival < 4; rival++) {
      const separation = (decoder.brightness ** 2 * decoder.separation(position, base, rival)) / noise;
      if (separation < LEAST_SEPARATION || separation > MOST_SEPARATION) continue;
      const square = min(100, decoder.leftover(position, base, rival) / noise);
      this.#sums[0][4 * base + rival]++;
      this.#sums[1][4 * base + rival] += square;
      this.#sums[2][4 * base + rival] += square * square;
    }
  }

  settle(): void {
    const [counts, squares, fourths] = this.#sums;
    const variance = (pair: number): number => squares[pair] / counts[pair];
    // Either of the two may be the true base.
    this.#variances.forEach(
      (_, pair) => (this.#variances[pair] = (variance(pair) + variance(4 * (pair & 3) + (pair >> 2))) / 2),
    );
    const kurtosis =
      fourths.reduce((sum, fourth, pair) => sum + fourth / variance(pair) ** 2, 0) /
      counts.reduce((sum, count) => sum + count);
    this.#freedom = 4 + 6 / max(0.03, kurtosis - 3);
  }

  /** Writes the four bases' log likelihoods at a position. */
  likelihoods(decoder: ReadDecoder, position: number, base: number, into: Float64Array): void {
    const { marginals } = decoder;
    const [noise, freedom] = [noiseOf(decoder), this.#freedom];
    for (let rival = 0; rival < 4; rival++) {
      const variance = noise * this.#variances[4 * base + rival];
      const gap = max(0, marginals[4 * position + base] - marginals[4 * position + rival]) / variance;
      if (rival === base || gap > 1000) into[rival] = -gap;
      else
        into[rival] =
          -((freedom + 1) / 2) * log1p((2 * gap) / (freedom - 2 + decoder.leftover(position, base, rival) / variance));
    }
  }
}

/** A short read says little about its own noise, so that is drawn towards the tile's. */
function noiseOf({ marginals, misfit }: ReadDecoder): number {
  return (marginals.length * misfit + 8) / (marginals.length + 8);
}
