// Throughout the reports, NaN stands for a figure that the run does not give.
import { sum } from '../../../formats/io/sum.js';

export function ratio(part = NaN, whole = NaN): number {
  return whole > 0 ? part / whole : NaN;
}

export function percent(part = NaN, whole = NaN): number {
  return ratio(100 * part, whole);
}

export function known(values: readonly number[]): number[] {
  return values.filter(Number.isFinite);
}

export function mean(values: readonly number[]): number {
  return ratio(sum(values), values.length);
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export interface Spread {
  readonly mean: number;
  /** Over n, as the vendor's is. */
  readonly deviation: number;
  readonly squares: number;
  readonly squaredDeviations: number;
}

/** Of the values that are known. */
export function spreadOf(all: readonly number[]): Spread {
  const values = known(all);
  const centre = mean(values);
  const squaresAbout = (origin: number): number =>
    values.length > 0 ? sum(values.map((value) => (value - origin) ** 2)) : NaN;
  const squaredDeviations = squaresAbout(centre);
  return {
    mean: centre,
    deviation: Math.sqrt(squaredDeviations / values.length),
    squares: squaresAbout(0),
    squaredDeviations,
  };
}

/** Item `index` of each row of a table that is stored row by row. */
export function column(values: readonly number[], width: number, index: number): number[] {
  return Array.from({ length: values.length / width }, (_, row) => values[width * row + index]);
}

/** For each column of such a table, its percentage of each row. */
export function shares(values: readonly number[], width: number): number[][] {
  const totals = Array.from({ length: values.length / width }, (_, row) =>
    sum(values.slice(width * row, width * (row + 1))),
  );
  return Array.from({ length: width }, (_, index) =>
    column(values, width, index).map((value, row) => percent(value, totals[row])),
  );
}
