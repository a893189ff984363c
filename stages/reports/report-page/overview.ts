// The top of the page: is the run good, and if not, where?
import { markup, type Content, type Markup } from '../../../formats/figures/markup.js';
import { titleOf, totalFigures } from '../run.js';
import { table } from '../../../formats/figures/section.js';
import type { Figures } from '../statistics/figures.js';
import type { JudgedLane, JudgedRun, Verdict } from '../verdicts.js';
import { baseCount, decimal, errorPercentage, laneList, percentage, plural, whole } from '../wording.js';

const BADGES: Record<Verdict, string> = { good: '✓ Good', check: '! Check', poor: '✕ Poor', excluded: 'Left out' };
/** In the headline and the list below it. A flow cell has no more lanes. */
const MOST_NAMED = 8;
const LABELS = [
  ['Sample', 'sample'],
  ['Analysis', 'analysis'],
  ['Reference', 'reference'],
] as const;

type Column = readonly [title: string, figure: keyof Figures, show: (value: number) => string, isInTotals?: true];

const COLUMNS: readonly Column[] = [
  ['Clusters', 'clusters', whole, true],
  ['Pass filter', 'percentPassed', percentage, true],
  ['Yield', 'yield', baseCount, true],
  ['Mean quality', 'meanQuality', decimal],
  ['Bases ≥\u00a0Q30', 'percentQ30', percentage, true],
  ['Uniquely aligned', 'percentUnique', percentage, true],
  ['Error rate', 'errorRate', errorPercentage, true],
];

export function badge(verdict: Verdict): Markup {
  return markup`<span class="badge ${verdict}">${BADGES[verdict]}</span>`;
}

/** The totals, and a row for each lane. */
export function laneFigures(run: JudgedRun): Content {
  const total = totalFigures(run);
  const columns = COLUMNS.filter(([, figure]) => Number.isFinite(total[figure]));
  const totals = columns.map(
    ([title, figure, show, isInTotals]) =>
      isInTotals && markup`<div><dt>${title}</dt><dd>${show(total[figure])}</dd></div>`,
  );
  const hasLanes = run.lanes.some(({ isSample }) => !isSample);
  const labels = LABELS.filter(
    ([, label]) => (label !== 'sample' || hasLanes) && run.lanes.some((lane) => lane[label]),
  );
  const rows = run.lanes.map((lane) => [
    !lane.isSample ? lane.number : hasLanes ? '–' : titleOf(lane),
    badge(lane.verdict),
    ...labels.map(([, label]) => lane[label] ?? '–'),
    ...columns.map((column) => figureCell(lane, column)),
  ]);
  const headings = [hasLanes ? 'Lane' : 'Sample', 'Verdict', ...[...labels, ...columns].map(([title]) => title)];
  return [markup`<dl class="totals">${totals}</dl>`, table(headings, rows, 2 + labels.length)];
}

function figureCell({ verdict, findings, figures }: JudgedLane, [, figure, show]: Column): Content {
  if (verdict === 'excluded') return '–';
  const blamed = figure === 'percentUnique' ? 'percentMatched' : figure;
  const finding = findings.find((candidate) => candidate.figure === blamed);
  const text = show(figures[figure]);
  return finding ? markup`<mark class="${finding.verdict}" title="${finding.text}">${text}</mark>` : text;
}

export function answer(run: JudgedRun): Markup {
  const remarked = run.lanes.filter(({ findings }) => findings.length > 0);
  const shown =
    remarked.length <= MOST_NAMED
      ? remarked
      : remarked.toSorted((a, b) => Number(b.verdict === 'poor') - Number(a.verdict === 'poor'));
  const points = shown.map(
    (lane) => markup`<li><b>${titleOf(lane)}.</b> ${lane.findings.map(({ text }) => `${text}.`).join(' ')}</li>`,
  );
  const rest = points.slice(MOST_NAMED);
  const preview = run.isPreview && markup`<p>This is a preview: every figure is over the chosen tiles alone.</p>`;
  const list = points.length > 0 && [
    markup`<ul>${points.slice(0, MOST_NAMED)}</ul>`,
    rest.length > 0 && markup`<details><summary>${rest.length} more</summary><ul>${rest}</ul></details>`,
  ];
  return markup`<div class="answer ${run.verdict}"><strong>${headline(run)}</strong>${preview}${list}</div>`;
}

function headline({ lanes, verdict }: JudgedRun): string {
  const noun = lanes.some(({ isSample }) => isSample) ? 'sample' : 'lane';
  if (verdict === 'excluded') return `Every ${noun} is left out.`;
  if (lanes.length > 2 && lanes.every((lane) => lane.verdict === 'good')) {
    const outliers = lanes.flatMap((lane) => lane.outliers).length;
    return `All ${lanes.length} ${noun}s are good${outliers > 0 ? `, apart from ${plural(outliers, 'tile')}` : ''}.`;
  }
  const sentence = (kind: Verdict, ofOne: string, ofMany: string): string[] => {
    const numbers = lanes.filter((lane) => lane.verdict === kind).map(({ number }) => number);
    return numbers.length > 0
      ? [
          `${noun === 'lane' ? laneList(numbers) : plural(numbers.length, noun)} ${numbers.length === 1 ? ofOne : ofMany}.`,
        ]
      : [];
  };
  return [
    ...sentence('poor', 'is poor', 'are poor'),
    ...sentence('check', 'needs a check', 'need a check'),
    ...sentence('good', 'is good', 'are good'),
  ].join(' ');
}
