// How a read's bases show in its intensities: in each cycle,
//   intensities = brightness x (the responses to the bases nearby + those to all earlier bases) + background + noise.
// Every cycle has its own responses, so drifting cross-talk, fading and dye that lingers need no terms of their own.
import { Matrix, solve } from 'ml-matrix';
import type { TileIntensities } from '../../formats/instrument/intensities.js';
import { invert, strandShares, type Calibration } from './correction.js';
import { isBlank } from './tile-source.js';

/** A cycle responds separately to this many positions before its own, and after it. */
export const BEHIND = 5;
export const AHEAD = 3;
const NEARBY = BEHIND + 1 + AHEAD;
/** The terms of a cycle: four bases at each nearby position, four for earlier ones, and the background. */
export const EARLIER = 4 * NEARBY;
export const BACKGROUND = EARLIER + 4;
export const TERMS = BACKGROUND + 1;
/** The classic model counts as much as this many clusters, which keeps rare bases callable. */
const PRIOR_CLUSTERS = 3;

export interface ResponseModel {
  readonly cycles: number;
  /** By (cycle * TERMS + term) * 4 + channel. */
  readonly responses: Float64Array;
  /** For each cycle, the inverse of the noise's covariance; zero for a cycle that is blank. */
  readonly precisions: Float64Array;
}

/** What is believed of each cluster so far. */
export interface Beliefs {
  readonly bases: Uint8Array;
  readonly brightness: Float64Array;
  /** Low for a cluster that fits badly, such as a mixture. */
  readonly weights: Float64Array;
}

/** Weighted least squares, cycle by cycle. `unit` is the signal of a cluster of brightness 1. */
export function fitResponses(
  tile: TileIntensities,
  beliefs: Beliefs,
  calibration: Calibration,
  unit: number,
): ResponseModel {
  const { cycles } = tile;
  const shares = strandShares(calibration, cycles);
  const model = { cycles, responses: new Float64Array(4 * TERMS * cycles), precisions: new Float64Array(16 * cycles) };
  const earlier = new Float64Array(4 * tile.count);
  for (let cycle = 0; cycle < cycles; cycle++) {
    for (let cluster = 0; cycle > BEHIND && cluster < tile.count; cluster++)
      earlier[4 * cluster + beliefs.bases[cluster * cycles + cycle - BEHIND - 1]]++;
    const { normal, moments, squares, total } = sumsFor(tile, beliefs, earlier, cycle);
    const prior = Matrix.zeros(TERMS, 4);
    for (let term = 0; term < EARLIER; term++) {
      const share = shares[cycle][cycle - BEHIND + (term >> 2)] ?? 0;
      prior.setRow(
        term,
        calibration.matrix.map((row) => unit * share * row[term & 3]),
      );
    }
    const responses = solve(
      Matrix.eye(TERMS, TERMS, PRIOR_CLUSTERS).add(normal),
      Matrix.mul(prior, PRIOR_CLUSTERS).add(moments),
    );
    model.responses.set(responses.to1DArray(), 4 * TERMS * cycle);
    if (total < TERMS) continue;
    const explained = responses.transpose().mmul(moments);
    const covariance = squares
      .sub(explained)
      .sub(explained.transpose())
      .add(responses.transpose().mmul(normal).mmul(responses))
      .div(total);
    model.precisions.set(invert(covariance.add(Matrix.eye(4, 4, (unit / 1000) ** 2)).to2DArray()).flat(), 16 * cycle);
  }
  return model;
}

function sumsFor(
  { count, cycles, values }: TileIntensities,
  beliefs: Beliefs,
  earlier: Float64Array,
  cycle: number,
): { normal: Matrix; moments: Matrix; squares: Matrix; total: number } {
  const [normal, moments, squares] = [
    new Float64Array(TERMS * TERMS),
    new Float64Array(4 * TERMS),
    new Float64Array(16),
  ];
  const [terms, sizes] = [new Int32Array(NEARBY + 5), new Float64Array(NEARBY + 5)];
  const [from, to] = [Math.max(0, cycle - BEHIND), Math.min(cycles - 1, cycle + AHEAD)];
  let total = 0;
  for (let cluster = 0; cluster < count; cluster++) {
    const at = 4 * (cluster * cycles + cycle);
    if (isBlank(values, at)) continue;
    const brightness = beliefs.brightness[cluster];
    const weight = beliefs.weights[cluster];
    let used = 0;
    for (let position = from; position <= to; position++, used++) {
      terms[used] = 4 * (position - cycle + BEHIND) + beliefs.bases[cluster * cycles + position];
      sizes[used] = brightness;
    }
    for (let base = 0; base < 5; base++, used++) {
      terms[used] = EARLIER + base;
      sizes[used] = base < 4 ? brightness * earlier[4 * cluster + base] : 1;
    }
    for (let first = 0; first < used; first++) {
      const size = weight * sizes[first];
      const term = terms[first];
      for (let second = first; second < used; second++) normal[term * TERMS + terms[second]] += size * sizes[second];
      for (let channel = 0; channel < 4; channel++) moments[4 * term + channel] += size * values[at + channel];
    }
    for (let cell = 0; cell < 16; cell++) squares[cell] += weight * values[at + (cell >> 2)] * values[at + (cell & 3)];
    total += weight;
  }
  for (let row = 0; row < TERMS; row++)
    for (let column = 0; column < row; column++) normal[row * TERMS + column] = normal[column * TERMS + row];
  return {
    normal: Matrix.from1DArray(TERMS, TERMS, normal),
    moments: Matrix.from1DArray(TERMS, 4, moments),
    squares: Matrix.from1DArray(4, 4, squares),
    total,
  };
}
