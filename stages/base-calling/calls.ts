import type { TileIntensities } from '../../formats/instrument/intensities.js';
import type { Calibration } from './correction.js';
import { fitModel } from './fit-model.js';
import { brightest, isBlank } from './tile-source.js';
import { createDecoder } from './vector-decoder.js';

export const NO_CALL = 4;
/** The clusters of each round of the fit. */
const ROUNDS = [600, 1000, 2000, 4000];
/** The Solexa score of one chance in four. */
const GUESS = -5;

/** One read of every cluster. */
export interface Calls {
  readonly cycles: number;
  /** By cluster * cycles + cycle: 0 to 3, or `NO_CALL`. */
  readonly bases: Uint8Array;
  /** Four Solexa scores for each of those. */
  readonly scores: Int8Array;
}

/** Each base is the likeliest one under a model of this tile. How common it is in the library has no say. */
export function callAdaptively(tile: TileIntensities, calibration: Calibration): Calls {
  const { count, cycles, values } = tile;
  const bases = new Uint8Array(count * cycles);
  const scores = new Int8Array(4 * count * cycles);
  if (count === 0) return { cycles, bases, scores };
  const decoder = createDecoder(fitModel(tile, calibration, ROUNDS).model);
  const called = decoder.bases.subarray(0, cycles);
  const scored = decoder.scores.subarray(0, 4 * cycles);
  for (let first = 0; first < count * cycles; first += cycles) {
    decoder.values.set(values.subarray(4 * first, 4 * (first + cycles)));
    decoder.call();
    bases.set(called, first);
    scores.set(scored, 4 * first);
  }
  for (let index = 0; index < bases.length; index++) {
    if (!isBlank(values, 4 * index)) continue;
    bases[index] = NO_CALL;
    scores.fill(GUESS, 4 * index, 4 * index + 4);
  }
  return { cycles, bases, scores };
}

/**
 * The brightest corrected channel is the call. The corrected values cannot show the faults of the corrections, so its
 * score is the chance that the tile's model gives that base. Where the model prefers another, the call is a guess.
 */
export function callClassically(tile: TileIntensities, calibration: Calibration, corrected: Float32Array): Calls {
  const calls = callAdaptively(tile, calibration);
  const { bases, scores } = calls;
  for (let index = 0; index < bases.length; index++) {
    const base = brightest(corrected, 4 * index);
    if (bases[index] === base || bases[index] === NO_CALL) continue;
    bases[index] = base;
    const score = (scores[4 * index + base] = Math.max(GUESS, scores[4 * index + base]));
    for (let at = 4 * index; at < 4 * index + 4; at++)
      if (at !== 4 * index + base) scores[at] = Math.min(scores[at], score - 1);
  }
  return calls;
}
