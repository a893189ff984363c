// The charts of a count table.
import type { CountTable } from '../../../formats/miro/count-table.js';
import { PALETTE } from '../../../formats/figures/chart.js';
import { colourAt, ColourScale, withCommas } from '../../../formats/figures/colour-scale.js';
import { AXIS_INK, box, dots, FAINT_INK, INK, label, line, moved } from '../../../formats/figures/drawing.js';
import { segment, shortened, type Drawing } from '../../../formats/figures/drawing.js';
import { bottomAxis, cellGrid, columnNames, countAxis, leftAxis } from '../../../formats/figures/plot-parts.js';
import { legend, linearAxis, rowNames } from '../../../formats/figures/plot-parts.js';
import { correlation, detectedRows, logarithms } from '../table-figures.js';

const { floor, max, min, round } = Math;
/** Beyond this, the pairs would be too many to leaf through. */
const MOST_SAMPLES_ALL_PAIRED = 12;
const ROW_HEIGHT = 15;
const LINE_PLOT_HEIGHT = 260;
const BEFORE_LEGEND = 18;
const BLUES = [
  [235, 243, 251],
  [107, 174, 214],
  [8, 69, 148],
];
const CORRELATION_SHADES = 20;
const UNDEFINED_CORRELATION = '#ffffff';

/** As many lines as there are colours. */
export const LINES_IN_A_PLOT = PALETTE.length;

/** The width of a sample's column, such that 96 fit a page. */
export function columnWidth(samples: number): number {
  return max(samples > 60 ? 8 : 12, min(64, round(420 / samples)));
}

export class ExpressionCharts {
  /** The rows that have reads, most abundant first. */
  readonly rows: readonly number[];
  /** The first of them, which the heatmap and the line plot show. */
  readonly shown: readonly number[];
  readonly samples: readonly string[];
  readonly #highest: number;
  readonly #scale: ColourScale;
  readonly #logarithms: readonly Float64Array[];

  /** `unit` says what the numbers are, as in "Reads per million". */
  constructor(
    readonly table: CountTable,
    readonly unit: string,
    most: number,
  ) {
    this.rows = detectedRows(table);
    this.samples = table.samples;
    this.#logarithms = logarithms(table, this.rows);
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

  heatmap(rows: readonly number[]): Drawing {
    const { samples, table } = this;
    const width = columnWidth(samples.length);
    const colourOf = (sample: number, row: number): string =>
      this.#scale.colours[this.#scale.classOf(table.columns[sample][rows[row]])];
    return [
      cellGrid({ columns: samples.length, rows: rows.length, width, height: ROW_HEIGHT }, colourOf),
      rowNames(this.#names(rows), ROW_HEIGHT),
      columnNames(samples, width, rows.length * ROW_HEIGHT),
      moved(samples.length * width + BEFORE_LEGEND, 0, this.heatmapLegend(this.unit)),
    ];
  }

  heatmapLegend(title = ''): Drawing {
    const { labels, colours } = this.#scale;
    return legend(title, labels.map((name, level) => ({ name, colour: colours[level] })).reverse());
  }

  /** For a table of one sample. */
  barChart(rows: readonly number[], width = 420): Drawing {
    const values = rows.map((row) => this.table.columns[0][row]);
    const axis = linearAxis(this.unit, 0, max(...values));
    return [
      bottomAxis(axis, width, rows.length * ROW_HEIGHT),
      rowNames(this.#names(rows), ROW_HEIGHT),
      values.map((value, row) => {
        const end = width * axis.share(value);
        return [
          box(0, row * ROW_HEIGHT + 2, end, ROW_HEIGHT - 4, PALETTE[0]),
          label(end + 4, row * ROW_HEIGHT + 11, withCommas(value), { colour: FAINT_INK }),
        ];
      }),
    ];
  }

  linePlot(rows: readonly number[]): Drawing {
    const { samples, table } = this;
    const step = max(columnWidth(samples.length), min(110, 440 / samples.length));
    const width = step * samples.length;
    const series = rows.map((row) => table.columns.map((column) => column[row]));
    const axis = countAxis(this.unit, min(...series.flat()), max(...series.flat()));
    const isCrowded = step < 16;
    const entries = this.#names(rows).map((name, index) => ({ name, colour: PALETTE[index] }));
    return [
      leftAxis(axis, width, LINE_PLOT_HEIGHT),
      segment(0, LINE_PLOT_HEIGHT, width, LINE_PLOT_HEIGHT),
      columnNames(samples, step, LINE_PLOT_HEIGHT),
      series.map((values, index) => {
        const points = values.map(
          (value, at) => [(at + 0.5) * step, LINE_PLOT_HEIGHT * (1 - axis.share(value))] as const,
        );
        return [
          line(points, PALETTE[index], isCrowded ? 1 : 1.75),
          !isCrowded && dots(points.flat(), PALETTE[index], 6),
        ];
      }),
      moved(width + BEFORE_LEGEND, 0, legend('', entries)),
    ];
  }

  /** Dots that would fall on one point of the plot are drawn once. */
  scatterPlot(first: number, second: number, size: number): Drawing {
    const [across, up] = [first, second].map((sample) => countAxis(shortened(this.samples[sample]), 0, this.#highest));
    const scale = size * across.share(Math.E - 1);
    const isTaken = new Uint8Array((size + 1) ** 2).fill(1, 0, 1);
    const points: number[] = [];
    for (let row = 0; row < this.rows.length; row++) {
      const x = round(scale * this.#logarithms[first][row]);
      const y = round(scale * this.#logarithms[second][row]);
      if (!isTaken[x * (size + 1) + y]) points.push(x, size - y);
      isTaken[x * (size + 1) + y] = 1;
    }
    return [
      leftAxis(up, size, size),
      bottomAxis(across, size, size),
      segment(0, size, size, 0, AXIS_INK),
      dots(points, PALETTE[0], points.length > 400 ? 3 : 6),
    ];
  }

  /** As in "r = 0.982". */
  correlationText(first: number, second: number): string {
    const r = correlation(this.#logarithms[first], this.#logarithms[second]);
    return r === undefined ? 'r is undefined' : `r = ${r.toFixed(3)}`;
  }

  correlationMatrix(): Drawing {
    const { samples } = this;
    const all = this.#logarithms;
    const triangle = all.map((first, index) => all.slice(0, index + 1).map((second) => correlation(first, second)));
    const between = (first: number, second: number): number | undefined =>
      triangle[max(first, second)][min(first, second)];
    const least = triangle.flat().reduce((lowest: number, r) => min(lowest, r ?? 1), 0.9);
    const shareOf = (r: number): number => min(1, (r - least) / (1 - least));
    const shadeOf = (r: number | undefined): string =>
      r === undefined
        ? UNDEFINED_CORRELATION
        : colourAt(floor(CORRELATION_SHADES * shareOf(r)) / CORRELATION_SHADES, BLUES);
    const width = columnWidth(samples.length);
    const height = min(width, 28);
    const figureAt = (column: number, row: number): Drawing => {
      const r = between(column, row);
      if (r === undefined) return undefined;
      const style = { anchor: 'middle', colour: shareOf(r) > 0.6 ? '#ffffff' : INK } as const;
      return label((column + 0.5) * width, (row + 0.5) * height + 3, r.toFixed(2), style);
    };
    const key = [1, 0.75, 0.5, 0.25, 0].map((share) => least + share * (1 - least));
    const entries = key.map((r) => ({ name: r.toFixed(2), colour: shadeOf(r) }));
    return [
      cellGrid({ columns: samples.length, rows: samples.length, width, height }, (x, y) => shadeOf(between(x, y))),
      rowNames(samples, height),
      columnNames(samples, width, samples.length * height),
      width >= 32
        ? samples.map((_, row) => samples.map((_, column) => figureAt(column, row)))
        : moved(samples.length * width + BEFORE_LEGEND, 0, legend('r', entries)),
    ];
  }

  #names(rows: readonly number[]): string[] {
    return rows.map((row) => this.table.names[row]);
  }
}
