// A count table -> its heatmap, the heatmap's legend, its line plot and its scatter plots.
import type { TopLevelSpec } from 'vega-lite';
import type { CountTable } from '../../../formats/miro/count-table.js';
import { chartSvg } from '../../../formats/figures/chart.js';
import { messagePage } from '../../../formats/figures/drawing.js';
import { ExpressionCharts, LINES_IN_A_PLOT } from './expression-charts.js';
import { writePdf, type PdfOptions } from '../../../formats/figures/pdf.js';

const HEATMAP_ROWS_ON_A_PAGE = 50;

export interface PlotOptions extends PdfOptions {
  /** What the numbers are. */
  readonly unit: string;
  /** How many miRNAs the heatmap and the line plot show. */
  readonly most: number;
}

/** `outputs` are in the order of `plotFiles`. */
export async function writeExpressionPdfs(
  table: CountTable,
  outputs: readonly string[],
  options: PlotOptions,
): Promise<void> {
  const { unit, most } = options;
  const charts = new ExpressionCharts(table, unit, most);
  const { shown } = charts;

  function* byRank(size: number, chart: (rows: number[]) => TopLevelSpec): Generator<Promise<string>> {
    for (let first = 0; first < shown.length; first += size) {
      const rows = shown.slice(first, first + size);
      const ranks = `Numbers ${first + 1} to ${first + rows.length} by abundance, of ${charts.rows.length} with reads`;
      yield titled(chart(rows), unit, ranks);
    }
  }
  function* legend(): Generator<Promise<string>> {
    yield titled(charts.heatmapLegend(), unit, 'The colours of the heatmap');
  }
  function* scatterPlots(): Generator<Promise<string>> {
    const method = "Pearson's r of log(1 + value)";
    if (charts.samples.length > 2) yield titled(charts.correlationMatrix(), unit, method);
    for (const pair of charts.pairs)
      yield titled(charts.scatterPlot(...pair, 360), unit, `${charts.correlationText(...pair)} (${method})`);
  }

  const documents = [
    byRank(HEATMAP_ROWS_ON_A_PAGE, (rows) => charts.heatmap(rows)),
    legend(),
    byRank(LINES_IN_A_PLOT, (rows) => charts.linePlot(rows)),
    scatterPlots(),
  ];
  const notes = new Set<string>();
  for (const [index, output] of outputs.entries()) {
    const pages = shown.length > 0 ? documents[index] : [messagePage('No read was counted.')];
    await writePdf(output, pages, { ...options, note: (text) => notes.add(text) });
  }
  for (const text of [...notes].slice(0, 1)) options.note(text);
}

function titled(spec: TopLevelSpec, text: string, subtitle: string): Promise<string> {
  return chartSvg({ ...spec, title: { text, subtitle, subtitleColor: '#55616e', subtitleFontSize: 10, offset: 10 } });
}
