// Maps of the tiles.
import type { TopLevelSpec } from 'vega-lite';
import { figure, row, type ReportSection } from '../../../formats/figures/section.js';
import { known, median } from '../statistics/arithmetic.js';
import type { Figures } from '../statistics/figures.js';
import type { JudgedRun } from '../verdicts.js';
import { decimal, errorPercentage, percentage, whole } from '../wording.js';

interface TileMap {
  readonly title: string;
  readonly figure: keyof Figures;
  readonly show: (value: number) => string;
  /** From low values to high. */
  readonly colours: readonly string[];
  /** Values that the colours span at least, so that an even flow cell looks even. */
  readonly span: (usual: number) => readonly [number, number];
}

const BAD_TO_GOOD = ['#a3231b', '#ee8a3c', '#f7e3a1', '#7cc5b0', '#1f7f8c'];

const DENSITY: TileMap = {
  title: 'Density (clusters in a tile)',
  figure: 'clusters',
  show: whole,
  colours: ['#eef4fa', '#8dbbdc', '#2c7bb6', '#10365c'],
  span: (usual) => [usual / 2, 1.25 * usual + 1],
};
const PASS_RATE: TileMap = {
  title: 'Pass rate (%)',
  figure: 'percentPassed',
  show: percentage,
  colours: BAD_TO_GOOD,
  span: () => [20, 90],
};
const ERROR_RATE: TileMap = {
  title: 'Error rate (%)',
  figure: 'errorRate',
  show: errorPercentage,
  colours: BAD_TO_GOOD.toReversed(),
  span: () => [0, 3],
};
const QUALITY: TileMap = {
  title: 'Mean quality',
  figure: 'meanQuality',
  show: decimal,
  colours: BAD_TO_GOOD,
  span: () => [10, 36],
};

export async function flowCellSection(run: JudgedRun): Promise<ReportSection> {
  const section = { id: 'flow-cell', title: 'Flow cell' };
  if (run.lanes.every((lane) => lane.isFromReadFiles && lane.tiles.length + lane.excludedTiles.length === 1))
    return { ...section, body: false };
  // Quality stands in for errors in lanes that are not aligned.
  const maps = [DENSITY, PASS_RATE, ERROR_RATE, ...(run.lanes.every(({ isAligned }) => isAligned) ? [] : [QUALITY])]
    .map((map) => ({
      map,
      values: known(run.lanes.flatMap(({ tiles }) => tiles.map(({ figures }) => figures[map.figure]))),
    }))
    .filter(({ values }) => values.length > 0);
  const figures = [];
  for (const { map, values } of maps) figures.push(await figure(map.title, mapSpec(run, map, values, maps.length)));
  const hasFiles = run.lanes.some(({ isFromReadFiles }) => isFromReadFiles);
  return {
    ...section,
    lead: [
      'Each cell is a tile; point at it for its value. A ring marks an outlier. A grey tile is left out or has no value.',
      hasFiles && ' Each read file counts as one tile.',
    ],
    body: figures.length > 0 && row(figures),
  };
}

function mapSpec(
  run: JudgedRun,
  { figure, show, colours, span }: TileMap,
  values: readonly number[],
  maps: number,
): TopLevelSpec {
  const cells = run.lanes.flatMap(({ number, tiles, excludedTiles, outliers }) => {
    const [lane, flagged] = [`Lane ${number}`, new Set(outliers.map(({ tile }) => tile))];
    return [
      ...tiles.map((tile) => {
        const value = tile.figures[figure];
        const tip = `${tile.name}: ${show(value)}`;
        return {
          lane,
          tile: tile.number,
          value: Number.isFinite(value) ? value : null,
          tip,
          isOutlier: flagged.has(tile),
        };
      }),
      ...excludedTiles.map((tile) => ({ lane, tile, value: null, tip: `Tile ${tile} is left out`, isOutlier: false })),
    ];
  });
  const numbers = [...new Set(cells.map(({ tile }) => tile))].sort((a, b) => a - b);
  // The maps stand side by side while their cells stay large enough to point at.
  const shared = 1120 / maps - 76;
  const width = Math.min(100 * numbers.length, shared / numbers.length >= 8 ? shared : 1040);
  const step = width / numbers.length;
  const labelEvery = [1, 2, 5, 10, 20, 50, 100, 200].find((count) => count * step >= 28) ?? 500;
  const labelled = numbers.filter((_, index) => index === 0 || (index + 1) % labelEvery === 0);
  const [low, high] = span(median(values));
  const domain = [values.reduce((a, b) => Math.min(a, b), low), values.reduce((a, b) => Math.max(a, b), high)];
  const axis = { values: labelled, domain: false, labelOverlap: 'greedy' } as const;
  const legend = {
    title: null,
    orient: 'bottom',
    offset: 4,
    gradientLength: 170,
    gradientThickness: 8,
    tickCount: 3,
  } as const;
  return {
    width,
    height: 20 * run.lanes.length,
    encoding: {
      x: { field: 'tile', type: 'ordinal', title: 'Tile', scale: { domain: numbers }, axis },
      y: { field: 'lane', type: 'ordinal', title: null, scale: { paddingInner: 0.1 } },
      description: { field: 'tip' },
    },
    layer: [
      {
        data: { values: cells },
        mark: { type: 'rect', invalid: 'show', ...(step >= 6 && { stroke: 'white', strokeWidth: 1 }) },
        encoding: {
          color: {
            field: 'value',
            type: 'quantitative',
            scale: { domain, range: [...colours], interpolate: 'lab' },
            legend,
          },
        },
      },
      {
        data: { values: cells.filter(({ isOutlier }) => isOutlier) },
        mark: {
          type: 'point',
          size: step >= 6 ? 30 : 60,
          fill: 'white',
          stroke: '#14293d',
          strokeWidth: 1.5,
          opacity: 1,
        },
      },
    ],
    config: { scale: { invalid: { color: { value: '#d3d8dd' } } } },
  };
}
