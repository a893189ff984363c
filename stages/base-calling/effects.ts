// The physical model in the terms of the response model. A feature is a weighted sum of one cycle's terms, such as "the
// strands that show a G", and the cycle's responses are a sum of effects, each a feature times a colour.
import type { Matrix } from 'ml-matrix';
import type { Reach, Sums } from './response-model.js';

// The features. Each of the first four is one of four, for A, C, G and T.
export const Feature = { strands: 0, lagging: 4, leading: 8, lingering: 12, constant: 16 } as const;

/** More clusters than this would let small faults of the model, such as miscalls, outweigh what is known beforehand. */
const MOST_TELLING_CLUSTERS = 1000;
const FOUR = [0, 1, 2, 3];

/** For each nearby position and then for the earlier ones, how much one base there adds to each of these. */
export interface Profiles {
  readonly strands: number[];
  /** The changes of `strands` with lag and with lead. */
  readonly lagging: number[];
  readonly leading: number[];
  /** All the dye of the cycles before. */
  readonly lingering: number[];
}

export interface Effect {
  readonly feature: number;
  readonly colour: number[];
}

/** What a unit more of one of the model's quantities adds to the responses, or a part of that. */
export interface Change extends Effect {
  readonly quantity: number;
}

/** The features as weights of the terms. `remaining` counts this cycle too. */
export function featuresOf(profiles: Profiles, reach: Reach, remaining: number): Float64Array[] {
  const features = [profiles.strands, profiles.lagging, profiles.leading, profiles.lingering].flatMap((profile) =>
    FOUR.map((base) => {
      const weights = new Float64Array(reach.terms);
      profile.forEach((value, slot) => {
        if (slot < reach.nearby && slot - reach.behind >= remaining) weights[4 * slot] = value / 4;
        else weights[4 * slot + base] = value;
      });
      return weights;
    }),
  );
  return [...features, new Float64Array(reach.terms).fill(1, reach.background)];
}

export function responsesOf(features: readonly Float64Array[], effects: readonly Effect[]): Float64Array {
  const responses = new Float64Array(4 * features[0].length);
  for (const { feature, colour } of effects) {
    const weights = features[feature];
    for (let at = 0; at < responses.length; at++) responses[at] += weights[at >> 2] * colour[at & 3];
  }
  return responses;
}

/** One cycle's normal equations for its quantities, each with its right-hand side at the end. */
export function equationsOf(
  { normal, weight }: Sums,
  left: Float64Array,
  precision: Matrix,
  features: readonly Float64Array[],
  changes: readonly Change[],
  quantities: number,
): Float64Array[] {
  const terms = features[0].length;
  const products = new Float64Array(features.length ** 2);
  const moments = new Float64Array(4 * features.length);
  features.forEach((weights, feature) => {
    const row = new Float64Array(terms);
    for (let term = 0; term < terms; term++) {
      if (weights[term] === 0) continue;
      for (let other = 0; other < terms; other++) row[other] += weights[term] * normal[term * terms + other];
      for (let channel = 0; channel < 4; channel++)
        moments[4 * feature + channel] += weights[term] * left[4 * term + channel];
    }
    for (let other = 0; other < features.length; other++)
      products[feature * features.length + other] = dot(row, 0, features[other], 0, terms);
  });
  const say = Math.min(1, MOST_TELLING_CLUSTERS / weight);
  const inverseNoise = Float64Array.from(precision.to1DArray());
  const colours = Float64Array.from(changes.flatMap(({ colour }) => colour));
  const equations = Array.from({ length: quantities }, () => new Float64Array(quantities + 1));
  changes.forEach(({ quantity, feature }, index) => {
    const weighted = new Float64Array(4);
    for (let row = 0; row < 4; row++) weighted[row] = say * dot(inverseNoise, 4 * row, colours, 4 * index, 4);
    const equation = equations[quantity];
    equation[quantities] += dot(weighted, 0, moments, 4 * feature, 4);
    for (let other = 0, at = 0; other < changes.length; other++, at += 4) {
      const overlap =
        weighted[0] * colours[at] +
        weighted[1] * colours[at + 1] +
        weighted[2] * colours[at + 2] +
        weighted[3] * colours[at + 3];
      equation[changes[other].quantity] += overlap * products[feature * features.length + changes[other].feature];
    }
  });
  return equations;
}

function dot(a: Float64Array, startA: number, b: Float64Array, startB: number, length: number): number {
  let sum = 0;
  for (let at = 0; at < length; at++) sum += a[startA + at] * b[startB + at];
  return sum;
}
