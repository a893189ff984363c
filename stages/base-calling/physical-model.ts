// The chemistry and the optics of a read: the dyes' colours, fading, strands that lag or lead, dye that lingers, and
// the background. Each is a smooth curve over the cycles, so cycles that show all four bases speak for those that show
// one. Only exposure and background may also jump from one cycle to the next.
import { Matrix, solve } from 'ml-matrix';
import type { Phasing } from '../../formats/instrument/calibration-files.js';
import { strandShares, type Calibration } from './correction.js';
import { equationsOf, Feature, featuresOf, responsesOf, type Change, type Effect, type Profiles } from './effects.js';
import { Reach, unexplained, type CycleSums } from './response-model.js';

// Where the quantities of one cycle lie. Colours come first, by 4 * channel + base. Lag and lead are summed over the
// cycles so far, and exposure is a logarithm. Those before JUMP are polynomials in the cycle.
const LINGERING = 16;
const LAG = 20;
const LEAD = 21;
const EXPOSURE = 22;
const BACKGROUND = 23;
const JUMP = 27;
const CHANNEL_JUMP = 28;
const BACKGROUND_JUMP = 32;
const QUANTITIES = 36;
const DEGREES = 3;
/** The polynomials' unit of cycles. */
const SPAN = 50;
const FOUR = [0, 1, 2, 3];

/** The share of strands that may lie beyond the nearby positions. */
const DISTANT_SHARE = 0.004;
/** The decoder remembers 16 bases. */
const MOST_REACH = 16;

/** How far a curve's three coefficients may stray from where they start, as standard deviations. */
function leeway(quantity: number): number[] {
  if (quantity < LINGERING) return [0.1, 0.05, 0.02];
  if (quantity < LAG) return [0.005, 0.002, 0.001];
  if (quantity < EXPOSURE) return [0.02, 0.3, 0.05];
  return quantity === EXPOSURE ? [1, 0.7, 0.1] : [0.1, 0.05, 0.02];
}

function jumpLeeway(quantity: number): number {
  return quantity === JUMP ? 0.08 : quantity < BACKGROUND_JUMP ? 0.03 : 0.015;
}

function powersAt(cycle: number): number[] {
  return [1, (cycle + 1) / SPAN, ((cycle + 1) / SPAN) ** 2];
}

export class PhysicalModel {
  /** By DEGREES * quantity + degree. */
  readonly #curves = new Float64Array(DEGREES * JUMP);
  readonly #start: Float64Array;
  /** For each cycle, the quantities from JUMP on. */
  readonly #jumps: Float64Array[];

  /** `unit` is the light of one base in a usual cluster in the first cycles. */
  constructor(
    { matrix, phasing, prephasing }: Calibration,
    private readonly unit: number,
    cycles: number,
  ) {
    const size = Math.hypot(...matrix.flat()) / 2;
    matrix.flat().forEach((value, quantity) => (this.#curves[DEGREES * quantity] = value / size));
    this.#curves[DEGREES * LAG + 1] = SPAN * phasing;
    this.#curves[DEGREES * LEAD + 1] = SPAN * prephasing;
    this.#start = this.#curves.slice();
    this.#jumps = Array.from({ length: cycles + MOST_REACH }, () => new Float64Array(QUANTITIES - JUMP));
  }

  /** The light of each base in a cycle, without its jumps. It includes the background, which the classic method ignores. */
  matrixAt(cycle: number): number[][] {
    const values = this.#valuesAt(cycle);
    return FOUR.map((channel) =>
      FOUR.map((base) => values[4 * channel + base] * Math.exp(values[EXPOSURE]) + values[BACKGROUND + channel]),
    );
  }

  /** The mean rates over so many cycles. */
  ratesOver(cycles: number): Phasing {
    const values = this.#valuesAt(cycles - 1);
    return { phasing: values[LAG] / cycles, prephasing: values[LEAD] / cycles };
  }

  /** Wide enough for the strands of the last of so many cycles. */
  reachFor(cycles: number): Reach {
    const shares = this.#shares(cycles)[cycles - 1].map(Math.abs);
    const total = (from: number, to?: number): number =>
      shares.slice(Math.max(0, from), to).reduce((sum, share) => sum + share, 0);
    let behind = 2;
    let ahead = 1;
    while (behind + ahead < MOST_REACH) {
      const before = total(0, Math.max(0, cycles - 1 - behind));
      const after = total(cycles + ahead);
      if (Math.max(before, after) < DISTANT_SHARE) break;
      if (before > after) behind++;
      else ahead++;
    }
    return new Reach(behind, ahead);
  }

  /** For each cycle of a read of this length, as in `CycleModel`. */
  responses(reach: Reach, cycles: number): Float64Array[] {
    return this.#profiles(reach, cycles).map((profiles, cycle) =>
      responsesOf(featuresOf(profiles, reach, cycles - cycle), this.#effects(cycle).whole),
    );
  }

  /** One step of Gauss and Newton. `precisions` has the inverse of each cycle's noise. */
  improve(sums: readonly CycleSums[], precisions: readonly Matrix[], reach: Reach): void {
    const size = this.#curves.length;
    const normal = new Float64Array(size * size);
    const slopes = new Float64Array(size);
    const jumpSteps = this.#profiles(reach, sums.length).map((profiles, cycle) => {
      const features = featuresOf(profiles, reach, sums.length - cycle);
      const { whole, changes } = this.#effects(cycle);
      const left = unexplained(sums[cycle], responsesOf(features, whole));
      const equations = equationsOf(sums[cycle], left, precisions[cycle], features, changes, QUANTITIES);
      this.#jumps[cycle].forEach((jump, index) => {
        const firmness = jumpLeeway(JUMP + index) ** -2;
        equations[JUMP + index][JUMP + index] += firmness;
        equations[JUMP + index][QUANTITIES] -= firmness * jump;
      });
      const steps = eliminateJumps(equations);
      addOverDegrees(equations, powersAt(cycle), normal, slopes);
      return steps;
    });
    for (let row = 0; row < size; row++) {
      const firmness = leeway(Math.floor(row / DEGREES))[row % DEGREES] ** -2;
      normal[row * size + row] += firmness;
      slopes[row] += firmness * (this.#start[row] - this.#curves[row]);
    }
    const step = solve(Matrix.from1DArray(size, size, normal), Matrix.from1DArray(size, 1, slopes)).to1DArray();
    // Far from the fit, the straight-line view of exposure and phasing does not hold, so the step is cut short.
    const moves = sums.map((_, cycle) => curvesAt(step, cycle));
    const share = 1 / Math.max(1, ...moves.flatMap((move) => move.map((value) => 2 * Math.abs(value))));
    step.forEach((change, at) => (this.#curves[at] += share * change));
    jumpSteps.forEach((steps, cycle) =>
      steps(moves[cycle]).forEach((change, index) => {
        this.#jumps[cycle][index] += share * Math.max(-1, Math.min(0.7, change));
      }),
    );
  }

  #valuesAt(cycle: number): number[] {
    return [...curvesAt(this.#curves, cycle), ...this.#jumps[cycle]];
  }

  #shares(cycles: number): number[][] {
    const summed = Array.from({ length: cycles }, (_, cycle) => this.#valuesAt(cycle));
    const rate = (quantity: number, cycle: number): number =>
      Math.max(-0.05, Math.min(0.2, summed[cycle][quantity] - (summed[cycle - 1]?.[quantity] ?? 0)));
    const rates = summed.map((_, cycle) => ({ phasing: rate(LAG, cycle), prephasing: rate(LEAD, cycle) }));
    return strandShares(rates, cycles + MOST_REACH + 1);
  }

  #profiles({ behind, nearby }: Reach, cycles: number): Profiles[] {
    const spent = new Array<number>(cycles + MOST_REACH + 1).fill(0);
    return this.#shares(cycles).map((shares, cycle) => {
      const exposure = Math.exp(this.#valuesAt(cycle)[EXPOSURE]);
      const first = cycle - behind;
      const profile = (at: (position: number) => number, earlier = 0): number[] => [
        ...Array.from({ length: nearby }, (_, slot) => (first + slot < 0 ? 0 : at(first + slot))),
        earlier,
      ];
      const meanSpent = spent.slice(0, Math.max(0, first)).reduce((sum, dye) => sum + dye / first, 0);
      const profiles = {
        strands: profile((position) => shares[position]),
        lagging: profile((position) => shares[position + 1] - shares[position]),
        leading: profile((position) => (shares[position - 1] ?? 0) - shares[position]),
        lingering: profile((position) => spent[position] / exposure, meanSpent / exposure),
      };
      shares.forEach((share, position) => (spent[position] += share * exposure));
      return profiles;
    });
  }

  /** A cycle's responses as a sum of effects, and how they change with each quantity. */
  #effects(cycle: number): { whole: Effect[]; changes: Change[] } {
    const values = this.#valuesAt(cycle);
    const exposure = this.unit * Math.exp(values[EXPOSURE] + values[JUMP]);
    const gains = FOUR.map((channel) => exposure * Math.exp(values[CHANNEL_JUMP + channel]));
    const only = (channel: number, value: number): number[] => FOUR.map((other) => (other === channel ? value : 0));
    const background = FOUR.map(
      (channel) => this.unit * (values[BACKGROUND + channel] + values[BACKGROUND_JUMP + channel]),
    );
    const whole: Effect[] = [{ feature: Feature.constant, colour: background }];
    const changes: Change[] = [];
    for (const base of FOUR) {
      const colour = gains.map((gain, channel) => gain * values[4 * channel + base]);
      const lingering = colour.map((light) => light * values[LINGERING + base]);
      whole.push({ feature: Feature.strands + base, colour }, { feature: Feature.lingering + base, colour: lingering });
      changes.push(
        { quantity: EXPOSURE, feature: Feature.strands + base, colour },
        { quantity: JUMP, feature: Feature.strands + base, colour },
        { quantity: LAG, feature: Feature.lagging + base, colour },
        { quantity: LEAD, feature: Feature.leading + base, colour },
        { quantity: LINGERING + base, feature: Feature.lingering + base, colour },
      );
      for (const channel of FOUR)
        changes.push(
          { quantity: 4 * channel + base, feature: Feature.strands + base, colour: only(channel, gains[channel]) },
          { quantity: CHANNEL_JUMP + channel, feature: Feature.strands + base, colour: only(channel, colour[channel]) },
        );
    }
    for (const channel of FOUR)
      for (const first of [BACKGROUND, BACKGROUND_JUMP])
        changes.push({ quantity: first + channel, feature: Feature.constant, colour: only(channel, this.unit) });
    return { whole, changes };
  }
}

function curvesAt(coefficients: ArrayLike<number>, cycle: number): number[] {
  const [, linear, square] = powersAt(cycle);
  const values: number[] = [];
  for (let at = 0; at < coefficients.length; at += DEGREES)
    values.push(coefficients[at] + linear * coefficients[at + 1] + square * coefficients[at + 2]);
  return values;
}

/** Adds one cycle's equations for the curves' values to those for their coefficients. */
function addOverDegrees(
  equations: readonly Float64Array[],
  powers: readonly number[],
  normal: Float64Array,
  slopes: Float64Array,
): void {
  const [, linear, square] = powers;
  for (let row = 0, at = 0; row < slopes.length; row++) {
    const equation = equations[Math.floor(row / DEGREES)];
    const power = powers[row % DEGREES];
    slopes[row] += power * equation[QUANTITIES];
    for (let quantity = 0; quantity < JUMP; quantity++, at += DEGREES) {
      const part = power * equation[quantity];
      normal[at] += part;
      normal[at + 1] += part * linear;
      normal[at + 2] += part * square;
    }
  }
}

/** Takes the jumps out of the curves' equations. Gives the jumps' steps as a function of the curves' steps. */
function eliminateJumps(equations: Float64Array[]): (moves: readonly number[]) => number[] {
  for (let pivot = JUMP; pivot < QUANTITIES; pivot++) {
    const own = equations[pivot];
    for (const equation of equations) {
      const factor = equation === own ? 0 : equation[pivot] / own[pivot];
      for (let column = 0; column <= QUANTITIES; column++) equation[column] -= factor * own[column];
    }
  }
  return (moves) =>
    equations
      .slice(JUMP)
      .map(
        (own, index) => moves.reduce((rest, move, at) => rest - move * own[at], own[QUANTITIES]) / own[JUMP + index],
      );
}
