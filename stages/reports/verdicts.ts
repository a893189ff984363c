import { findBadCycles } from './bad-cycles.js';
import { findOutliers, type Outlier } from './outliers.js';
import type { Lane, Read, Run } from './run.js';
import type { Figures } from './statistics/figures.js';
import { decimal, errorPercentage, percentage, plural } from './wording.js';

/** From best to worst. */
const VERDICTS = ['excluded', 'good', 'check', 'poor'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** Fewer outliers than this share of a lane's tiles are named, but do not change its verdict. */
const NOTABLE_OUTLIER_SHARE = 0.02;
/** Of tiles or cycles, in one finding. */
const MOST_NAMED = 3;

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

function findingsOf({ tiles, reads, figures }: Lane, outliers: readonly Outlier[]): Finding[] {
  if (tiles.length === 0) return [{ verdict: 'excluded', text: 'Left out by BAD_LANES or BAD_TILES' }];
  if (figures.clusters === 0) return [{ verdict: 'poor', figure: 'clusters', text: 'No clusters' }];
  const findings = LIMITS.flatMap((limit) => {
    const { figure, title, show, check, poor } = limit;
    const judged = figure === 'percentPassed' ? reads.slice(0, 1) : reads;
    return judged.flatMap((read, index): Finding[] => {
      const value = read.figures[figure];
      const isBeyond = (bound: number): boolean => (poor > check ? value > bound : value < bound);
      if (!isBeyond(check)) return [];
      const verdict = isBeyond(poor) ? 'poor' : 'check';
      const where = judged.length > 1 ? ` in read ${index + 1}` : '';
      return [{ verdict, figure, text: `${title}${where}: ${show(value)}, ${limitWords(limit, verdict)}` }];
    });
  });
  findings.push(...cycleFindings(reads));
  if (outliers.length === 0) return findings;
  const names = outliers.length <= MOST_NAMED ? `: ${outliers.map(({ tile }) => tile.name).join(', ')}` : '';
  const verdict = outliers.length >= NOTABLE_OUTLIER_SHARE * tiles.length ? 'check' : 'good';
  return [...findings, { verdict, text: `${plural(outliers.length, 'outlier tile')} of ${tiles.length}${names}` }];
}

function cycleFindings(reads: readonly Read[]): Finding[] {
  return reads.flatMap(({ counts }, read): Finding[] => {
    const cycles = findBadCycles(counts);
    if (cycles.length === 0) return [];
    const named = cycles.slice(0, MOST_NAMED).map(({ cycle, fault }) => `${cycle} (${fault})`);
    if (cycles.length > named.length) named.push(`and ${cycles.length - named.length} more`);
    const where = reads.length > 1 ? ` in read ${read + 1}` : '';
    return [{ verdict: 'check', text: `Bad cycle${cycles.length > 1 ? 's' : ''}${where}: ${named.join(', ')}` }];
  });
}
