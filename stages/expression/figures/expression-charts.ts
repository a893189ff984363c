// A count table as vega-lite charts.
import type { TopLevelSpec } from 'vega-lite';
import type { CountTable } from '../../../formats/miro/count-table.js';
import { correlation, detectedRows } from '../table-figures.js';
import { PALETTE } from '../../../formats/figures/chart.js';
import { ColourScale, halfDecades } from '../../../formats/figures/colour-scale.js';
import { onOneLine, roomFor } from '../../../formats/figures/drawing.js';

const { log10, max, min, round } = Math;
const LABEL_LIMIT = 260;
/** Beyond this, the pairs would be too many to leaf through. */
const MOST_SAMPLES_ALL_PAIRED = 12;

/** As many lines as there are colours. */
export const LINES_IN_A_PLOT = PALETTE.length;

export class ExpressionCharts {
  /** The rows that have reads, most abundant first. */
  readonly rows: readonly number[];
  /** The first of them, which the heatmap and the line plot show. */
  readonly shown: readonly number[];
  readonly samples: readonly string[];
  readonly #highest: number;
  readonly #scale: ColourScale;

  /** `unit` says what the numbers are, as in "Reads per million". */
  constructor(
    private readonly table: CountTable,
    private readonly unit: string,
    most: number,
  ) {
    this.rows = detectedRows(table);
    this.samples = distinctLabels(table.samples);
    this.#highest = max(1, ...table.columns.map((column) => column.reduce((most, value) => max(most, value), 0)));
    this.shown = this.rows.slice(0, most);
    const values = this.shown.flatMap((row) => table.columns.map((column) => column[row] || Infinity));
    this.#scale = new ColourScale(
      values.reduce((least, value) => min(least, value), this.#highest),
      this.#highest,
    );
  }

  /** Each sample with each; or, of many, each with the first. */
  get pairs(): [number, number][] {
    const samples = [...this.samples.keys()];
    const firsts = samples.length > MOST_SAMPLES_ALL_PAIRED ? [0] : samples;
    return firsts.flatMap((first) => samples.slice(first + 1).map((second): [number, number] => [first, second]));
  }

  heatmap(rows: readonly number[]): TopLevelSpec {
    const { labels, colours } = this.#scale;
    const step = this.#cellWidth;
    return {
      data: { values: this.#cells(rows).map((cell) => ({ ...cell, level: labels[this.#scale.classOf(cell.value)] })) },
      width: { step },
      height: { step: 15 },
      mark: { type: 'rect', stroke: 'white', strokeWidth: 0.5 },
      encoding: {
        x: { field: 'sample', sort: null, axis: { ...this.#sampleAxis(step), domain: false, ticks: false } },
        y: { field: 'name', sort: null, axis: { title: null, labelLimit: LABEL_LIMIT } },
        color: {
          field: 'level',
          scale: { domain: labels.toReversed(), range: colours.toReversed() },
          legend: { title: this.unit, symbolType: 'square', symbolSize: 170, rowPadding: 0, symbolLimit: 0 },
        },
      },
    };
  }

  heatmapLegend(): TopLevelSpec {
    const { labels, colours } = this.#scale;
    return {
      data: { values: labels.map((label, level) => ({ label, colour: colours[level] })).reverse() },
      width: 44,
      height: { step: 20 },
      mark: { type: 'rect', stroke: 'white' },
      encoding: {
        y: { field: 'label', sort: null, axis: { title: null, orient: 'right' } },
        color: { field: 'colour', scale: null },
      },
    };
  }

  linePlot(rows: readonly number[]): TopLevelSpec {
    const step = max(16, min(110, 440 / this.samples.length));
    const cells = this.#cells(rows);
    const values = cells.map(({ value }) => value);
    return {
      data: { values: cells.map((cell) => ({ ...cell, height: log10(1 + cell.value) })) },
      width: { step },
      height: 260,
      mark: { type: 'line', point: { size: 36 } },
      encoding: {
        x: { field: 'sample', sort: null, axis: this.#sampleAxis(step) },
        y: logarithmic('height', this.unit, min(...values), max(...values)),
        color: { field: 'name', sort: null, legend: { title: null, labelLimit: LABEL_LIMIT } },
      },
    };
  }

  /** Dots that would fall on one point of the plot are drawn once. */
  scatterPlot(first: number, second: number, size: number): TopLevelSpec {
    const [x, y] = [first, second].map((sample) =>
      logarithmic(sample === first ? 'x' : 'y', this.samples[sample], 0, this.#highest),
    );
    const top = x.scale.domain[1];
    const pointOf = (sample: number, row: number): number =>
      round((size * log10(1 + this.table.columns[sample][row])) / top);
    const points = new Set(this.rows.map((row) => pointOf(first, row) * (size + 1) + pointOf(second, row)));
    points.delete(0);
    // The dots are the round ends of one broken line, which is a tenth the size of a symbol for each.
    const dots = [...points].flatMap((point) => {
      const dot = { x: (Math.floor(point / (size + 1)) * top) / size, y: ((point % (size + 1)) * top) / size };
      return [dot, { ...dot, x: dot.x + (0.1 * top) / size }, { x: null, y: null }];
    });
    return {
      width: size,
      height: size,
      encoding: { x, y },
      layer: [
        {
          data: { values: [0, top].map((end) => ({ x: end, y: end })) },
          mark: { type: 'line', color: '#aab3bd', strokeWidth: 1, strokeDash: [4, 3] },
        },
        {
          data: { values: dots },
          mark: { type: 'line', order: false, strokeCap: 'round', strokeWidth: points.size > 200 ? 3 : 6 },
        },
      ],
    };
  }

  /** As in "r = 0.982". */
  correlationText(first: number, second: number): string {
    const r = correlation(this.table, this.rows, first, second);
    return r === undefined ? 'r is undefined' : `r = ${r.toFixed(3)}`;
  }

  correlationMatrix(): TopLevelSpec {
    const values = this.samples.flatMap((sample, first) =>
      this.samples.map((other, second) => ({
        sample,
        other,
        r: correlation(this.table, this.rows, first, second) ?? null,
      })),
    );
    const least = values.reduce((lowest, { r }) => min(lowest, r ?? 1), 0.9);
    const step = this.#cellWidth;
    const isDark = { field: 'r', gt: (1 + least) / 2 };
    return {
      data: { values },
      width: { step },
      height: { step: min(step, 28) },
      encoding: {
        x: {
          field: 'sample',
          sort: null,
          scale: { domain: [...this.samples] },
          axis: { ...this.#sampleAxis(step), domain: false, ticks: false },
        },
        y: {
          field: 'other',
          sort: null,
          scale: { domain: [...this.samples] },
          axis: { title: null, labelLimit: LABEL_LIMIT },
        },
      },
      layer: [
        {
          mark: { type: 'rect', stroke: 'white' },
          encoding: {
            color: {
              field: 'r',
              type: 'quantitative',
              scale: { domain: [least, 1], scheme: 'blues' },
              legend: step < 32 ? {} : null,
            },
          },
        },
        {
          mark: { type: 'text', fontSize: 10, opacity: step < 32 ? 0 : 1 },
          encoding: {
            text: { field: 'r', type: 'quantitative', format: '.2f' },
            color: { condition: { test: isDark, value: 'white' }, value: '#1d2733' },
          },
        },
      ],
    };
  }

  get #cellWidth(): number {
    return max(14, min(64, round(420 / this.samples.length)));
  }

  #sampleAxis(step: number): { title: null; labelAngle: number; labelLimit: number; labelPadding: number } {
    const fits = this.samples.every((sample) => roomFor(sample, 11) < step);
    return { title: null, labelAngle: fits ? 0 : step < 20 ? -90 : -40, labelLimit: LABEL_LIMIT, labelPadding: 4 };
  }

  #cells(rows: readonly number[]): { name: string; sample: string; value: number }[] {
    const names = distinctLabels(rows.map((row) => this.table.names[row]));
    return rows.flatMap((row, index) =>
      this.samples.map((sample, column) => ({ name: names[index], sample, value: this.table.columns[column][row] })),
    );
  }
}

interface LogarithmicChannel {
  field: string;
  type: 'quantitative';
  scale: { domain: [number, number]; nice: false; zero: false };
  axis: { title: string; titleLimit: number; values: number[]; tickCount: number; labelExpr: string; grid: true };
}

/** For a field that holds log10(1 + count), which gives 0 a place. The labels are counts. */
function logarithmic(field: string, title: string, least: number, most: number): LogarithmicChannel {
  const all = [0, ...halfDecades(most)];
  const spanned = all.slice(all.findLastIndex((tick) => tick <= least));
  const ticks = spanned.length <= 7 ? spanned : spanned.filter((tick) => /^(0|10+)$/.test(String(tick)));
  const place = (count: number): number => log10(1 + count);
  const values = ticks.map(place);
  return {
    field,
    type: 'quantitative',
    scale: { domain: [place(spanned[0]), place(spanned.at(-1)!)], nice: false, zero: false },
    axis: {
      title,
      titleLimit: 400,
      values,
      tickCount: 30,
      labelExpr: "format(round(pow(10, datum.value) - 1), '~s')",
      grid: true,
    },
  };
}

/** A chart would merge two names that read the same, and vega cannot keep a name that every object has, such as `constructor`. */
function distinctLabels(names: readonly string[]): string[] {
  const taken = new Set(Object.getOwnPropertyNames(Object.prototype));
  return names.map((name) => {
    let label = onOneLine(name);
    while (taken.has(label)) label += ' ';
    taken.add(label);
    return label;
  });
}
