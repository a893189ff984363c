// What a small-RNA lab asks first of each library: its kit, its share of miRNA, its lengths and its classes of RNA.
import type { TopLevelSpec } from 'vega-lite';
import { PALETTE } from '../../../formats/figures/chart.js';
import { GroupColours } from '../../../formats/figures/group-colours.js';
import { markup, type Content } from '../../../formats/figures/markup.js';
import { figure, row, table, type ReportSection } from '../../../formats/figures/section.js';
import { sum } from '../../../formats/io/sum.js';
import type { Library } from '../../../formats/miro/libraries.js';
import { percent } from '../statistics/arithmetic.js';
import type { Figures } from '../statistics/figures.js';
import { LIBRARY_LIMITS, limitWords, type JudgedLane, type JudgedRun } from '../verdicts.js';
import { percentage, whole } from '../wording.js';
import { badge } from './overview.js';

const { max, min } = Math;
const CHART_WIDTH = 420;
const GREYS = ['#8a94a0', '#d5dae0'];
/** Lengths at either end that hold less than this percentage of every sample are not drawn. */
const LEAST_DRAWN = 0.1;
const USUAL_LENGTHS = [18, 26];

type LibraryLane = JudgedLane & { readonly library: Library };

/** Lanes that are pooled share a library, and the one that is judged worst stands for it. */
export function libraryLanes({ lanes }: JudgedRun): LibraryLane[] {
  const bySample = new Map<Library, LibraryLane>();
  for (const lane of lanes) {
    const { library } = lane;
    if (!library || lane.verdict === 'excluded') continue;
    if (lane.findings.length >= (bySample.get(library)?.findings.length ?? 0))
      bySample.set(library, { ...lane, library });
  }
  return [...bySample.values()];
}

export function libraryTable(lanes: readonly LibraryLane[]): Content {
  const hasGroups = lanes.some(({ library }) => library.group !== '');
  const hasMirnas = lanes.some(({ library }) => library.mirnas);
  const rows = lanes.map(({ library, verdict, figures, findings }) => {
    const cell = (name: keyof Figures, text = percentage(figures[name])): Content => {
      const finding = findings.find(({ figure }) => figure === name);
      return finding ? markup`<mark class="${finding.verdict}" title="${finding.text}">${text}</mark>` : text;
    };
    const { sample, group, kit, layout, reads, kept, classes, mirnas } = library;
    return [
      sample,
      badge(verdict),
      ...(hasGroups ? [group || '–'] : []),
      markup`<span title="${layout}">${kit}</span>`,
      whole(reads),
      cell('percentBelowQ20'),
      cell('percentKept'),
      cell('percentMirnaLength'),
      cell('percentMirna', percentage(percent(classes[0].reads, kept))),
      ...(hasMirnas ? [mirnas ? cell('percentSeen', `${whole(mirnas.seen)} of ${whole(mirnas.known)}`) : '–'] : []),
    ];
  });
  const labels = ['Sample', 'Verdict', ...(hasGroups ? ['Group'] : []), 'Kit'];
  const shares = [
    'Bases <\u00a0Q20',
    'Kept',
    '20–25 bases',
    ...(hasMirnas ? ['miRNA, of kept', 'miRNAs seen'] : ['Counted, of kept']),
  ];
  const limits = LIBRARY_LIMITS.map((limit) => [limit.title, limitWords(limit, 'check')]);
  const thresholds = table(['Figure', 'Marked if'], limits, 2);
  return [
    table([...labels, 'Reads', ...shares], rows, labels.length),
    markup`<details><summary>Figures are marked at miRTrace's warning thresholds</summary>${thresholds}</details>`,
  ];
}

export async function librarySection(lanes: readonly LibraryLane[]): Promise<ReportSection> {
  const libraries = lanes.map(({ library }) => library);
  const lengths = libraries.length <= PALETTE.length ? lengthLines : lengthGrid;
  return {
    id: 'libraries',
    title: 'Lengths and classes',
    lead: 'Of the kept reads, without their adaptor. miRNAs make a peak at about 22 bases.',
    body:
      libraries.some(({ kept }) => kept > 0) &&
      row([
        await figure('Read lengths (%)', lengths(libraries)),
        await figure('Classes of RNA (%)', classBars(libraries)),
      ]),
  };
}

function lengthShares(libraries: readonly Library[]): { sample: string; length: number; share: number }[] {
  const shares = libraries.map(({ lengths, kept }) => lengths.map((reads) => percent(reads, kept)));
  const drawn = shares.flatMap((own) => [...own.keys()].filter((length) => own[length] >= LEAST_DRAWN));
  const first = drawn.reduce((a, b) => min(a, b), USUAL_LENGTHS[0]);
  const last = drawn.reduce((a, b) => max(a, b), USUAL_LENGTHS[1]);
  return libraries.flatMap(({ sample }, index) =>
    Array.from({ length: last + 1 - first }, (_, at) => ({
      sample,
      length: first + at,
      share: shares[index][first + at] || 0,
    })),
  );
}

function lengthLines(libraries: readonly Library[]): TopLevelSpec {
  const isAlone = libraries.length === 1;
  const values = lengthShares(libraries);
  return {
    data: { values },
    width: CHART_WIDTH,
    height: 200,
    mark: isAlone ? { type: 'bar', size: max(1, (0.75 * CHART_WIDTH) / values.length) } : 'line',
    encoding: {
      x: {
        field: 'length',
        type: 'quantitative',
        title: 'Bases',
        scale: { nice: false, zero: false },
        axis: { format: 'd', tickMinStep: 1, tickCount: 8 },
      },
      y: { field: 'share', type: 'quantitative', title: null },
      ...(!isAlone && { color: { field: 'sample', sort: null, legend: { title: null, orient: 'top', columns: 4 } } }),
    },
  };
}

/** A row for each sample, with a mark of its group. */
function lengthGrid(libraries: readonly Library[]): TopLevelSpec {
  const values = lengthShares(libraries);
  const colours = new GroupColours(libraries.map(({ group }) => group));
  const marks = libraries.map(({ sample }, index) => ({ sample, group: colours.nameOf(index) }));
  const ticks = [...new Set(values.map(({ length }) => length))].filter(
    (length, _, all) => length % (all.length > 20 ? 5 : 2) === 0,
  );
  return {
    width: CHART_WIDTH,
    height: { step: rowHeight(libraries) },
    encoding: { y: sampleAxis(libraries) },
    layer: [
      {
        data: { values: values.filter(({ share }) => share >= LEAST_DRAWN) },
        mark: 'rect',
        encoding: {
          x: {
            field: 'length',
            title: 'Bases',
            scale: { domain: [...new Set(values.map(({ length }) => length))] },
            axis: { values: ticks },
          },
          color: {
            field: 'share',
            type: 'quantitative',
            scale: { range: ['#f7fbff', '#4292c6', '#08306b'], zero: true },
            legend: { title: null, orient: 'top' },
          },
        },
      },
      {
        data: { values: colours.entries.length > 0 ? marks : [] },
        mark: { type: 'square', x: -7, size: 60, opacity: 1 },
        encoding: {
          fill: {
            field: 'group',
            scale: {
              domain: colours.entries.map(({ name }) => name),
              range: colours.entries.map(({ colour }) => colour),
            },
            legend: { title: null, orient: 'bottom', columns: 5 },
          },
        },
      },
    ],
  };
}

function classBars(libraries: readonly Library[]): TopLevelSpec {
  // Every library ends with gerald's two classes of what is left.
  const own = [...new Set(libraries.flatMap(({ classes }) => classes.slice(0, -GREYS.length).map(({ name }) => name)))];
  const names = [...own, ...libraries[0].classes.slice(-GREYS.length).map(({ name }) => name)];
  const values = libraries.flatMap(({ sample, classes }) => {
    const all = sum(classes.map(({ reads }) => reads));
    return classes.map(({ name, reads }) => {
      const share = percent(reads, all) || 0;
      return { sample, name, share, order: names.indexOf(name), tip: `${sample}: ${percentage(share)} ${name}` };
    });
  });
  // The palette's last colour is a grey too.
  const range = [...own.map((_, index) => PALETTE[index % (PALETTE.length - 1)]), ...GREYS];
  return {
    data: { values },
    width: CHART_WIDTH,
    height: { step: rowHeight(libraries) },
    mark: { type: 'bar', aria: true },
    encoding: {
      x: { field: 'share', type: 'quantitative', title: null, scale: { domain: [0, 100] }, axis: { tickCount: 5 } },
      y: sampleAxis(libraries),
      color: { field: 'name', scale: { domain: names, range }, legend: { title: null, orient: 'top', columns: 5 } },
      order: { field: 'order', type: 'quantitative' },
      description: { field: 'tip' },
    },
  };
}

function rowHeight({ length }: readonly Library[]): number {
  return max(11, min(32, Math.floor(200 / length)));
}

function sampleAxis(libraries: readonly Library[]): {
  field: string;
  title: null;
  scale: { domain: string[] };
  axis: object;
} {
  const axis = { labelFontSize: 10, labelPadding: 14, labelLimit: 100 };
  return { field: 'sample', title: null, scale: { domain: libraries.map(({ sample }) => sample) }, axis };
}
