// The noise that the responses leave: its covariance for each cycle and base, since a lit channel is noisier than a dark
// one; and how long its tails are.
import { inverse, Matrix } from 'ml-matrix';
import { unexplained, type Beliefs, type CycleSums, type Sums } from './response-model.js';

/** A cycle's say in the next one's noise, and so on from there. */
const NEIGHBOUR_SAY = 0.8;
const FARTHEST_NEIGHBOUR = 25;
/** The noise of all bases counts as so many clusters in that of each, for a base that no cycle around shows. */
const ANY_BASE_CLUSTERS = 20;
/** The cycles around count as so many clusters and such a share of them, which is what a rare base goes by. */
const BORROWED_CLUSTERS = 50;
const BORROWED_SHARE = 0.03;
const FREEDOMS = [4, 6, 8, 10, 12, 16, 20, 28, 44, 60];
/** The tails are matched where this share of the noise is larger. */
const TAIL_SHARE = 0.003;
/** A value is far out if the t distribution has only this share beyond it. */
const FAR_SHARE = 0.0003;
/** For each far value too many. In a spoiled cycle, more lie near some base by chance. */
const OUTLIERS_IN_SPOILED_CYCLE = 3;
/** Far values that all cycles have are mostly the tail of the noise, and still tell something of the base. */
const OUTLIERS_IN_USUAL_CYCLE = 0.3;
const FOUR = [0, 1, 2, 3];

/** Weighted sums of the products of two channels, and after those 16 the sum of the weights. */
type Scatter = Float64Array;
const WEIGHT = 16;

/** For each cycle and base. `least` is a deviation that any noise has, which keeps noiseless input callable. */
export function fitNoise(
  sums: readonly CycleSums[],
  responses: readonly Float64Array[],
  clusters: number,
  least: number,
): (Matrix[] | undefined)[] {
  const scatters = sums.map(({ byBase }, cycle) => byBase.map((ofBase) => scatterOf(ofBase, responses[cycle])));
  const floor = Matrix.eye(4, 4, least ** 2);
  /** Of a scatter and so many clusters that have another covariance. */
  const pooled = (scatter: Scatter, other: Matrix, weight: number): Matrix =>
    Matrix.from1DArray(4, 4, scatter.subarray(0, WEIGHT))
      .add(Matrix.mul(other, weight))
      .div(scatter[WEIGHT] + weight);
  // A few clusters are fitted more closely than they deserve.
  const overfit = 1 + 6 / clusters;
  return scatters.map((own, cycle) => {
    const { weight } = sums[cycle];
    if (weight === 0) return undefined;
    const first = Math.max(0, cycle - FARTHEST_NEIGHBOUR);
    const near = scatters.slice(first, cycle + FARTHEST_NEIGHBOUR + 1);
    const says = near.map((_, index) => NEIGHBOUR_SAY ** Math.abs(first + index - cycle));
    const around = FOUR.map((base) =>
      blend(
        near.map((other) => other[base]),
        says,
      ),
    );
    const anyBase = pooled(blend(around, [1, 1, 1, 1]), floor, 0).add(floor);
    const usual = around.map((scatter) => pooled(scatter, anyBase, ANY_BASE_CLUSTERS));
    const squares = own.reduce(
      (sum, scatter, base) => sum + inverse(usual[base]).dot(Matrix.rowVector([...scatter.subarray(0, WEIGHT)])),
      0,
    );
    // How much noisier this cycle is than those around, drawn a little towards 1.
    const level = (squares / 4 + 5) / (weight + 5);
    const borrowed = BORROWED_CLUSTERS + BORROWED_SHARE * weight;
    return own.map((scatter, base) => pooled(scatter, usual[base].mul(level), borrowed).mul(overfit).add(floor));
  });
}

function blend(scatters: readonly Scatter[], says: readonly number[]): Scatter {
  const total = new Float64Array(WEIGHT + 1);
  scatters.forEach((scatter, index) => {
    for (let at = 0; at <= WEIGHT; at++) total[at] += says[index] * scatter[at];
  });
  return total;
}

function scatterOf(sums: Sums, responses: Float64Array): Scatter {
  const left = unexplained(sums, responses);
  const scatter = Float64Array.of(...sums.squares, sums.weight);
  for (let at = 0; at < responses.length; at += 4) {
    for (let cell = 0; cell < WEIGHT; cell++) {
      const row = at + (cell >> 2);
      const column = at + (cell & 3);
      scatter[cell] -= sums.moments[row] * responses[column] + responses[row] * left[column];
    }
  }
  return scatter;
}

/** The inverse of the noise of an unknown base; zero for a cycle with no light. */
export function precisionOf(noise: readonly Matrix[] | undefined): Matrix {
  return noise ? inverse(noise.reduce((sum, one) => sum.add(one), Matrix.zeros(4, 4)).div(4)) : Matrix.zeros(4, 4);
}

/**
 * The degrees of freedom of the t distribution whose tail is no nearer to its median than that of the noise; and for
 * each cycle, the share of outliers, by how many more values lie far out than that distribution has there.
 */
export function fitTails({ count, cycles, surprises, weights }: Beliefs): { freedom: number; outliers: number[] } {
  const stride = Math.ceil(surprises.length / 20_000);
  const sample: number[] = [];
  for (let at = 0; at < surprises.length; at += stride) if (weights[at] > 0) sample.push(surprises[at]);
  const sorted = Float32Array.from(sample).sort();
  const median = sorted[sorted.length >> 1];
  const spread = sorted[Math.floor((1 - TAIL_SHARE) * sorted.length)] / median;
  const spreadOf = (share: number, freedom: number): number => exceeded(share, freedom) / exceeded(0.5, freedom);
  const freedom = FREEDOMS.findLast((degrees) => spreadOf(TAIL_SHARE, degrees) >= spread) ?? FREEDOMS[0];
  const far = median * spreadOf(FAR_SHARE, freedom);
  const excesses = Array.from({ length: cycles }, (_, cycle) => {
    let beyond = 0;
    for (let at = cycle * count; at < (cycle + 1) * count; at++) if (surprises[at] > far) beyond++;
    return beyond / count - FAR_SHARE;
  });
  const usual = Math.max(0, excesses.reduce((sum, excess) => sum + excess) / cycles);
  const chance = 3 * Math.sqrt((usual + FAR_SHARE) / count);
  return {
    freedom,
    outliers: excesses.map((excess) =>
      excess > usual + chance ? OUTLIERS_IN_SPOILED_CYCLE * excess : OUTLIERS_IN_USUAL_CYCLE * usual,
    ),
  };
}

/** The squared length that this share of t-distributed noise in four channels exceeds, over the degrees of freedom. */
function exceeded(share: number, freedom: number): number {
  const power = freedom / 2 + 1;
  let square = 1;
  for (let round = 0; round < 50; round++) square = ((1 + power * square) / share) ** (1 / power) - 1;
  return square;
}
