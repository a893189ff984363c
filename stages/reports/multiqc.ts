// `gerald_mqc.json`: a table of lanes, as MultiQC's "custom content".
import { escapeText } from '../../formats/figures/markup.js';
import { distinctFileNames } from '../../formats/io/file-names.js';
import type { Figures } from './statistics/figures.js';
import type { JudgedRun } from './verdicts.js';

const COUNT = { format: '{:,.0f}', min: 0 };
const SHARE = { format: '{:,.1f}', suffix: '%', min: 0, max: 100, scale: 'RdYlGn' };

const COLUMNS: readonly [key: string, figure: keyof Figures, header: object][] = [
  ['clusters', 'clusters', { title: 'Clusters', ...COUNT }],
  ['clusters_pf', 'passed', { title: 'Clusters (PF)', ...COUNT }],
  ['percent_pf', 'percentPassed', { title: '% PF', ...SHARE }],
  ['yield', 'yield', { title: 'Yield (bases)', ...COUNT }],
  ['mean_quality', 'meanQuality', { title: 'Mean quality', format: '{:,.1f}', min: 0 }],
  ['percent_q30', 'percentQ30', { title: '% Q30', ...SHARE }],
  ['percent_unique', 'percentUnique', { title: '% Unique', ...SHARE }],
  ['error_rate', 'errorRate', { title: '% Error', format: '{:,.2f}', suffix: '%', min: 0, scale: 'OrRd' }],
];

export function multiqcTable(run: JudgedRun): string {
  // These are the names of the samples' other files, by which MultiQC puts its rows together.
  const sampleKeys = distinctFileNames(run.lanes.map(({ sample }) => sample ?? ''));
  const rows = run.lanes.map(({ number, isSample, sample, verdict, figures, outliers }, index): [string, object] => {
    const known = COLUMNS.filter(([, figure]) => Number.isFinite(figures[figure]));
    const ofLane = `${run.name === undefined ? '' : `${run.name.replace(/^\W|[^\w-]/g, '_')}_`}s_${number}`;
    return [
      `${isSample ? sampleKeys[index] : ofLane}${run.isPreview ? '_preview' : ''}`,
      {
        ...(sample !== null && { sample_name: asCell(sample) }),
        verdict,
        ...Object.fromEntries(known.map(([key, figure]) => [key, Number(figures[figure].toFixed(3))])),
        outlier_tiles: outliers.length,
      },
    ];
  });
  const table = {
    id: 'gerald_lanes',
    section_name: 'gerald lanes',
    description: 'Yield, quality and alignment of each lane, over the clusters that pass the filter.',
    plot_type: 'table',
    pconfig: { id: 'gerald_lanes_table', namespace: 'gerald', col1_header: 'Lane' },
    headers: {
      sample_name: { title: 'Sample', scale: false },
      verdict: { title: 'Verdict', scale: false },
      ...Object.fromEntries(COLUMNS.map(([key, , header]) => [key, header])),
      outlier_tiles: { title: 'Outlier tiles', ...COUNT, scale: 'OrRd' },
    },
    data: Object.fromEntries(rows),
  };
  return `${JSON.stringify(table, null, 2)}\n`;
}

/** MultiQC puts a cell into its page as it is, and into tab-separated files that spreadsheets open. */
function asCell(text: string): string {
  return escapeText(text).replace(/^[=+@-]/, (sign) => `&#${sign.charCodeAt(0)};`);
}
