// How a read's bases show in its intensities: in each cycle,
//   intensities = brightness x (the responses to the bases nearby + those to all earlier bases) + background + noise.
// The responses start from those of the physical model, and leave them only as far as the cycle's own calls can tell.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** The physical model counts as this share of the clusters, which is more than the miscalls of a rare base make up. */
const PHYSICAL_SHARE = 0.05;
/** And as this many more, for a small tile. */
const PHYSICAL_CLUSTERS = 100;

/** A cycle's terms: four bases at each nearby position, then four for all earlier positions, then the background. */
export class Reach {
  readonly nearby: number;
  readonly earlier: number;
  readonly background: number;
  readonly terms: number;

  /** A cycle responds separately to so many positions before its own, and after it. */
  constructor(
    readonly behind: number,
    readonly ahead: number,
  ) {
    this.nearby = behind + 1 + ahead;
    this.earlier = 4 * this.nearby;
    this.background = this.earlier + 4;
    this.terms = this.background + 1;
  }
}

/** One cycle of the model. */
export interface CycleModel {
  /** By 4 * term + channel. Past the last cycle, a position's first term stands for any base. */
  readonly responses: Float64Array;
  /** The noise's covariance for each base at the cycle's own position. Undefined if the cycle has no light. */
  readonly noise: readonly Matrix[] | undefined;
  /** The share of clusters whose intensities here say nothing of the base, as under a speck. */
  readonly outliers: number;
}

export interface ResponseModel {
  readonly reach: Reach;
  readonly length: number;
  /** After the read's `length` come a few without light, for the bases that strands which lead have already shown. */
  readonly cycles: readonly CycleModel[];
  /** The degrees of freedom of the noise's t distribution; an even number. */
  readonly freedom: number;
}

/** What is believed of some clusters so far, by cycle * count + cluster. */
export interface Beliefs {
  readonly count: number;
  readonly cycles: number;
  /** Four channels for each. */
  readonly values: Float32Array;
  readonly bases: Uint8Array;
  readonly brightness: Float32Array;
  /** Low where the model fits badly, as in a mixed cluster; 0 for a blank. */
  readonly weights: Float32Array;
  /** The square of what the model leaves, over the variance that the cluster's other cycles show. */
  readonly surprises: Float32Array;
}

/** The weighted sums of one cycle's least squares. */
export interface Sums {
  /** Terms by terms. */
  readonly normal: Float64Array;
  /** By 4 * term + channel. */
  readonly moments: Float64Array;
  /** Channels by channels. */
  readonly squares: Float64Array;
  readonly weight: number;
}

export interface CycleSums extends Sums {
  /** Over the clusters that have each base in this cycle. */
  readonly byBase: readonly Sums[];
}

export function sumCycles(beliefs: Beliefs, reach: Reach): CycleSums[] {
  const { count, cycles, bases } = beliefs;
  const size = reach.terms;
  const earlier = new Uint16Array(4 * count);
  return Array.from({ length: cycles }, (_, cycle) => {
    const position = cycle - reach.behind - 1;
    for (let cluster = 0; position >= 0 && cluster < count; cluster++)
      earlier[4 * cluster + bases[position * count + cluster]]++;
    const parts = [0, 1, 2, 3].map(() => new Float64Array(size * size + 4 * size + 16));
    addClusters(beliefs, reach, cycle, earlier, parts);
    const all = new Float64Array(parts[0].length);
    for (const part of parts) for (let at = 0; at < all.length; at++) all[at] += part[at];
    return { ...unpack(all, size), byBase: parts.map((part) => unpack(part, size)) };
  });
}

/** Each of `parts` holds the upper half of `normal`, then `moments`, then `squares`. */
function addClusters(beliefs: Beliefs, reach: Reach, cycle: number, earlier: Uint16Array, parts: Float64Array[]): void {
  const { count, cycles, bases, values, weights } = beliefs;
  const { behind, nearby, terms: size } = reach;
  // The terms that are not zero for one cluster, in rising order.
  const terms = new Int32Array(nearby + 5).map((_, index) => reach.earlier + index - nearby);
  const sizes = new Float64Array(nearby + 5).fill(1);
  const firstSlot = Math.max(0, behind - cycle);
  for (let cluster = 0, at = cycle * count; cluster < count; cluster++, at++) {
    const weight = weights[at];
    if (weight === 0) continue;
    const brightness = beliefs.brightness[at];
    for (let slot = firstSlot, position = cycle - behind + slot; slot < nearby; slot++, position++) {
      terms[slot] = 4 * slot + (position < cycles ? bases[position * count + cluster] : 0);
      sizes[slot] = brightness;
    }
    for (let base = 0; base < 4; base++) sizes[nearby + base] = brightness * earlier[4 * cluster + base];
    const sums = parts[bases[at]];
    const a = values[4 * at];
    const c = values[4 * at + 1];
    const g = values[4 * at + 2];
    const t = values[4 * at + 3];
    for (let first = firstSlot; first < terms.length; first++) {
      const weighted = weight * sizes[first];
      const row = terms[first] * size;
      for (let second = first; second < terms.length; second++) sums[row + terms[second]] += weighted * sizes[second];
      addFour(sums, size * size + 4 * terms[first], weighted, a, c, g, t);
    }
    for (let channel = 0; channel < 4; channel++)
      addFour(sums, size * (size + 4) + 4 * channel, weight * values[4 * at + channel], a, c, g, t);
  }
}

function addFour(sums: Float64Array, at: number, factor: number, a: number, c: number, g: number, t: number): void {
  sums[at] += factor * a;
  sums[at + 1] += factor * c;
  sums[at + 2] += factor * g;
  sums[at + 3] += factor * t;
}

function unpack(sums: Float64Array, size: number): Sums {
  const normal = sums.subarray(0, size * size);
  for (let row = 0; row < size; row++)
    for (let column = 0; column < row; column++) normal[row * size + column] = normal[column * size + row];
  return { normal, moments: sums.subarray(size * size, -16), squares: sums.subarray(-16), weight: normal.at(-1)! };
}

/** The part of the moments that these responses do not account for. */
export function unexplained({ normal, moments }: Sums, responses: Float64Array): Float64Array {
  const size = moments.length / 4;
  const left = moments.slice();
  for (let row = 0; row < size; row++) {
    for (let term = 0, at = 0; term < size; term++, at += 4) {
      const product = normal[row * size + term];
      if (product !== 0)
        addFour(left, 4 * row, -product, responses[at], responses[at + 1], responses[at + 2], responses[at + 3]);
    }
  }
  return left;
}

/** Ridge regression around the physical responses. What no cluster of this cycle shows stays as it is in those. */
export function refineResponses(sums: CycleSums, physical: Float64Array, reach: Reach, cycle: number): Float64Array {
  const { terms, earlier, background } = reach;
  const strength = PHYSICAL_SHARE * sums.weight + PHYSICAL_CLUSTERS;
  const normal = Matrix.from1DArray(terms, terms, sums.normal);
  for (let term = 0; term < terms; term++) {
    // The earlier bases are many, so each may move the response only a little.
    const bases = term >= earlier && term < background ? 4 * (cycle + 1) : 1;
    normal.set(term, term, normal.get(term, term) + strength * bases);
  }
  const change = new CholeskyDecomposition(normal).solve(Matrix.from1DArray(terms, 4, unexplained(sums, physical)));
  return physical.map((response, at) => response + change.get(at >> 2, at & 3));
}
