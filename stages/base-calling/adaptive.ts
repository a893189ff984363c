// Starts from the classic calls, fits a response model to them, calls again with it, and repeats.
import type { TileIntensities } from '../../formats/instrument/intensities.js';
import { Calls } from './calls.js';
import type { Calibration } from './correction.js';
import { NoiseShape } from './noise-shape.js';
import { fitResponses, type Beliefs } from './response-model.js';
import { brightest, cyclesOf, isBlank, someCycles } from './tile-source.js';
import { createDecoder } from './vector-decoder.js';

/** With fewer clusters, the model has too many terms to be better than the classic one. */
export const LEAST_CLUSTERS = 1000;
const FITTING_CLUSTERS = 8000;
const ROUNDS = 4;

export function callAdaptively(tile: TileIntensities, corrected: Float32Array, calibration: Calibration): Calls {
  const { count, cycles, values } = tile;
  const { beliefs, unit } = classicBeliefs(tile, corrected);
  const step = Math.max(1, Math.floor(count / FITTING_CLUSTERS));
  const sample = someCycles(tile, cyclesOf({ first: 0, length: cycles }), step);
  const believed: Beliefs = {
    bases: new Uint8Array(sample.count * cycles).map(
      (_, index) => beliefs.bases[Math.floor(index / cycles) * step * cycles + (index % cycles)],
    ),
    brightness: beliefs.brightness.filter((_, cluster) => cluster % step === 0),
    weights: beliefs.weights.filter((_, cluster) => cluster % step === 0),
  };
  let decoder = createDecoder(fitResponses(sample, believed, calibration, unit));
  for (let round = 1; round < ROUNDS; round++) {
    for (let cluster = 0; cluster < sample.count; cluster++) {
      decoder.decode(sample.values, believed.bases, cluster * cycles, believed.brightness[cluster]);
      believed.brightness[cluster] = decoder.brightness;
      believed.weights[cluster] = beliefs.weights[cluster * step] / Math.max(1, decoder.misfit) ** 2;
    }
    decoder = createDecoder(fitResponses(sample, believed, calibration, unit));
  }

  const shape = new NoiseShape();
  for (let cluster = 0, first = 0; cluster < sample.count; cluster++, first += cycles) {
    decoder.decode(sample.values, believed.bases, first, believed.brightness[cluster]);
    for (let cycle = 0; cycle < cycles; cycle++)
      if (!isBlank(sample.values, 4 * (first + cycle))) shape.observe(decoder, cycle, believed.bases[first + cycle]);
  }
  shape.settle();

  const [calls, likelihoods] = [new Calls(count, cycles), new Float64Array(4)];
  for (let cluster = 0, first = 0; cluster < count; cluster++, first += cycles) {
    decoder.decode(values, beliefs.bases, first, beliefs.brightness[cluster]);
    for (let cycle = 0; cycle < cycles; cycle++) {
      if (isBlank(values, 4 * (first + cycle))) continue;
      shape.likelihoods(decoder, cycle, beliefs.bases[first + cycle], likelihoods);
      calls.set(first + cycle, likelihoods, 0, 1);
    }
  }
  return calls;
}

/** Brightness is in units of the tile's mean. A cluster with blanks has little say in the fit. */
function classicBeliefs(
  { count, cycles }: TileIntensities,
  corrected: Float32Array,
): { beliefs: Beliefs; unit: number } {
  const beliefs = {
    bases: new Uint8Array(count * cycles),
    brightness: new Float64Array(count),
    weights: new Float64Array(count),
  };
  let total = 0;
  for (let cluster = 0; cluster < count; cluster++) {
    let [sum, seen] = [0, 0];
    for (let index = cluster * cycles; index < (cluster + 1) * cycles; index++) {
      sum += corrected[4 * index + (beliefs.bases[index] = brightest(corrected, 4 * index))];
      if (!isBlank(corrected, 4 * index)) seen++;
    }
    total += beliefs.brightness[cluster] = Math.max(0, sum / (seen || 1));
    beliefs.weights[cluster] = (seen / cycles) ** 4;
  }
  const unit = total / count || 1;
  for (let cluster = 0; cluster < count; cluster++) beliefs.brightness[cluster] /= unit;
  return { beliefs, unit };
}
