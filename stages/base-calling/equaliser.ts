// Turns a response model into the tables that the decoder reads.
//
// With s the bases as ones and zeros, H the responses and W the noise's precision, H'WH + ridge = L'L for a lower
// triangular L. Then z = L^-T H'W intensities is L s plus even noise, so each position of z depends on its own base and
// on earlier ones only, and a read can be searched from left to right. All reads have as many ones, so the ridge
// favours none; it moves the evidence for a base to the earliest position, which lets the search drop rivals sooner.
import { CholeskyDecomposition, determinant, inverse, Matrix } from 'ml-matrix';
import { precisionOf } from './noise-model.js';
import type { Reach, ResponseModel } from './response-model.js';

/** One over the variance of a base's one or zero, at which the ridge moves the evidence best. */
const RIDGE = 4;
/** Of each base's amount in a mixed cluster, about that of one whose second sequence is nearly as bright as its first. */
const MIXED_VARIANCE = 0.05;
const FOUR = [0, 1, 2, 3];

// Where each table starts in a cycle's row, in vectors of four numbers. Responses are less their mean over the bases.
export const BACKGROUND = 0;
/** The light of an average read. */
export const MEAN = 1;
/** Weights of the channels whose sum tells the brightness, whichever the base. */
export const GAUGE = 2;
/** That sum for brightness 1; the noise that a blank here adds to its neighbours; outliers' weight; a base's size in z. */
export const SCALARS = 3;
export const PRECISION = 4;
/** The response to an earlier base, by base. */
export const EARLIER = 8;
/** For the four bases at once, the misfit as a polynomial in z: 1, then for each i, z[i] and z[i] z[j] with j >= i. */
export const MISFIT = 12;
/** The vector after each polynomial has the heights of the four densities. */
export const HEIGHTS = 15;
/** The same for a mixed cluster. */
export const MIXED_MISFIT = 28;
/** By the two bases before: the odds of the four bases beforehand. */
export const ODDS = 44;
/** In its first number: by how much the variance of a mixed cluster's z is less than that of a plain one. */
export const MIXED_SCALE = 60;
/** Six tables follow, of four vectors for each nearby position. See `Layout`. */
export const RESPONSES = 61;

export interface Layout {
  /** By cycle, from `ahead` before this position on, and channel: what the intensities add to z. */
  readonly matched: number;
  /** By later position and element: what its z takes from this one. */
  readonly later: number;
  /** By earlier position, the nearest first, and base: what it adds to z. */
  readonly feedback: number;
  /** By position, from this one backwards, and element: what z and the mixed z before add to a mixed cluster's. */
  readonly mixing: number;
  readonly mixedFeedback: number;
  readonly row: number;
}

export function layoutOf({ nearby }: Reach): Layout {
  const after = (tables: number): number => RESPONSES + 4 * nearby * tables;
  return {
    matched: after(1),
    later: after(2),
    feedback: after(3),
    mixing: after(4),
    mixedFeedback: after(5),
    row: after(6),
  };
}

/** Each row of a 4 x 4 block less the mean of the rows. */
function centred(block: Matrix): Matrix {
  return block.clone().subRowVector(block.mean('column'));
}

/** `frequencies` is by 64 * cycle + the last three bases, two bits each. Without it, all bases are as likely.
 * It is for drawing reads, which needs no tables for mixed clusters, so those are left out. */
export function tablesOf(model: ResponseModel, frequencies?: Float64Array): Float32Array {
  const { reach, cycles } = model;
  const { behind, ahead, nearby } = reach;
  const layout = layoutOf(reach);
  const tables = new Float32Array(4 * layout.row * cycles.length);
  const put = (cycle: number, vector: number, numbers: ArrayLike<number>): void =>
    tables.set(numbers, 4 * (cycle * layout.row + vector));
  // Blocks have a row for each base and a column for each channel.
  const blocks = cycles.map(({ responses }) =>
    Array.from({ length: nearby + 1 }, (_, slot) =>
      Matrix.from1DArray(4, 4, responses.subarray(16 * slot, 16 * slot + 16)),
    ),
  );
  const precisions = cycles.map(({ noise }) => precisionOf(noise));
  const weighted = blocks.map((ofCycle, cycle) => ofCycle.map((block) => block.mmul(precisions[cycle])));
  const factor = factorise(blocks, weighted, reach);
  const unmixers = factor.map(([own]) => inverse(own));

  cycles.forEach(({ responses, noise, outliers }, cycle) => {
    const mean = Matrix.zeros(1, 4);
    const light = Matrix.zeros(4, 4);
    blocks[cycle].forEach((block, slot) => {
      const position = cycle - behind + slot;
      if (slot < nearby && position >= cycles.length) return void mean.addRowVector(block.getRow(0));
      const count = slot < nearby ? Number(position >= 0) : Math.max(0, cycle - behind);
      mean.addRowVector(block.mean('column').map((value) => count * value));
      if (slot < nearby && count > 0) light.add(block);
      if (count > 0) put(cycle, slot < nearby ? RESPONSES + 4 * slot : EARLIER, centred(block).to1DArray());
    });
    const spread = centred(light).transpose().mmul(centred(light)).div(4);
    const gauge = noise ? mean.mmul(inverse(inverse(precisions[cycle]).add(spread))) : Matrix.zeros(1, 4);
    const shown = (slot: number): number => centred(blocks[cycle][slot]).dot(centred(weighted[cycle][slot])) / 4;
    put(cycle, BACKGROUND, responses.subarray(4 * reach.background));
    put(cycle, MEAN, mean.to1DArray());
    put(cycle, GAUGE, gauge.to1DArray());
    put(cycle, SCALARS, [
      gauge.dot(mean),
      (shown(behind - 1) + shown(behind + 1)) / 2,
      outliers * 4 * Math.PI ** 2,
      determinant(factor[cycle][0]) ** 0.25,
    ]);
    put(cycle, PRECISION, precisions[cycle].to1DArray());

    for (let slot = 0; slot < nearby; slot++) {
      const seen = weighted[cycle - ahead + slot]?.[nearby - 1 - slot];
      if (seen) put(cycle, layout.matched + 4 * slot, seen.transpose().mmul(unmixers[cycle]).to1DArray());
      const [later, earlier] = [factor[cycle + slot + 1]?.[slot + 1], factor[cycle][slot + 1]];
      if (later) put(cycle, layout.later + 4 * slot, later.mmul(unmixers[cycle]).to1DArray());
      if (earlier) put(cycle, layout.feedback + 4 * slot, centred(earlier.transpose()).to1DArray());
    }

    // How this cycle's intensities reach its own z: directly, and through the z of the positions ahead.
    const paths: Matrix[] = [];
    for (let step = Math.min(ahead, cycles.length - 1 - cycle); step >= 0; step--) {
      const path = weighted[cycle][behind + step].transpose();
      for (let next = step + 1; next < paths.length; next++)
        path.sub(paths[next].mmul(factor[cycle + next][next - step]));
      paths[step] = path.mmul(unmixers[cycle + step]);
    }
    put(cycle, MISFIT, misfitsOf(factor[cycle][0], unmixers[cycle], paths[0], noise));
    put(cycle, ODDS, frequencies?.subarray(64 * cycle, 64 * (cycle + 1)) ?? new Array<number>(64).fill(1));
  });
  if (frequencies) return tables;
  mixedFactors(factor).forEach(({ filter, targets }, position) => {
    filter.forEach((block, back) => put(position, layout.mixing + 4 * back, block.transpose().to1DArray()));
    const [own, ...earlier] = targets;
    earlier.forEach((block, back) =>
      put(position, layout.mixedFeedback + 4 * back, centred(block.transpose()).to1DArray()),
    );
    put(position, MIXED_MISFIT, misfitsOf(own, inverse(own), own, undefined));
    put(position, MIXED_SCALE, [Math.sqrt(determinant(filter[0]))]);
  });
  return tables;
}

/** The blocks of L, by position and by how far before it the column's position lies. Worked out from the last position. */
function factorise(blocks: Matrix[][], weighted: Matrix[][], { behind, nearby }: Reach): Matrix[][] {
  const length = blocks.length;
  const band = blocks.map((_, position) =>
    Array.from({ length: Math.min(nearby, position + 1) }, (_, back) => Matrix.eye(4, 4, back ? 0 : RIDGE)),
  );
  blocks.forEach((ofCycle, cycle) => {
    const columns = ofCycle.map((block) => block.transpose());
    for (let position = Math.max(0, cycle - behind); position < Math.min(length, cycle - behind + nearby); position++) {
      const slot = position - cycle + behind;
      for (let back = 0; back <= Math.min(slot, position); back++)
        band[position][back].add(weighted[cycle][slot].mmul(columns[slot - back]));
    }
  });
  for (let position = length - 1; position >= 0; position--) {
    const [own, ...others] = band[position];
    const root = lowerRoot(own);
    const unmixer = inverse(root);
    const row = (band[position] = [root.transpose(), ...others.map((block) => unmixer.mmul(block))]);
    for (let near = 1; near < row.length; near++) {
      const transposed = row[near].transpose();
      for (let far = near; far < row.length; far++) band[position - near][far - near].sub(transposed.mmul(row[far]));
    }
  }
  return band;
}

/**
 * A second sequence in a cluster is noise that has been through L like the first. Left as it is, the search would take
 * the traces of its neighbouring bases as evidence. With C C' = 1 + variance L L', the noise of C^-1 z is even again.
 * For each position, from itself backwards, this gives the blocks of that filter and those of C^-1 L.
 */
function mixedFactors(factor: Matrix[][]): { filter: Matrix[]; targets: Matrix[] }[] {
  const roots: Matrix[][] = [];
  const found: ReturnType<typeof mixedFactors> = [];
  factor.forEach((row, position) => {
    const root: Matrix[] = (roots[position] = []);
    let unmixer = Matrix.eye(4);
    for (let back = row.length - 1; back >= 0; back--) {
      const rest = Matrix.eye(4, 4, back ? 0 : 1);
      for (let far = back; far < row.length; far++) {
        rest.add(row[far].mmul(factor[position - back][far - back].transpose()).mul(MIXED_VARIANCE));
        if (far > back) rest.sub(root[far].mmul(roots[position - back][far - back].transpose()));
      }
      if (back > 0) root[back] = rest.mmul(found[position - back].filter[0].transpose());
      else unmixer = inverse(lowerRoot(rest));
    }
    const filter = row.map((_, back) => (back ? unmixer.mmul(root[back]).neg() : unmixer));
    const targets = row.map((block, back) => {
      const target = unmixer.mmul(block);
      for (let step = 1; step <= back; step++)
        target.add(filter[step].mmul(found[position - step].targets[back - step]));
      return target;
    });
    found.push({ filter, targets });
  });
  return found;
}

function lowerRoot(square: Matrix): Matrix {
  return new CholeskyDecomposition(Matrix.add(square, square.transpose()).div(2)).lowerTriangularMatrix;
}

/**
 * For each base, the squared distance of z from where that base puts it, and the height of its density. The distance is
 * plain but for the difference between that base's noise and the mean noise, as far as it reaches z by `path`.
 */
function misfitsOf(own: Matrix, unmixer: Matrix, path: Matrix, noise: readonly Matrix[] | undefined): number[] {
  const targets = centred(own.transpose());
  // The ridge draws z towards the middle, so that each base's cloud lies short of its target.
  const centres = centred(own.transpose().sub(Matrix.mul(unmixer, RIDGE)));
  const usual = Matrix.eye(4, 4, 1.02).sub(unmixer.transpose().mmul(unmixer).mul(RIDGE));
  const usualPrecision = inverse(usual);
  const meanNoise = noise && inverse(precisionOf(noise));
  const heights: number[] = [];
  const polynomials = FOUR.map((base) => {
    const spread = noise ? path.transpose().mmul(Matrix.sub(noise[base], meanNoise!)).mmul(path).add(usual) : usual;
    heights.push(Math.sqrt(determinant(usual) / determinant(spread)));
    const extra = inverse(spread).sub(usualPrecision);
    const target = targets.getRowVector(base);
    const centre = centres.getRowVector(base);
    const pull = centre.mmul(extra);
    return [
      target.dot(target) + pull.dot(centre),
      ...FOUR.flatMap((i) => [
        -2 * (target.get(0, i) + pull.get(0, i)),
        1 + extra.get(i, i),
        ...FOUR.slice(i + 1).map((j) => 2 * extra.get(i, j)),
      ]),
    ];
  });
  return [...new Matrix(polynomials).transpose().to1DArray(), ...heights];
}
