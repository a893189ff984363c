// Summary.htm. Scripts rely on the vendor's shape: well-formed XML, with each table right after its heading in the
// body, rows right in the table, and every cell a `td`.
import { markup, Markup, type Content } from '../../../formats/figures/markup.js';
import { tileNumber, totalFigures, type Lane, type Run } from '../run.js';
import type { Figures } from '../statistics/figures.js';
import { software } from '../version.js';
import { fixed, kilobases, laneParameters, lanesByRead, overTiles, phasingPercent, UNKNOWN } from './summary-values.js';

/** With `hasDeviation`, a cell is "mean +/- SD". */
type Column = readonly [title: string, figure: keyof Figures, places: number, hasDeviation?: true];

const RESULTS: readonly Column[] = [
  ['Clusters (raw)', 'clusters', 0, true],
  ['Clusters (PF)', 'passed', 0, true],
  ['1st Cycle Int (PF)', 'firstIntensity', 0, true],
  ['% intensity after 20 cycles (PF)', 'intensityAfter20', 2, true],
  ['% PF Clusters', 'percentPassed', 2, true],
  ['% Align (PF)', 'percentUnique', 2, true],
  ['Alignment Score (PF)', 'score', 2, true],
  ['% Error Rate (PF)', 'errorRate', 2, true],
];
const EXPANDED: readonly Column[] = [
  ['% Error Rate (raw)', 'rawErrorRate', 2],
  ['Equiv Perfect Clusters (raw)', 'rawPerfectEquivalent', 0],
  ['% retained', 'percentPassed', 2],
  ['Cycle 2-4 Av Int (PF)', 'intensity2to4', 0, true],
  ['Cycle 2-10 Av % Loss (PF)', 'loss2to10', 2, true],
  ['Cycle 10-20 Av % Loss (PF)', 'loss10to20', 2, true],
  ['% Align (PF)', 'percentUnique', 2],
  ['% Error Rate (PF)', 'errorRate', 2],
  ['Equiv Perfect Clusters (PF)', 'perfectEquivalent', 0],
];
const TILE: readonly Column[] = [
  ['Clusters (raw)', 'clusters', 0],
  ['Av 1st Cycle Int (PF)', 'firstIntensity', 2],
  ['Av % intensity after 20 cycles (PF)', 'intensityAfter20', 2],
  ['% PF Clusters', 'percentPassed', 2],
  ['% Align (PF)', 'percentUnique', 1],
  ['Av Alignment Score (PF)', 'score', 1],
  ['% Error Rate (PF)', 'errorRate', 2],
];

const STYLE = new Markup(`body { font: 14px Helvetica, Arial, sans-serif; margin: 24px; color: #1d2733 }
h1 { font-size: 22px } h2 { font-size: 17px; margin: 28px 0 8px } a { color: #0072b2 }
table { border-collapse: collapse; border-color: #d5dbe1 } td { border: 1px solid #d5dbe1; white-space: nowrap }
.head td { background: #f1f4f7; font-weight: bold; white-space: normal }`);

export function summaryPage(run: Run): string {
  const total = totalFigures(run);
  const name = run.name ?? UNKNOWN;
  const byRead = lanesByRead(run);
  const ofRead = (read: number): string => (byRead.length > 1 ? ` : Read ${read + 1}` : '');
  const tileTables = run.lanes.map((lane) =>
    lane.reads.map((_, read) => {
      const title = `Lane ${lane.number}${lane.reads.length > 1 ? ofRead(read) : ''}`;
      return titled(title, tileRows(lane, read), read === 0 ? `Lane${lane.number}` : undefined);
    }),
  );
  return markup`<!--SOFTWARE_VERSION ${software()} -->
<html>
<head><meta charset="utf-8"/><title>${name} Summary</title><style>${STYLE}</style></head>
<body>
<h1 id="Top">Summary Information For Experiment ${name} on Machine ${run.machine ?? UNKNOWN}</h1>
${run.isPreview && markup`<p>This is a preview, over the chosen tiles alone.</p>`}
${[
  titled('Chip Summary', [
    row(['Machine', run.machine ?? UNKNOWN]),
    row(['Run Folder', name]),
    row(['Chip ID', run.flowCell ?? UNKNOWN]),
  ]),
  titled('Chip Results Summary', [
    headings(['Clusters', 'Clusters (PF)', 'Yield (kbases)']),
    row([total.clusters, total.passed, kilobases(total.yield)]),
  ]),
  titled('Lane Parameter Summary', parameterRows(run.lanes)),
  byRead.map((lanes, read) => titled(`Lane Results Summary${ofRead(read)}`, resultRows(lanes, read))),
  byRead.map((lanes, read) => titled(`Expanded Lane Summary${ofRead(read)}`, expandedRows(lanes, read))),
  tileTables,
]}</body>
</html>
`.source;
}

function parameterRows(lanes: readonly Lane[]): Content {
  const ifThreshold = (cell: Content): Content[] =>
    lanes.some((lane) => lane.chastityThreshold !== null) ? [cell] : [];
  return [
    headings([
      'Lane',
      'Sample ID',
      'Sample Target',
      'Sample Type',
      'Length',
      'Filter',
      ...ifThreshold('Chast. Thresh.'),
      'Num Tiles',
      'Tiles',
    ]),
    lanes.map((lane) => {
      const { sample, target, type, lengths, filter } = laneParameters(lane);
      const link = markup`<a href="#Lane${lane.number}">Lane ${lane.number}</a>`;
      return row([
        lane.number,
        sample,
        target,
        type,
        lengths,
        filter,
        ...ifThreshold(lane.chastityThreshold ?? UNKNOWN),
        lane.tiles.length,
        link,
      ]);
    }),
  ];
}

function resultRows(lanes: readonly Lane[], read: number): Content {
  return [
    groups(['Lane Info', 2], ['Tile Mean +/- SD for Lane', 8]),
    headings(['Lane', 'Lane Yield (kbases)', ...RESULTS.map(([title]) => title)]),
    lanes.map((lane) =>
      row([lane.number, kilobases(lane.reads[read].figures.yield), ...laneCells(lane, read, RESULTS)]),
    ),
    groups(['Tile mean across chip', 10]),
    row(['Av.', '', ...RESULTS.map(([, figure, places]) => fixed(overTiles(lanes, read, figure).mean, places))]),
  ];
}

function expandedRows(lanes: readonly Lane[], read: number): Content {
  const above = groups(
    ['Lane Info', 2],
    ['Phasing Info', 2],
    ['Raw Data (tile mean)', 2],
    ['Filtered Data (tile mean)', 7],
  );
  return [
    above,
    headings(['Lane', 'Clusters (tile mean) (raw)', '% Phasing', '% Prephasing', ...EXPANDED.map(([title]) => title)]),
    lanes.map((lane) => {
      const { phasing, prephasing } = lane.reads[read];
      const clusters = fixed(overTiles([lane], read, 'clusters').mean, 0);
      return row([
        lane.number,
        clusters,
        phasingPercent(phasing),
        phasingPercent(prephasing),
        ...laneCells(lane, read, EXPANDED),
      ]);
    }),
  ];
}

function laneCells(lane: Lane, read: number, columns: readonly Column[]): string[] {
  return columns.map(([, figure, places, hasDeviation]) => {
    const { mean, deviation } = overTiles([lane], read, figure);
    return hasDeviation && Number.isFinite(mean)
      ? `${fixed(mean, places)} +/- ${fixed(deviation, places)}`
      : fixed(mean, places);
  });
}

function tileRows(lane: Lane, read: number): Content {
  return [
    headings(['Lane', 'Tile', ...TILE.map(([title]) => title)]),
    lane.tiles.map(({ number, reads }) =>
      row([
        lane.number,
        tileNumber(number),
        ...TILE.map(([, figure, places]) => fixed(reads[read].figures[figure], places)),
      ]),
    ),
  ];
}

function titled(title: string, rows: Content, anchor?: string): Markup {
  return markup`<h2${anchor && markup` id="${anchor}"`}>${title}</h2>\n<table border="1" cellpadding="5">\n${rows}</table>\n`;
}

function row(cells: readonly Content[]): Markup {
  return markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;
}

function headings(titles: readonly Content[]): Markup {
  return markup`<tr class="head">${titles.map((title) => markup`<td>${title}</td>`)}</tr>\n`;
}

function groups(...spans: [title: string, columns: number][]): Markup {
  return markup`<tr class="head">${spans.map(([title, columns]) => markup`<td colspan="${columns}">${title}</td>`)}</tr>\n`;
}
