// From counts to the figures that the pages show. docs/reports.md defines them.
import { sum } from '../../../formats/io/sum.js';
import { column, mean, percent, ratio } from './arithmetic.js';
import type {
  BaseCounts,
  PatternCounts,
  QualityCounts,
  ReadMatches,
  SignalSums,
} from '../../../formats/alignments/tile-counts.js';

/** One read of a tile; or, added up, of a lane. */
export interface ReadCounts extends Partial<ReadMatches> {
  readonly clusters: number;
  readonly passed: number;
  readonly bases: BaseCounts;
  readonly quality?: QualityCounts;
  readonly signal?: SignalSums;
  readonly patterns?: PatternCounts;
}

export const NO_COUNTS: ReadCounts = { clusters: 0, passed: 0, bases: { all: [], passing: [] } };

/** Over passing clusters, unless the name says raw. */
export type Figures = Record<
  | 'clusters'
  | 'passed'
  | 'percentPassed'
  | 'yield'
  | 'meanQuality'
  | 'percentQ30'
  | 'percentBelowQ20'
  | 'percentBlank'
  | 'firstIntensity'
  | 'intensityAfter20'
  | 'intensity1to3'
  | 'intensity2to4'
  | 'loss2to10'
  | 'loss10to20'
  | 'percentKept'
  | 'percentMirnaLength'
  | 'percentMirna'
  | 'percentSeen'
  | 'percentUnique'
  | 'percentMatched'
  | 'rawPercentUnique'
  | 'score'
  | 'rawScore'
  | 'errorRate'
  | 'rawErrorRate'
  | 'perfectEquivalent'
  | 'rawPerfectEquivalent',
  number
>;

export function figuresOf(counts: ReadCounts): Figures {
  const { clusters, passed, bases, quality, outcomes, raw, filtered } = counts;
  const intensities = intensityByCycle(counts);
  const between = (first: number, last: number): number[] =>
    intensities.length >= last ? intensities.slice(first - 1, last) : [];
  return {
    clusters,
    passed,
    percentPassed: percent(passed, clusters),
    yield: sum(bases.passing),
    meanQuality: quality ? sum(quality.sums) / sum(quality.bases) : NaN,
    percentQ30: quality ? percent(sum(quality.atLeast30), sum(quality.bases)) : NaN,
    percentBelowQ20: quality ? percent(quality.below20, sum(quality.bases)) : NaN,
    percentBlank: percent(sum(column(bases.passing, 5, 4)), sum(bases.passing)),
    firstIntensity: mean(between(1, 1)),
    intensityAfter20: percent(intensities[19], intensities[0]),
    intensity1to3: mean(between(1, 3)),
    intensity2to4: mean(between(2, 4)),
    loss2to10: lossPerCycle(between(2, 10)),
    loss10to20: lossPerCycle(between(10, 20)),
    // Only a whole lane is preprocessed.
    percentKept: NaN,
    percentMirnaLength: NaN,
    percentMirna: NaN,
    percentSeen: NaN,
    percentUnique: percent(outcomes?.unique, passed),
    percentMatched: percent(outcomes && outcomes.unique + outcomes.ambiguous, passed),
    rawPercentUnique: percent(raw?.aligned, clusters),
    score: ratio(filtered?.totalScore, passed),
    rawScore: ratio(raw?.totalScore, clusters),
    errorRate: filtered ? percent(sum(filtered.errors), sum(filtered.bases)) : NaN,
    rawErrorRate: raw ? percent(sum(raw.errors), sum(raw.bases)) : NaN,
    perfectEquivalent: filtered?.perfectEquivalent ?? NaN,
    rawPerfectEquivalent: raw?.perfectEquivalent ?? NaN,
  };
}

/** In percent, from the straight line that fits the logarithms best. */
function lossPerCycle(intensities: readonly number[]): number {
  if (intensities.some((intensity) => !(intensity > 0))) return NaN;
  const offsets = intensities.map((_, cycle) => cycle - (intensities.length - 1) / 2);
  const covariance = sum(offsets.map((offset, cycle) => offset * Math.log(intensities[cycle])));
  return 100 * (1 - Math.exp(ratio(covariance, sum(offsets.map((offset) => offset ** 2)))));
}

export function intensityByCycle({ signal }: ReadCounts): number[] {
  return signal?.passing.map((total) => ratio(total, signal.passed)) ?? [];
}

export function qualityByCycle({ quality }: ReadCounts): number[] {
  return quality?.sums.map((total, cycle) => ratio(total, quality.bases[cycle])) ?? [];
}

export function q30ByCycle({ quality }: ReadCounts): number[] {
  return quality?.atLeast30.map((count, cycle) => percent(count, quality.bases[cycle])) ?? [];
}

export function errorByCycle({ filtered }: ReadCounts): number[] {
  return filtered?.errors.map((count, cycle) => percent(count, filtered.bases[cycle])) ?? [];
}
