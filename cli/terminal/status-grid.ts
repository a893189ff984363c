import type { Verdict } from '../../engine/survey.js';
import type { PipelineJob } from '../../rules/rule.js';
import { table, WIDTH, wrapped } from './terminal.js';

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
  /** The jobs of a sheet's samples, which are in no lane's row. */
  readonly samples?: { readonly sample: string; readonly stages: Record<string, Counts> }[];
}

/** What users call the steps, and the rules that make up each. */
const STEPS: Readonly<Record<string, string>> = {
  'Image analysis': 'images offsets',
  'Base calling': 'calibration calls',
  Decoding: 'decode',
  Demultiplexing: 'check-indexes demultiplex sample-stats',
  'Read filtering': 'reads quality-scale filter',
  'Genome index': 'squash index reference',
  Alignment: 'eland gem prealign align qalign realign contaminants insert-size map',
  'Error rates': 'score tally',
  Recalibration: 'qtable qcal parse-qcal',
  'Sequence files': 'sequence fastq sample-fastq srf',
  'Alignment files': 'hit-text parse-text parse-phage-text export gather sorted pair-summary coverage tag-counts',
  'BAM files': 'bam',
  'Adaptor trimming': 'preprocess pool',
  'Clusters, tracks': 'cluster tracks',
  'Count tables': 'count normalise mirdeep',
  'Plots and logos': 'plot logo profile',
  Reports: 'call-counts match-counts placement summary report split-report log',
};
const LONGEST_STEP = 32;
const MOST_NAMED_SAMPLES = 12;

const FIELD = { 'up-to-date': 'upToDate', 'will-run': 'willRun', 'may-run': 'mayRun' } as const;

export function statusOf(verdicts: readonly Verdict[], stageOrder: readonly string[]): Status {
  const none = (): Counts => ({ total: 0, upToDate: 0, willRun: 0, mayRun: 0 });
  const totals = none();
  // By lane, or by the name of a sample.
  const rows = new Map<number | string | null, Map<string, Counts>>();
  for (const { job, state } of verdicts) {
    const lane = (job as PipelineJob).sample ?? (job as PipelineJob).lane ?? null;
    const row = rows.get(lane) ?? new Map<string, Counts>();
    const cell = row.get(job.rule) ?? none();
    rows.set(lane, row.set(job.rule, cell));
    for (const counts of [cell, totals]) {
      counts.total++;
      counts[FIELD[state]]++;
    }
  }
  const lanes = [...rows]
    .flatMap(([lane, row]) => (typeof lane === 'string' ? [] : { lane, stages: Object.fromEntries(row) }))
    .sort((a, b) => (a.lane ?? 9) - (b.lane ?? 9));
  const samples = [...rows].flatMap(([sample, row]) =>
    typeof sample === 'string' ? { sample, stages: Object.fromEntries(row) } : [],
  );
  return {
    version: 1,
    ...totals,
    stages: stageOrder.filter((stage) => [...rows.values()].some((row) => row.has(stage))),
    lanes,
    ...(samples.length > 0 && { samples }),
  };
}

/** A row for each step and a column for each lane. Lanes that do not fit into `width` columns go on in a grid below.
 * Samples can be hundreds, so they are counted. */
export function statusGrid(status: Status, width = WIDTH): string {
  const { stages, lanes, samples, total, upToDate, willRun, mayRun } = status;
  const stepsOf = (rows: readonly { stages: object }[]): string[] => [
    ...new Set(stages.filter((rule) => rows.some((row) => rule in row.stages)).map(stepOf)),
  ];
  const steps = stepsOf(lanes);
  const cell = (step: string, row: Record<string, Counts>): string => {
    const counts = Object.entries(row).flatMap(([rule, each]) => (stepOf(rule) === step ? each : []));
    const sum = (field: keyof Counts): number => counts.reduce((all, each) => all + each[field], 0);
    if (counts.length === 0) return '-';
    if (sum('upToDate') === sum('total')) return 'done';
    if (sum('willRun') === 0) return 'waits';
    return sum('upToDate') === 0 ? 'to do' : `${Math.max(1, Math.floor((100 * sum('upToDate')) / sum('total')))}%`;
  };
  const grid = (shown: Status['lanes']): string =>
    table([
      ['Lane', ...shown.map(({ lane }) => String(lane ?? 'all'))],
      ...steps.map((step) => [step, ...shown.map(({ stages: row }) => cell(step, row))]),
    ]);
  const fits = (shown: Status['lanes']): boolean =>
    grid(shown)
      .split('\n')
      .every((line) => line.length <= width);
  const parts: Status['lanes'][] = [[]];
  for (const lane of lanes) {
    const last = parts.at(-1)!;
    if (last.length === 0 || fits([...last, lane])) last.push(lane);
    else parts.push([lane]);
  }
  const grids = lanes.length > 0 ? parts.map(grid) : [];
  if (samples) {
    const rows = stepsOf(samples).map((step) => {
      const cells = samples.map((sample) => cell(step, sample.stages)).filter((text) => text !== '-');
      return [step, `${cells.filter((text) => text === 'done').length} of ${cells.length}`];
    });
    const unfinished = samples.filter((sample) =>
      Object.values(sample.stages).some((counts) => counts.upToDate < counts.total),
    );
    const names = unfinished
      .slice(0, MOST_NAMED_SAMPLES)
      .map(({ sample }) => sample)
      .join(', ');
    const more = unfinished.length > MOST_NAMED_SAMPLES ? ` and ${unfinished.length - MOST_NAMED_SAMPLES} more` : '';
    grids.unshift(
      table([['', 'Samples done'], ...rows]),
      ...(names ? [wrapped(`Not finished: ${names}${more}.`, width)] : []),
    );
  }
  const legend = grids.some((text) => / waits\b/.test(text))
    ? ['"waits": runs only if an earlier step gives another result.']
    : [];
  const rest = upToDate < total ? `; ${willRun} will run, ${mayRun} more may` : '';
  return [...grids, wrapped([...legend, `${upToDate} of ${total} jobs up to date${rest}`].join('\n'), width)].join(
    '\n\n',
  );
}

/** The rules of a RULES module keep their own names. */
function stepOf(rule: string): string {
  const step = Object.keys(STEPS).find((name) => STEPS[name].split(' ').includes(rule)) ?? rule;
  return step.length > LONGEST_STEP ? `${step.slice(0, LONGEST_STEP - 3)}...` : step;
}
