import type { CountTable } from '../../formats/miro/count-table.js';

const { log1p, min, sqrt } = Math;

/** The rows that are not 0 in every sample, by falling total. */
export function detectedRows({ names, columns }: CountTable): number[] {
  const totals = new Float64Array(names.length);
  for (const column of columns) for (let row = 0; row < totals.length; row++) totals[row] += column[row];
  return [...totals.keys()].filter((row) => totals[row] > 0).sort((a, b) => totals[b] - totals[a]);
}

/** For each sample, log(1 + value) of these rows. */
export function logarithms({ columns }: CountTable, rows: readonly number[]): Float64Array[] {
  return columns.map((column) => Float64Array.from(rows, (row) => log1p(column[row])));
}

/** Pearson's r, over the places where either has more than 0. Undefined if one of them is constant there. */
export function correlation(first: Float64Array, second: Float64Array): number | undefined {
  let used = 0;
  let meanX = 0;
  let meanY = 0;
  for (let at = 0; at < first.length; at++) {
    if (first[at] > 0 || second[at] > 0) used++;
    meanX += first[at];
    meanY += second[at];
  }
  meanX /= used;
  meanY /= used;
  let xx = 0;
  let yy = 0;
  let xy = 0;
  for (let at = 0; at < first.length; at++) {
    if (first[at] === 0 && second[at] === 0) continue;
    const x = first[at] - meanX;
    const y = second[at] - meanY;
    xx += x * x;
    yy += y * y;
    xy += x * y;
  }
  return min(xx, yy) < 1e-12 ? undefined : xy / sqrt(xx * yy);
}
