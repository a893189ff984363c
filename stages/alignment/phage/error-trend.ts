import { sum } from '../../../formats/io/sum.js';

/** The last cycle may be this many times as bad as the first, or as good. */
const STEEPEST_RISE = 100;
const HALVINGS = 40;

export interface CycleErrors {
  readonly seen: number;
  /** If all cycles were alike. */
  readonly expected: number;
}

/**
 * How many times the expected errors each cycle has, if that changes by a fixed factor from one to the next. The
 * likeliest such trend is the one whose errors have the same mean cycle as those that were seen.
 */
export function errorTrend(cycles: readonly CycleErrors[]): number[] {
  const meanCycle = (weights: readonly number[]): number =>
    sum(weights.map((weight, cycle) => weight * cycle)) / sum(weights);
  const factors = (rise: number): number[] => cycles.map((_, cycle) => Math.exp((rise * cycle) / cycles.length));
  const errorsAt = (rise: number): number[] => factors(rise).map((factor, cycle) => factor * cycles[cycle].expected);
  const seen = cycles.map((cycle) => cycle.seen);
  let [least, most] = [-Math.log(STEEPEST_RISE), Math.log(STEEPEST_RISE)];
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (least + most) / 2;
    if (meanCycle(errorsAt(middle)) < meanCycle(seen)) least = middle;
    else most = middle;
  }
  const scale = sum(seen) / sum(errorsAt(least));
  return factors(least).map((factor) => factor * scale);
}
