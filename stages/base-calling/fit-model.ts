// Fits the model of a read to a tile: call some clusters with the model so far, fit it to those calls, and repeat. The
// first rounds take only the first cycles, which any rough model can call, and each sees a little further.
import { Matrix } from 'ml-matrix';
import type { TileIntensities } from '../../formats/instrument/intensities.js';
import { invert, type Calibration } from './correction.js';
import { fitNoise, fitTails, precisionOf } from './noise-model.js';
import { PhysicalModel } from './physical-model.js';
import { refineResponses, sumCycles, type Beliefs, type ResponseModel } from './response-model.js';
import { isBlank } from './tile-source.js';
import { createDecoder } from './vector-decoder.js';

const FIRST_CYCLES = 12;
const GROWTH = 1.7;
/** In each round before those over the whole read. */
const FIRST_CLUSTERS = 600;
/** The last rounds let the responses leave the physical model. */
const REFINING_ROUNDS = 2;
/** As shares of a usual cluster's light. */
const FIRST_NOISE = 0.15;
const LEAST_NOISE = 0.003;
/** Miscalls can be much of a base that is rarer than this in its cycle. */
const RARE_SHARE = 0.06;

export interface Fit {
  readonly model: ResponseModel;
  readonly physical: PhysicalModel;
  /** Those of the last round. */
  readonly beliefs: Beliefs;
}

/** `rounds` gives the clusters of each round over the whole read. The tile must have a cluster. */
export function fitModel(tile: TileIntensities, calibration: Calibration, rounds: readonly number[]): Fit {
  const light = usualLight(tile, calibration);
  const physical = new PhysicalModel(calibration, light, tile.cycles);
  const plan = [{ length: Math.min(FIRST_CYCLES, tile.cycles), clusters: FIRST_CLUSTERS }];
  for (let length = FIRST_CYCLES; 1.2 * length < tile.cycles; length = Math.round(GROWTH * length))
    plan.push({ length, clusters: FIRST_CLUSTERS });
  plan.push(...rounds.map((clusters) => ({ length: tile.cycles, clusters })));

  let fit: Fit | undefined;
  plan.forEach(({ length, clusters }, round) => {
    const last = fit?.model.length === length ? fit.model : extend(physical, fit?.model, length, light);
    const beliefs = drawBeliefs(tile, clusters, last, frequenciesOf(fit, last), round);
    const reach = physical.reachFor(length);
    const sums = sumCycles(beliefs, reach);
    physical.improve(
      sums,
      last.cycles.map(({ noise }) => precisionOf(noise)),
      reach,
    );
    let responses = physical.responses(reach, sums.length);
    if (round >= plan.length - REFINING_ROUNDS)
      responses = responses.map((smooth, cycle) => refineResponses(sums[cycle], smooth, reach, cycle));
    const noises = fitNoise(sums, responses, beliefs.count, LEAST_NOISE * light);
    const { freedom, outliers } = fitTails(beliefs);
    const cycles = noises.map((noise, cycle) => ({ responses: responses[cycle], noise, outliers: outliers[cycle] }));
    fit = { physical, beliefs, model: { reach, length, cycles, freedom } };
  });
  return fit!;
}

/** The model of a longer read than has been fitted. Its new cycles are as noisy as the last one. */
function extend(
  physical: PhysicalModel,
  shorter: ResponseModel | undefined,
  length: number,
  light: number,
): ResponseModel {
  const reach = physical.reachFor(length);
  const known = shorter?.cycles.map(({ noise }) => noise) ?? [];
  const latest = known.findLast(Boolean) ?? new Array<Matrix>(4).fill(Matrix.eye(4, 4, (FIRST_NOISE * light) ** 2));
  const cycles = physical.responses(reach, length + reach.ahead).map((responses, cycle) => ({
    responses,
    noise: cycle < length ? (known[cycle] ?? latest) : undefined,
    outliers: 0,
  }));
  return { reach, length, cycles, freedom: 8 };
}

/** The median over clusters of the light of one base in their first cycles. */
function usualLight({ count, cycles, values }: TileIntensities, { matrix }: Calibration): number {
  const weights = new Matrix(invert(matrix)).mul(Math.hypot(...matrix.flat()) / 2).sum('column');
  const lights: number[] = [];
  for (let cluster = 0; cluster < count; cluster += Math.ceil(count / FIRST_CLUSTERS)) {
    let sum = 0;
    let seen = 0;
    for (let at = 4 * cluster * cycles; at < 4 * (cluster + 1) * cycles && seen < FIRST_CYCLES; at += 4) {
      if (isBlank(values, at)) continue;
      for (let channel = 0; channel < 4; channel++) sum += weights[channel] * values[at + channel];
      seen++;
    }
    if (sum > 0) lights.push(sum / seen);
  }
  return Float64Array.from(lights).sort()[lights.length >> 1] ?? 1;
}

/**
 * For clusters spread over the tile, draws each read from those that it may be, by their odds. The likeliest reads would
 * fit the model too well, and hide its faults in noisy cycles.
 */
function drawBeliefs(
  tile: TileIntensities,
  wanted: number,
  model: ResponseModel,
  frequencies: Float64Array,
  round: number,
): Beliefs {
  const decoder = createDecoder(model, frequencies);
  const count = Math.min(wanted, tile.count);
  const cycles = model.cycles.length;
  const values = new Float32Array(4 * count * cycles);
  const bases = new Uint8Array(count * cycles);
  const scores = new Int8Array(count * cycles);
  const [brightness, weights, surprises] = [0, 1, 2].map(() => new Float32Array(count * cycles));
  for (let cluster = 0; cluster < count; cluster++) {
    const first = 4 * tile.cycles * Math.floor((cluster * tile.count) / count);
    decoder.values.set(tile.values.subarray(first, first + 4 * model.length));
    decoder.draw(Math.imul(1 + cluster + count * round, 0x9e3779b1));
    for (let cycle = 0, at = cluster; cycle < cycles; cycle++, at += count) {
      for (let channel = 0; channel < 4; channel++) values[4 * at + channel] = decoder.values[4 * cycle + channel];
      bases[at] = decoder.bases[cycle];
      scores[at] = decoder.scores[4 * cycle + bases[at]];
      brightness[at] = decoder.brightness[cycle];
      weights[at] = decoder.weights[cycle];
      surprises[at] = decoder.surprises[cycle];
    }
  }
  const beliefs = { count, cycles, values, bases, brightness, weights, surprises };
  ignoreDoubtfulRareBases(beliefs, scores);
  return beliefs;
}

/**
 * The rarer a base is in a cycle, the surer its call must be to have a say. Otherwise the edge of the common base's cloud
 * would draw that base's colour towards itself, and the next round would take more of the cloud for it.
 */
function ignoreDoubtfulRareBases({ count, bases, weights }: Beliefs, scores: Int8Array): void {
  for (let first = 0; first < bases.length; first += count) {
    const shares = new Float64Array(4);
    for (let at = first; at < first + count; at++) shares[bases[at]] += 1 / count;
    const least = shares.map((share) => (share < RARE_SHARE ? 3 + 20 * Math.log10(RARE_SHARE / share) : -Infinity));
    for (let at = first; at < first + count; at++) if (scores[at] < least[bases[at]]) weights[at] = 0;
  }
}

/** How common each base is in each cycle after the two before, as `createDecoder` takes it. Only the fit uses this. */
function frequenciesOf(fit: Fit | undefined, model: ResponseModel): Float64Array {
  const frequencies = new Float64Array(64 * model.cycles.length).fill(0.25);
  if (!fit) return frequencies;
  const { count, bases } = fit.beliefs;
  // The last calls of a shorter read had less to go by than they have now, and must not pass their errors on.
  const cycles = fit.model === model ? fit.beliefs.cycles : fit.model.length - fit.model.reach.ahead;
  const lastThree = new Uint8Array(count);
  for (let cycle = 0; cycle < cycles; cycle++) {
    const counts = new Float64Array(64);
    const shares = new Float64Array(4).fill(2 / (count + 8));
    for (let cluster = 0; cluster < count; cluster++) {
      const base = bases[cycle * count + cluster];
      counts[(lastThree[cluster] = (4 * lastThree[cluster] + base) & 63)]++;
      shares[base] += 1 / (count + 8);
    }
    counts.forEach((seen, at) => {
      const all = counts[at & 60] + counts[(at & 60) + 1] + counts[(at & 60) + 2] + counts[(at & 60) + 3];
      // Ten more clusters follow the cycle's own shares, and no base is ruled out.
      frequencies[64 * cycle + at] = (seen + 10 * shares[at & 3]) / (all + 10) + 0.002;
    });
  }
  return frequencies;
}
