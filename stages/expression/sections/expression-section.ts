// The count tables of one reference, in report.html.
import { withCommas } from '../../../formats/figures/colour-scale.js';
import { markup, type Content } from '../../../formats/figures/markup.js';
import { drawnFigure, row, table, type ReportSection } from '../../../formats/figures/section.js';
import { readCountTable, type CountTable } from '../../../formats/miro/count-table.js';
import { ComparisonCharts, NOTHING_TO_COMPARE } from '../figures/comparison-charts.js';
import { ExpressionCharts, LINES_IN_A_PLOT } from '../figures/expression-charts.js';
import { COMPARISON_FILES, LEAST_COMPARED_SAMPLES, TABLE_KINDS, UNITS } from '../figures/plot-files.js';
import { withShare } from './read-sections.js';

/** The PDFs have more of each. */
const MOST_ROWS = 20;
const MOST_SCATTER_PLOTS = 3;
/** Of more samples, a table of counts or a line plot is too wide to read. */
const MOST_SIDE_BY_SIDE = 12;

export type ReportedReference = {
  readonly name: string;
  /** As seen from the page. */
  readonly folder: string;
  /** Those in the folder. */
  readonly pdfs: readonly string[];
  /** Those that only some configs give. */
  readonly tables: readonly string[];
};

type Part = Pick<ReportSection, 'lead' | 'body'>;

/** `groups` has each sample's, and '' for none. Too few samples give no body. */
export function comparisonSection(raw: CountTable, groups: readonly string[]): Part {
  if (raw.samples.length < LEAST_COMPARED_SAMPLES) return { body: false };
  const charts = ComparisonCharts.of(raw, groups);
  if (!charts) return { body: markup`<p>${NOTHING_TO_COMPARE}</p>` };
  const hint = groups.every((group) => group === '') && ' To colour them, give the sample sheet a column named group.';
  const { leftOut } = charts;
  return {
    lead: markup`Samples that are alike lie close together. Both figures are of log2 of normalised counts.${hint}`,
    body: [
      leftOut.length > 0 && markup`<p>Left out for too few reads: ${leftOut.join(', ')}.</p>`,
      row([
        drawnFigure(charts.componentsTitle, charts.components()),
        drawnFigure(charts.heatmapTitle, charts.heatmap()),
      ]),
    ],
  };
}

/** `summary` and `scaled` are paths. */
export async function expressionSection(
  reference: ReportedReference,
  raw: CountTable,
  files: { readonly summary: string; readonly scaled: string },
  hasUmis: boolean,
): Promise<Part> {
  const isAlone = raw.samples.length === 1;
  // Several samples are compared best when scaled.
  const counts = isAlone ? raw : await readCountTable(files.scaled);
  const charts = new ExpressionCharts(counts, isAlone ? UNITS.raw : UNITS.scaled, MOST_ROWS);
  const seen = `${withCommas(charts.rows.length)} of the ${withCommas(counts.names.length)} rows have reads.`;
  const fates = await readCountTable(files.summary);
  const fateRows = fates.names.map((sample, index) => {
    const [mapped, ...parts] = fates.columns.map((column) => column[index]);
    return [sample, withCommas(mapped), ...parts.map((part) => withShare(part, mapped))];
  });
  return {
    lead: `The reads on ${reference.name}, counted for each row of the tables. ${seen}`,
    body: [
      charts.shown.length > 0 && abundantRows(charts, new ExpressionCharts(raw, UNITS.raw, 1)),
      folded('What became of the mapped reads', table(['Sample', ...fates.samples], fateRows)),
      markup`<h3>Files</h3>`,
      fileTable(reference, isAlone, hasUmis),
    ],
  };
}

function folded(title: string, content: Content): Content {
  return markup`<details><summary>${title}</summary>${content}</details>\n`;
}

/** Correlations are of raw counts: scaling a shallow sample widens the step from no read to one. */
function abundantRows(charts: ExpressionCharts, raw: ExpressionCharts): Content {
  const { shown, pairs, samples, table: counts } = charts;
  const title = `The ${shown.length} most abundant`;
  if (samples.length === 1) return drawnFigure(title, charts.barChart(shown));
  const isNarrow = samples.length <= MOST_SIDE_BY_SIDE;
  const lines = shown.slice(0, LINES_IN_A_PLOT);
  const rows = shown.map((index) => [
    counts.names[index],
    ...counts.columns.map((column) => withCommas(column[index])),
  ]);
  const correlations = pairs.length > 1 && drawnFigure("Pearson's r of log(1 + reads)", raw.correlationMatrix());
  return [
    row([
      drawnFigure(title, charts.heatmap(shown)),
      isNarrow && drawnFigure(`The ${lines.length} most abundant, from sample to sample`, charts.linePlot(lines)),
      isNarrow && correlations,
      pairs.length <= MOST_SCATTER_PLOTS &&
        pairs.map((pair) => drawnFigure(raw.correlationText(...pair), raw.scatterPlot(...pair, 240))),
    ]),
    !isNarrow && folded('The correlation of each pair of samples', correlations),
    folded(`${title}, in ${charts.unit.toLowerCase()}`, table([counts.rowHeading, ...samples], rows)),
  ];
}

function fileTable({ folder, pdfs, tables }: ReportedReference, isAlone: boolean, hasUmis: boolean): Content {
  const among = (names: readonly string[], pattern: RegExp): string[] => names.filter((name) => pattern.test(name));
  const kinds = TABLE_KINDS.filter((kind) => !isAlone || kind !== 'quantile');
  const parts: (readonly [title: string, names: readonly string[]])[] = [
    ['For DESeq2 and edgeR', ['counts.tsv', 'samples.tsv']],
    ['Molecules, by their UMIs', hasUmis ? among(tables, /^umi_/) : []],
    ['IsomiRs', among(tables, /^isomirs/)],
    ['Where the reads went', ['classes.tsv', 'summary.tsv']],
    ...kinds.map(
      (kind) => [UNITS[kind], [`${kind}.tsv`, ...pdfs.filter((name) => name.startsWith(`${kind}_`))]] as const,
    ),
    ['Samples compared', COMPARISON_FILES.filter((name) => pdfs.includes(name))],
    ['Chosen miRNAs', among(pdfs, /^(logos|profiles)/)],
  ];
  const link = (name: string, index: number): Content =>
    markup`${index > 0 && ', '}<a href="${encodeURI(`${folder}/${name}`)}">${name}</a>`;
  const rows = parts.filter(([, names]) => names.length > 0).map(([title, names]) => [title, names.map(link)]);
  return table(['What', `In ${folder}/`], rows, 2);
}
