// A count table -> its heatmap, the heatmap's legend, its line plot and its scatter plots.
import type { CountTable } from '../../../formats/miro/count-table.js';
import { messagePage, page, type Drawing } from '../../../formats/figures/drawing.js';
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

  function* byRank(size: number, chart: (rows: number[]) => Drawing): Generator<Drawing> {
    for (let first = 0; first < shown.length; first += size) {
      const rows = shown.slice(first, first + size);
      const ranks = `Numbers ${first + 1} to ${first + rows.length} by abundance, of ${charts.rows.length} with reads`;
      yield page(unit, ranks, chart(rows));
    }
  }
  function* legend(): Generator<Drawing> {
    yield page(unit, 'The colours of the heatmap', charts.heatmapLegend());
  }
  function* scatterPlots(): Generator<Drawing> {
    const method = "Pearson's r of log(1 + value)";
    if (charts.samples.length > 2) yield page(unit, method, charts.correlationMatrix());
    for (const pair of charts.pairs)
      yield page(unit, `${charts.correlationText(...pair)} (${method})`, charts.scatterPlot(...pair, 360));
  }

  const documents = [
    byRank(HEATMAP_ROWS_ON_A_PAGE, (rows) => charts.heatmap(rows)),
    legend(),
    // One sample gives no line to draw.
    charts.samples.length > 1
      ? byRank(LINES_IN_A_PLOT, (rows) => charts.linePlot(rows))
      : byRank(HEATMAP_ROWS_ON_A_PAGE, (rows) => charts.barChart(rows)),
    scatterPlots(),
  ];
  const notes = new Set<string>();
  for (const [index, output] of outputs.entries()) {
    const pages = shown.length > 0 ? documents[index] : [messagePage('No read was counted.')];
    await writePdf(output, pages, { ...options, note: (text) => notes.add(text) });
  }
  for (const text of [...notes].slice(0, 1)) options.note(text);
}
