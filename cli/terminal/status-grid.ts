import type { Verdict } from '../../engine/survey.js';
import type { PipelineJob } from '../../rules/rule.js';
import { table } from './terminal.js';

interface Counts {
  total: number;
  upToDate: number;
  willRun: number;
  mayRun: number;
}

/** The form that `--json` prints. Jobs of no lane, such as a genome's, are in the row whose lane is null. */
export interface Status extends Counts {
  readonly version: 1;
  readonly stages: string[];
  readonly lanes: { readonly lane: number | null; readonly stages: Record<string, Counts> }[];
}

const FIELD = { 'up-to-date': 'upToDate', 'will-run': 'willRun', 'may-run': 'mayRun' } as const;

export function statusOf(verdicts: readonly Verdict[], stageOrder: readonly string[]): Status {
  const none = (): Counts => ({ total: 0, upToDate: 0, willRun: 0, mayRun: 0 });
  const totals = none();
  const rows = new Map<number | null, Map<string, Counts>>();
  for (const { job, state } of verdicts) {
    const lane = (job as PipelineJob).lane ?? null;
    const row = rows.get(lane) ?? new Map<string, Counts>();
    const cell = row.get(job.rule) ?? none();
    rows.set(lane, row.set(job.rule, cell));
    for (const counts of [cell, totals]) {
      counts.total++;
      counts[FIELD[state]]++;
    }
  }
  const lanes = [...rows]
    .sort(([a], [b]) => (a ?? 9) - (b ?? 9))
    .map(([lane, row]) => ({ lane, stages: Object.fromEntries(row) }));
  return {
    version: 1,
    ...totals,
    stages: stageOrder.filter((stage) => [...rows.values()].some((row) => row.has(stage))),
    lanes,
  };
}

/** Stages that do not fit into `width` columns go on in a grid below. */
export function statusGrid({ stages, lanes, total, upToDate, willRun, mayRun }: Status, width = Infinity): string {
  const cell = (counts: Counts | undefined): string => {
    if (!counts) return '-';
    return `${counts.upToDate}/${counts.total}${counts.willRun > 0 ? ' *' : counts.mayRun > 0 ? ' ?' : ''}`;
  };
  const grid = (shown: readonly string[]): string =>
    table([
      ['lane', ...shown],
      ...lanes.map(({ lane, stages: row }) => [
        String(lane ?? 'all'),
        ...shown.map((stage) => cell(Object.hasOwn(row, stage) ? row[stage] : undefined)),
      ]),
    ]);
  const fits = (shown: readonly string[]): boolean =>
    grid(shown)
      .split('\n')
      .every((line) => line.length <= width);
  const parts: string[][] = [[]];
  for (const stage of stages) {
    const last = parts.at(-1)!;
    if (last.length === 0 || fits([...last, stage])) last.push(stage);
    else parts.push([stage]);
  }
  const rest = upToDate < total ? `; ${willRun} will run (*), ${mayRun} more may (?)` : '';
  return `${parts.map(grid).join('\n\n')}\n\n${upToDate} of ${total} jobs up to date${rest}`;
}
