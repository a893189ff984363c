// The count tables of one reference, in report.html.
import { readCountTable, type CountTable } from '../../../formats/miro/count-table.js';
import { markup, type Markup } from '../../../formats/figures/markup.js';
import { drawnFigure, row, table, type ReportSection } from '../../../formats/figures/section.js';
import { withCommas } from '../../../formats/figures/colour-scale.js';
import { ExpressionCharts, LINES_IN_A_PLOT } from '../figures/expression-charts.js';
import { TABLE_KINDS, UNITS, type TableKind } from '../figures/plot-files.js';
import { withShare } from './read-sections.js';

// The PDFs have more.
const [MOST_ROWS, MOST_SCATTER_PLOTS] = [20, 6];

export type ReportedReference = {
  readonly name: string;
  /** As seen from the page. */
  readonly folder: string;
  /** Those in the folder. */
  readonly pdfs: readonly string[];
};

/** `tables` are in the order of `TABLE_KINDS`. */
export async function expressionSection(
  reference: ReportedReference,
  summary: string,
  tables: readonly string[],
): Promise<Pick<ReportSection, 'lead' | 'body'>> {
  const fates = await readCountTable(summary);
  const fateRows = fates.names.map((sample, index) => {
    const [mapped, ...parts] = fates.columns.map((column) => column[index]);
    return [sample, withCommas(mapped), ...parts.map((part) => withShare(part, mapped))];
  });
  const body = [table(['Sample', ...fates.samples], fateRows)];
  for (const [index, kind] of TABLE_KINDS.entries())
    body.push(tablePart(await readCountTable(tables[index]), kind, reference));
  const requested = reference.pdfs.filter((name) => !name.includes('_'));
  return {
    lead: markup`Reads on ${reference.name}, counted for each row of the tables. ${links(reference, ['summary.tsv', ...requested])}`,
    body,
  };
}

function links({ folder }: ReportedReference, names: readonly string[]): Markup {
  const anchors = names.map(
    (name, index) => markup`${index > 0 && ', '}<a href="${encodeURI(`${folder}/${name}`)}">${name}</a>`,
  );
  return markup`Files: ${anchors}.`;
}

function tablePart(counts: CountTable, kind: TableKind, reference: ReportedReference): Markup {
  const charts = new ExpressionCharts(counts, UNITS[kind], MOST_ROWS);
  const { shown, rows, pairs } = charts;
  const files = links(reference, [`${kind}.tsv`, ...reference.pdfs.filter((name) => name.startsWith(`${kind}_`))]);
  const body = [
    markup`<p>${withCommas(rows.length)} of ${withCommas(counts.names.length)} rows have reads. ${files}</p>`,
  ];
  if (shown.length > 0) {
    const lines = shown.slice(0, LINES_IN_A_PLOT);
    const scatterPlots: Markup[] = [];
    for (const pair of pairs.slice(0, MOST_SCATTER_PLOTS))
      scatterPlots.push(drawnFigure(charts.correlationText(...pair), charts.scatterPlot(...pair, 240)));
    body.push(
      row([
        drawnFigure(`The ${shown.length} most abundant`, charts.heatmap(shown)),
        drawnFigure(`The ${lines.length} most abundant, from sample to sample`, charts.linePlot(lines)),
      ]),
      row([pairs.length > 1 && drawnFigure("Pearson's r of log(1 + value)", charts.correlationMatrix()), scatterPlots]),
      table(
        [counts.rowHeading, ...counts.samples],
        shown.map((index) => [counts.names[index], ...counts.columns.map((column) => withCommas(column[index]))]),
      ),
    );
  }
  // Several samples are compared best when scaled.
  const isOpen = kind === (pairs.length > 0 ? 'scaled' : 'raw');
  return markup`<details${isOpen && ' open'}><summary>${UNITS[kind]}</summary>${body}</details>\n`;
}
