// `verdicts.json`, our own: the answer of report.html, for mail and for scripts.
import type { JudgedRun, Verdict } from './verdicts.js';

export interface Verdicts {
  readonly version: 1;
  readonly run: string;
  readonly verdict: Verdict;
  readonly lanes: readonly {
    /** Null for a sample of a sheet, which may be in several. */
    readonly lane: number | null;
    readonly sample: string | null;
    readonly verdict: Verdict;
    readonly reasons: readonly string[];
    readonly clusters: number;
    readonly passed: number;
    readonly bases: number;
  }[];
  readonly outliers: readonly string[];
}

export function verdictsFile(run: JudgedRun): string {
  const verdicts: Verdicts = {
    version: 1,
    run: run.name ?? 'unknown',
    verdict: run.verdict,
    lanes: run.lanes.map(({ number, isSample, sample, verdict, findings, figures }) => ({
      lane: isSample ? null : number,
      sample,
      verdict,
      reasons: findings.map(({ text }) => text),
      clusters: figures.clusters,
      passed: figures.passed,
      bases: figures.yield,
    })),
    outliers: run.lanes.flatMap(({ outliers }) => outliers.map(({ tile }) => tile.name)),
  };
  return `${JSON.stringify(verdicts, null, 2)}\n`;
}
