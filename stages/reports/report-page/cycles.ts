// Intensity, quality, errors and base composition, by cycle.
import type { TopLevelSpec } from 'vega-lite';
import { BASE_COLOURS } from '../../../formats/figures/chart.js';
import type { Run } from '../run.js';
import { figure, row, type ReportSection } from '../../../formats/figures/section.js';
import { known, mean, shares } from '../statistics/arithmetic.js';
import { errorByCycle, intensityByCycle, q30ByCycle, qualityByCycle, type ReadCounts } from '../statistics/figures.js';
import { laneColours, laneReads } from './lanes.js';

const MOST_POINTS = 300;
const CYCLE = {
  field: 'cycle',
  type: 'quantitative',
  title: 'Cycle',
  scale: { nice: false, zero: false },
  axis: { format: 'd', tickMinStep: 1, tickCount: 6 },
} as const;
const VALUE = { field: 'value', type: 'quantitative', title: null } as const;

/** The scale reaches at least `top`. */
const CHARTS: readonly [title: string, values: (counts: ReadCounts) => number[], top: number][] = [
  ['Intensity (mean of the four channels)', intensityByCycle, 0],
  ['Error rate (%)', errorByCycle, 1],
  ['Mean quality (Phred)', qualityByCycle, 40],
  ['Bases ≥ Q30 (%)', q30ByCycle, 100],
];

export async function cycleSection(run: Run): Promise<ReportSection> {
  const charts = CHARTS.map(([title, valuesOf, top]) => {
    const values = laneReads(run).flatMap(({ lane, read, counts }) =>
      points(valuesOf(counts)).map((point) => ({ ...point, lane, read: `Read ${read}` })),
    );
    return { title, top, values };
  }).filter(({ values }) => values.length > 0);
  const figures = [];
  for (const { title, top, values } of charts) {
    const hasPairs = values.some(({ read }) => read === 'Read 2');
    const spec: TopLevelSpec = {
      data: { values },
      width: hasPairs ? 204 : charts.length === 3 ? 248 : 432,
      height: 190,
      mark: 'line',
      encoding: {
        x: CYCLE,
        y: { ...VALUE, scale: { domain: { unionWith: [0, top] }, nice: true }, axis: { minExtent: 38 } },
        color: laneColours(values, run),
        ...(hasPairs && { column: { field: 'read', title: null, spacing: 16 } }),
      },
    };
    figures.push(await figure(title, spec));
  }
  return {
    id: 'cycles',
    title: 'By cycle',
    lead: 'Over the clusters that pass the filter. A slow decline is normal; a step or a spike points to the fluidics or the focus.',
    body: figures.length > 0 && row(figures),
  };
}

export async function compositionSection(run: Run): Promise<ReportSection> {
  const letters = Object.keys(BASE_COLOURS);
  const values = laneReads(run).flatMap(({ name, counts }) =>
    shares(counts.bases.passing, 5).flatMap((curve, base) =>
      points(curve).map((point) => ({ ...point, name, base: letters[base] })),
    ),
  );
  const columns = Math.min(4, new Set(values.map(({ name }) => name)).size);
  const spec: TopLevelSpec = {
    data: { values },
    width: Math.floor(1020 / columns) - 16,
    height: columns < 4 ? 170 : 110,
    mark: { type: 'line', strokeWidth: 1.4 },
    encoding: {
      x: CYCLE,
      y: { ...VALUE, scale: { domain: { unionWith: [0, 50] }, nice: true }, axis: { tickCount: 3 } },
      color: {
        field: 'base',
        type: 'nominal',
        title: 'Base',
        scale: { domain: letters, range: Object.values(BASE_COLOURS) },
      },
      facet: { field: 'name', columns: 4, title: null, spacing: 16, sort: null },
    },
  };
  return {
    id: 'composition',
    title: 'Base composition',
    lead: 'A library of random fragments gives flat lines. Tags, small RNA and adaptors give peaks.',
    body: values.length > 0 && (await figure('Share of the calls in each cycle (%)', spec)),
  };
}

/** Long reads are averaged over neighbouring cycles. */
function points(values: readonly number[]): { cycle: number; value: number }[] {
  const step = Math.ceil(values.length / MOST_POINTS) || 1;
  return Array.from({ length: Math.ceil(values.length / step) }, (_, index) => ({
    cycle: index * step + 1,
    value: mean(known(values.slice(index * step, (index + 1) * step))),
  })).filter(({ value }) => Number.isFinite(value));
}
