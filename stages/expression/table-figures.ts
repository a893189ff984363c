import type { CountTable } from '../../formats/miro/count-table.js';
import { sum } from '../../formats/io/sum.js';

/** The rows that are not 0 in every sample, by falling total. */
export function detectedRows({ names, columns }: CountTable): number[] {
  const totals = names.map((_, row) => sum(columns.map((column) => column[row])));
  return [...totals.keys()].filter((row) => totals[row] > 0).sort((a, b) => totals[b] - totals[a]);
}

/** Pearson's r of log(1 + value), over those of `rows` that either sample has. Undefined if one of them is constant. */
export function correlation(
  { columns }: CountTable,
  rows: readonly number[],
  first: number,
  second: number,
): number | undefined {
  const used = rows.filter((row) => columns[first][row] > 0 || columns[second][row] > 0);
  const [x, y] = [first, second].map((sample) => {
    const logarithms = used.map((row) => Math.log1p(columns[sample][row]));
    const mean = sum(logarithms) / used.length;
    return logarithms.map((value) => value - mean);
  });
  const product = (a: number[], b: number[]): number => a.reduce((total, value, index) => total + value * b[index], 0);
  const [xx, yy] = [product(x, x), product(y, y)];
  return Math.min(xx, yy) < 1e-12 ? undefined : product(x, y) / Math.sqrt(xx * yy);
}
