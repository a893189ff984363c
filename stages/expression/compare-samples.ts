// How the samples of a count table relate: their principal components, and trees of the samples and the rows.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { sum } from '../../formats/io/sum.js';
import type { CountTable } from '../../formats/miro/count-table.js';
import { LEAST_COMPARED_SAMPLES } from './figures/plot-files.js';

const { abs, exp, log, log2, max, sqrt } = Math;
/** Added to each count before its logarithm, so that the chance of a few reads does not pass for a difference. */
const PRIOR_READS = 10;
const COMPARED_ROWS = 500;
/** A sample with less than this share of the median sample's reads would differ by its depth alone. */
const LEAST_DEPTH = 0.02;
/** With fewer rows that every sample has, the totals are a steadier measure of depth. */
const LEAST_COMMON_ROWS = 10;

export interface Comparison {
  /** The columns that take part. Everything else here is in their order. */
  readonly samples: readonly number[];
  /** The most variable first, with log2 of each sample's normalised count, less the row's mean. */
  readonly rows: readonly { readonly row: number; readonly values: Float64Array }[];
  /** The first two: each sample's score, and the share of the variance. */
  readonly components: readonly { readonly scores: readonly number[]; readonly share: number }[];
}

/** A leaf is the index of a point. */
export type Tree = number | { readonly left: Tree; readonly right: Tree; readonly height: number };

/** Undefined if too few samples have reads, or they do not differ. */
export function compareSamples({ columns, names }: CountTable): Comparison | undefined {
  const totals = columns.map((column) => sum(column));
  const leastReads = max(1, LEAST_DEPTH * median(totals));
  const samples = [...columns.keys()].filter((sample) => totals[sample] >= leastReads);
  if (samples.length < LEAST_COMPARED_SAMPLES) return undefined;
  const factors = sizeFactors(samples.map((sample) => columns[sample]));
  const rows = [...names.keys()]
    .map((row) => {
      const logarithms = Float64Array.from(samples, (sample, at) =>
        log2(PRIOR_READS + columns[sample][row] / factors[at]),
      );
      const mean = sum(logarithms) / samples.length;
      const values = logarithms.map((value) => value - mean);
      return { row, values, spread: product(values, values) };
    })
    .filter(({ spread }) => spread > 1e-12)
    .sort((a, b) => b.spread - a.spread)
    .slice(0, COMPARED_ROWS);
  return rows.length > 0 ? { samples, rows, components: principalComponents(bySample(rows)) } : undefined;
}

/** The median of each sample's ratios to the rows' geometric means (Anders and Huber), which a few large changes do not move. */
export function sizeFactors(columns: readonly Float64Array[]): number[] {
  const common = [...columns[0].keys()].filter((row) => columns.every((column) => column[row] > 0));
  const means = common.map((row) => sum(columns.map((column) => log(column[row]))) / columns.length);
  const logarithms = columns.map((column) =>
    common.length < LEAST_COMMON_ROWS
      ? log(sum(column))
      : median(common.map((row, at) => log(column[row]) - means[at])),
  );
  const mean = sum(logarithms) / columns.length;
  return logarithms.map((value) => exp(value - mean));
}

export function bySample(rows: Comparison['rows']): Float64Array[] {
  return Array.from(rows[0].values, (_, sample) => Float64Array.from(rows, ({ values }) => values[sample]));
}

/** The points are centred. A component's sign is arbitrary, so it is chosen to put the first sample below zero. */
function principalComponents(points: readonly Float64Array[]): Comparison['components'] {
  const products = new Matrix(points.map((first) => points.map((second) => product(first, second))));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(products, { assumeSymmetric: true });
  const largest = [...realEigenvalues.keys()].sort((a, b) => realEigenvalues[b] - realEigenvalues[a]).slice(0, 2);
  return largest.map((index) => {
    const vector = eigenvectorMatrix.getColumn(index);
    const variance = abs(realEigenvalues[index]);
    const scale = sqrt(variance) * (vector[0] > 0 ? -1 : 1);
    return { scores: vector.map((value) => value * scale), share: variance / products.trace() };
  });
}

/** In standard deviations. The values are centred. */
export function scaled(values: Float64Array): Float64Array {
  const deviation = sqrt(product(values, values) / (values.length - 1));
  return values.map((value) => value / deviation);
}

/** By average linkage of Euclidean distances. */
export function treeOf(points: readonly Float64Array[]): Tree {
  const distances = points.map((first) => Float64Array.from(points, (second) => distance(first, second)));
  const trees: Tree[] = [...points.keys()];
  const sizes = points.map(() => 1);
  const open = [...points.keys()];
  while (open.length > 1) {
    let nearest = { left: open[0], right: open[1], height: Infinity };
    for (const left of open)
      for (const right of open)
        if (left < right && distances[left][right] < nearest.height)
          nearest = { left, right, height: distances[left][right] };
    const { left, right, height } = nearest;
    const size = sizes[left] + sizes[right];
    for (const other of open) {
      const mean = (sizes[left] * distances[left][other] + sizes[right] * distances[right][other]) / size;
      distances[left][other] = distances[other][left] = mean;
    }
    trees[left] = { left: trees[left], right: trees[right], height };
    sizes[left] = size;
    open.splice(open.indexOf(right), 1);
  }
  return trees[0];
}

export function leavesOf(tree: Tree): number[] {
  return typeof tree === 'number' ? [tree] : [...leavesOf(tree.left), ...leavesOf(tree.right)];
}

function product(first: Float64Array, second: Float64Array): number {
  let total = 0;
  for (let at = 0; at < first.length; at++) total += first[at] * second[at];
  return total;
}

function distance(first: Float64Array, second: Float64Array): number {
  let squares = 0;
  for (let at = 0; at < first.length; at++) squares += (first[at] - second[at]) ** 2;
  return sqrt(squares);
}

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
