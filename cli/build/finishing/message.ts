import { readFileSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import type { BuildSummary } from '../../../engine/events.js';
import type { Plan } from '../../../rules/plan/jobs.js';
import type { Verdicts } from '../../../stages/reports/verdicts-file.js';
import { counted, table } from '../../terminal/terminal.js';

const MOST_LINES = 20;
const VERDICTS_FILE = 'verdicts.json';
const PAGES = ['report.html', 'Summary.htm'];

/** Plain text only, so that no name can become markup. */
export interface Message {
  readonly subject: string;
  readonly text: string;
}

export function composeMessage(plan: Plan, summary: BuildSummary | undefined, failures: readonly string[]): Message {
  const outcome = failures.length > 0 ? 'failed' : 'finished';
  const [runFolder] = pathFromRunFolder(plan.root);
  const paragraphs = [
    `The analysis in ${oneLine(plan.root)} has ${outcome}.`,
    summary && `${summary.run} jobs run, ${summary.upToDate} up to date, ${summary.failed} failed`,
    ...(failures.length > 0 ? [listSome(failures)] : [listLanes(plan), listPages(plan)]),
  ];
  return { subject: `gerald ${outcome}: ${oneLine(runFolder)}`, text: `${paragraphs.filter(Boolean).join('\n\n')}\n` };
}

function listSome(lines: readonly string[]): string {
  const more = lines.length > MOST_LINES ? [`and ${lines.length - MOST_LINES} more`] : [];
  return [...lines.slice(0, MOST_LINES).map(oneLine), ...more].join('\n');
}

function listLanes(plan: Plan): string {
  const judged = judgedLanes(plan);
  const rows = plan.sets
    .filter(({ sheetSample }) => !sheetSample)
    .map((set) => [
      `Lane ${set.lane}`,
      judged.find(({ lane }) => lane === set.lane)?.verdict ?? '',
      set.analysis,
      counted(set.tiles.length, 'tile'),
      oneLine(set.sample ?? ''),
    ]);
  const samples = judged.filter(({ lane }) => lane === null);
  const good = samples.filter(({ verdict }) => verdict === 'good').length;
  const reasons = judged.flatMap(({ lane, sample, reasons }) =>
    reasons.map((reason) => oneLine(`${lane === null ? sample : `Lane ${lane}`}: ${reason}`)),
  );
  const parts = [
    rows.length > 0 && table(rows),
    samples.length > 0 && `Good samples: ${good} of ${samples.length}`,
    samples.length > 0 ? listSome(reasons) : reasons.join('\n'),
  ];
  return parts.filter(Boolean).join('\n\n');
}

function judgedLanes(plan: Plan): Verdicts['lanes'] {
  try {
    if (!makes(plan, VERDICTS_FILE)) return [];
    return (JSON.parse(readFileSync(join(plan.root, VERDICTS_FILE), 'utf8')) as Verdicts).lanes ?? [];
  } catch {
    // POST_RUN_COMMAND may have moved it away, which is no reason to hold back the mail.
    return [];
  }
}

function makes({ jobs }: Plan, file: string): boolean {
  return jobs.some(({ outputs }) => outputs.includes(file));
}

function listPages(plan: Plan): string {
  const { root, parameters } = plan;
  const [prefix, stripped] = [parameters.get('WEB_DIR_ROOT'), parameters.get('NUM_LEADING_DIRS_TO_STRIP')];
  const parts = root.split(sep).filter(Boolean);
  const shown = prefix === undefined ? parts : stripped === undefined ? pathFromRunFolder(root) : parts.slice(stripped);
  const start = prefix?.replace(/(?<!:\/?)\/$/, '') ?? 'file://';
  const folder = [start, ...shown.map(encodeURIComponent)].join('/');
  const pages = PAGES.filter((page) => makes(plan, page));
  return [...pages, ''].map((page) => `${folder}/${page}`).join('\n');
}

/** The run folder is the one that holds `Data`. An analysis folder outside any stands for itself. */
function pathFromRunFolder(root: string): string[] {
  const parts = root.split(sep).filter(Boolean);
  const data = parts.lastIndexOf('Data');
  return data > 0 ? parts.slice(data - 1) : [basename(root)];
}

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}
