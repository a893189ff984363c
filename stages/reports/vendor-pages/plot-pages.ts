// IVC.htm, with a row of plots for each lane; All.htm, Error.htm and Perfect.htm, with a plot for each tile.
import { BASE_COLOURS, PALETTE } from '../../../formats/figures/chart.js';
import { markup, type Content, type Markup } from '../../../formats/figures/markup.js';
import { htmlPage } from '../page.js';
import { tileNumber, type Read, type Run } from '../run.js';
import { column, percent, ratio, shares } from '../statistics/arithmetic.js';
import { errorByCycle, type ReadCounts } from '../statistics/figures.js';
import { commonTop, labelledPlot, thumbnail, type Curves } from './thumbnail.js';

interface Plot {
  readonly curves: (counts: ReadCounts) => number[][];
  /** The top of the scale is at least this. */
  readonly leastTop: number;
  readonly unit: string;
}

interface Page {
  readonly title: string;
  readonly about: string;
  /** The name and colour of each curve. */
  readonly key: readonly (readonly [string, string])[];
}

const NO_DATA = markup`<i>no data</i>`;
const CHANNELS = [0, 1, 2, 3];
const BASE_KEY = Object.entries(BASE_COLOURS).slice(0, 4);

const allMeans = ({ signal }: ReadCounts): number[] => signal?.all.map((sum) => ratio(sum, signal.clusters)) ?? [];
const calledMeans = ({ signal }: ReadCounts): number[] =>
  signal?.called.map((sum, index) => ratio(sum, signal.calls[index])) ?? [];
const byChannel = (means: readonly number[]): number[][] => CHANNELS.map((channel) => column(means, 4, channel));

const IVC_PLOTS: Record<string, Plot> = {
  All: { curves: (counts) => byChannel(allMeans(counts)), leastTop: 1, unit: '' },
  Called: { curves: (counts) => byChannel(calledMeans(counts)), leastTop: 1, unit: '' },
  '% Base Calls': { curves: ({ bases }) => shares(bases.all, 5).slice(0, 4), leastTop: 50, unit: '%' },
  '% All': { curves: (counts) => shares(allMeans(counts), 4), leastTop: 50, unit: '%' },
  '% Called': {
    curves: (counts) =>
      shares(
        calledMeans(counts).map((mean) => mean || 0),
        4,
      ),
    leastTop: 50,
    unit: '%',
  },
};

const STYLE = `main { max-width: none }
.line { display: flex; gap: 6px; margin-bottom: 6px; content-visibility: auto; contain-intrinsic-height: auto 62px; width: max-content }
.line > * { flex: none; width: var(--width); box-sizing: border-box; text-align: center; align-self: center }
.line > :first-child { width: 56px; text-align: left; font-weight: 600 }
.top { position: sticky; top: 0; z-index: 1; background: white; font-weight: 600; content-visibility: visible }
.line svg { fill: none; stroke-width: var(--stroke) }
.framed { border: 1px solid var(--rule); border-radius: 3px }
text { fill: var(--faint); font-size: 13px }
.line i { font-style: normal; color: var(--faint); font-size: 12px }
.rule { stroke: var(--rule) }
.key { margin-right: 14px; padding-left: 5px; border-left: 12px solid }`;

export function intensityPage(run: Run): string {
  const columns = Object.entries(IVC_PLOTS).map(([title, plot]) => {
    const plots = run.lanes.map(({ reads }) => curvesOf(plot, reads));
    const top = commonTop(plots, plot.leastTop);
    const cells = plots.map((curves) => (hasValues(curves) ? labelledPlot(curves, top, plot.unit) : NO_DATA));
    return { heading: title, cells };
  });
  const about = `Corrected intensity against cycle, over passing and failing clusters. "All" is a channel's mean over all clusters, and "Called" over those that were called as that base. The percentages are each base's share.`;
  return plotPage(run, { title: 'Intensity Plots', about, key: BASE_KEY }, '--width: 210px; --stroke: 1.6', [
    line(
      ['Lane', ...columns.map(({ heading }) => heading)].map((heading) => markup`<div>${heading}</div>`),
      'top',
    ),
    run.lanes.map(({ number }, lane) => line([markup`<div>${number}</div>`, columns.map(({ cells }) => cells[lane])])),
  ]);
}

export function tileIntensityPage(run: Run): string {
  const about = "Each channel's mean corrected intensity against cycle, over all clusters of a tile.";
  return tilePage(run, { title: 'All Intensity Plots', about, key: BASE_KEY }, IVC_PLOTS.All);
}

export function errorPage(run: Run): string {
  const about = 'The error rate against cycle, over the passing reads of a tile that align uniquely.';
  const plot: Plot = { curves: (counts) => [errorByCycle(counts)], leastTop: 5, unit: '%' };
  return tilePage(run, { title: 'Error Graphs', about, key: [['Error rate', BASE_COLOURS.T]] }, plot);
}

export function perfectPage(run: Run): string {
  const about = 'The share of the passing, uniquely aligned reads of a tile that have so few errors up to each cycle.';
  const key = ['No error', 'At most 1', 'At most 2', 'At most 3', 'At most 4'].map(
    (name, index) => [name, PALETTE[index]] as const,
  );
  const curves = ({ filtered }: ReadCounts): number[][] =>
    key.map((_, errors) =>
      column(filtered?.within ?? [], 5, errors).map((reads, cycle) => percent(reads, filtered!.bases[cycle])),
    );
  return tilePage(run, { title: 'Error Curves', about, key }, { curves, leastTop: 100, unit: '%' });
}

function tilePage(run: Run, page: Page, plot: Plot): string {
  const lanes = run.lanes.map(
    ({ tiles }) => new Map(tiles.map(({ number, reads }) => [number, curvesOf(plot, reads)])),
  );
  const plots = lanes.flatMap((tiles) => [...tiles.values()]);
  if (!plots.some(hasValues)) return plotPage(run, page, '', markup`<p>This run gives no such data.</p>`);
  const top = commonTop(plots, plot.leastTop);
  const numbers = [
    ...new Set(run.lanes.flatMap((lane) => [...lane.tiles.map(({ number }) => number), ...lane.excludedTiles])),
  ];
  const cellOf = (lane: number, tile: number): Content => {
    const curves = lanes[lane].get(tile);
    if (curves) return hasValues(curves) ? thumbnail(curves, top) : NO_DATA;
    return markup`<i>${run.lanes[lane].excludedTiles.includes(tile) && 'left out'}</i>`;
  };
  const about = `${page.about} Every plot runs from 0 to ${top.toLocaleString('en-US')}${plot.unit}${plot.leastTop < 100 ? ', and is cut off there' : ''}.`;
  return plotPage(run, { ...page, about }, '--width: 122px; --stroke: 2.4', [
    line(
      ['Tile', ...run.lanes.map(({ number }) => `Lane ${number}`)].map((heading) => markup`<div>${heading}</div>`),
      'top',
    ),
    numbers
      .sort((a, b) => a - b)
      .map((tile) => line([markup`<div>${tileNumber(tile)}</div>`, lanes.map((_, lane) => cellOf(lane, tile))])),
  ]);
}

function curvesOf(plot: Plot, reads: readonly Read[]): Curves {
  return reads.map(({ counts }) => plot.curves(counts));
}

function hasValues(reads: Curves): boolean {
  return reads.some((curves) => curves.some((values) => values.some(Number.isFinite)));
}

function line(cells: Content, kind = ''): Markup {
  return markup`<div class="line ${kind}">${cells}</div>\n`;
}

function plotPage(run: Run, { title, about, key }: Page, sizes: string, lines: Content): string {
  const colours = key.map(([, colour], curve) => `.c${curve} { stroke: ${colour}; border-color: ${colour} }`);
  const hasPairs = run.lanes.some(({ reads }) => reads.length > 1);
  return htmlPage(
    `${title}: ${run.name ?? 'sequencing run'}`,
    [STYLE, ...colours].join('\n'),
    markup`<main style="${sizes}"><h1>${title}</h1>
<p class="lead">${run.name ?? 'Sequencing run'}${run.isPreview && ' (preview)'} · <a href="report.html">Run report</a></p>
<p class="lead">${about}${hasPairs && ' Read 2 is right of the grey line.'}</p>
<p>${key.map(([name], curve) => markup`<span class="key c${curve}">${name}</span>`)}</p>
${lines}</main>`,
  );
}
