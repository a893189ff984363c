import { findFaults, MOST_NAMED } from './faults.js';
import { findOutliers, type Outlier } from './outliers.js';
import type { Lane, Read, Run } from './run.js';
import { figuresOf, type Figures } from './statistics/figures.js';
import { decimal, errorPercentage, percentage, plural } from './wording.js';

/** From best to worst. */
const VERDICTS = ['excluded', 'good', 'check', 'poor'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** Fewer outliers than this share of a lane's tiles are named, but do not change its verdict. */
const NOTABLE_OUTLIER_SHARE = 0.02;

export interface Limit {
  readonly figure: keyof Figures;
  readonly title: string;
  readonly show: (value: number) => string;
  /** Beyond `check`, towards `poor`, a lane is no longer good. */
  readonly check: number;
  readonly poor: number;
}

export const LIMITS: readonly Limit[] = [
  { figure: 'percentPassed', title: 'Pass rate', show: percentage, check: 50, poor: 25 },
  { figure: 'meanQuality', title: 'Mean quality', show: decimal, check: 20, poor: 15 },
  { figure: 'percentBlank', title: 'Uncalled bases', show: percentage, check: 2, poor: 10 },
  { figure: 'intensityAfter20', title: 'Intensity left at cycle 20', show: percentage, check: 50, poor: 25 },
  { figure: 'percentKept', title: 'Reads that preprocessing keeps', show: percentage, check: 50, poor: 20 },
  { figure: 'percentMatched', title: 'Reads that match the reference', show: percentage, check: 50, poor: 20 },
  { figure: 'errorRate', title: 'Error rate', show: errorPercentage, check: 2, poor: 5 },
];

/** For small RNA. `check` is miRTrace's threshold. */
export const LIBRARY_LIMITS: readonly Limit[] = [
  { figure: 'percentMirna', title: 'Kept reads that are miRNA', show: percentage, check: 10, poor: 1 },
  { figure: 'percentKept', title: 'Reads that preprocessing keeps', show: percentage, check: 25, poor: 20 },
  { figure: 'percentMirnaLength', title: 'Reads of 20 to 25 bases', show: percentage, check: 25, poor: 0 },
  { figure: 'percentSeen', title: 'Known miRNAs that are seen', show: percentage, check: 10, poor: 0 },
  { figure: 'percentBelowQ20', title: 'Bases below Q20', show: percentage, check: 50, poor: 100 },
];

/** Much of a good small-RNA library is too short, or is other RNA than the reference has. */
function limitsOf({ library }: Lane): readonly Limit[] {
  if (!library) return LIMITS;
  const replaced = library.mirnas ? ['percentKept', 'percentMatched'] : ['percentKept'];
  return [...LIBRARY_LIMITS, ...LIMITS.filter(({ figure }) => !replaced.includes(figure))];
}

/** As in "below 50%". */
export function limitWords(limit: Limit, verdict: 'check' | 'poor'): string {
  return `${limit.poor > limit.check ? 'above' : 'below'} ${limit.show(limit[verdict]).replace(/\.0+/, '')}`;
}

export interface Finding {
  readonly verdict: Verdict;
  readonly figure?: keyof Figures;
  readonly text: string;
}

export interface JudgedLane extends Lane {
  readonly verdict: Verdict;
  /** The worst first. */
  readonly findings: readonly Finding[];
  readonly outliers: readonly Outlier[];
}

export interface JudgedRun extends Run {
  readonly verdict: Verdict;
  readonly lanes: readonly JudgedLane[];
}

export function judgeRun(run: Run): JudgedRun {
  const lanes = run.lanes.map((lane): JudgedLane => {
    const outliers = lane.isSample ? [] : findOutliers(lane);
    const findings = findingsOf(lane, outliers).sort(worstFirst);
    return { ...lane, outliers, findings, verdict: findings[0]?.verdict ?? 'good' };
  });
  return { ...run, lanes, verdict: lanes.toSorted(worstFirst)[0].verdict };
}

function worstFirst(a: { verdict: Verdict }, b: { verdict: Verdict }): number {
  return VERDICTS.indexOf(b.verdict) - VERDICTS.indexOf(a.verdict);
}

function findingsOf(lane: Lane, outliers: readonly Outlier[]): Finding[] {
  const { tiles, reads, figures } = lane;
  if (tiles.length === 0) return [{ verdict: 'excluded', text: 'Left out by BAD_LANES or BAD_TILES' }];
  if (figures.clusters === 0) return [{ verdict: 'poor', figure: 'clusters', text: 'No clusters' }];
  const findings = limitsOf(lane).flatMap((limit) => {
    const { figure, title, show, check, poor } = limit;
    const judged = figure === 'percentPassed' ? reads.slice(0, 1) : reads;
    return judged.flatMap((read, index): Finding[] => {
      const value = figuresOfInsert(read, lane.insertCycles)[figure];
      const isBeyond = (bound: number): boolean => (poor > check ? value > bound : value < bound);
      if (!isBeyond(check)) return [];
      const verdict = isBeyond(poor) ? 'poor' : 'check';
      const where = judged.length > 1 ? ` in read ${index + 1}` : '';
      return [{ verdict, figure, text: `${title}${where}: ${show(value)}, ${limitWords(limit, verdict)}` }];
    });
  });
  // A fault names a cause, so it comes before the figures that it spoils.
  findings.unshift(...findFaults(lane));
  if (outliers.length === 0) return findings;
  const names = outliers.length <= MOST_NAMED ? `: ${outliers.map(({ tile }) => tile.name).join(', ')}` : '';
  const verdict = outliers.length >= NOTABLE_OUTLIER_SHARE * tiles.length ? 'check' : 'good';
  return [...findings, { verdict, text: `${plural(outliers.length, 'outlier tile')} of ${tiles.length}${names}` }];
}

/** An adaptor's cycles are cut off before anything uses the reads, so their qualities and blanks do not count. */
function figuresOfInsert({ counts, figures }: Read, cycles: number | undefined): Figures {
  if (cycles === undefined) return figures;
  const { bases, quality } = counts;
  const { meanQuality, percentBlank } = figuresOf({
    ...counts,
    bases: { ...bases, passing: bases.passing.slice(0, 5 * cycles) },
    quality: quality && { ...quality, bases: quality.bases.slice(0, cycles), sums: quality.sums.slice(0, cycles) },
  });
  return { ...figures, meanQuality, percentBlank };
}
