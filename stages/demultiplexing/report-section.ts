// The part of report.html that shows how each lane was split. It is drawn from Stats.json.
import { readFileSync } from 'node:fs';
import { markup, type Markup } from '../../formats/figures/markup.js';
import { table, type ReportSection } from '../../formats/figures/section.js';
import { percent } from './check-lane.js';
import { withCommas } from './counts.js';
import type { Stats } from './statistics.js';

const SHOWN_BARCODES = 10;
/** With more rows in all lanes together, each lane's are folded away. */
const MOST_OPEN_ROWS = 100;
const BAR_PIXELS = 120;

export function demultiplexingSection(statsFile: string): ReportSection {
  const stats = JSON.parse(readFileSync(statsFile, 'utf8')) as Stats;
  return {
    id: 'demultiplexing',
    title: 'Demultiplexing',
    lead: "How the clusters that passed the instrument's filter were shared among the samples by their indexes. The other sections count only those. An unknown barcode that is as common as a sample's most likely comes from a mistake in the sheet.",
    body: stats.ConversionResults.map((_, place) => laneTables(stats, place)),
  };
}

function laneTables({ ConversionResults, UnknownBarcodes, Notices }: Stats, place: number): Markup {
  const {
    LaneNumber,
    TotalClustersPF: passing,
    TotalClustersRaw,
    DemuxResults,
    Undetermined,
  } = ConversionResults[place];
  const rest = Undetermined ? [{ ...Undetermined, SampleName: 'Undetermined', IndexMetrics: undefined }] : [];
  const most = [...DemuxResults, ...rest].reduce((most, { NumberReads }) => Math.max(most, NumberReads), 1);
  const rows = [...DemuxResults, ...rest].map(({ SampleName, IndexMetrics, NumberReads, Yield, ReadMetrics }) => {
    const exact = IndexMetrics?.reduce((sum, { MismatchCounts }) => sum + MismatchCounts[0], 0);
    const q30 = ReadMetrics.reduce((sum, { YieldQ30 }) => sum + YieldQ30, 0);
    const indexes = IndexMetrics?.map(({ IndexSequence }) => IndexSequence).join(', ');
    return [
      SampleName,
      indexes,
      bar(NumberReads / most, SampleName === 'Undetermined'),
      withCommas(NumberReads),
      percent(NumberReads, passing),
      exact !== undefined && percent(exact, NumberReads),
      percent(q30, Yield),
    ];
  });
  const { Barcodes, LikelyCauses } = UnknownBarcodes[place];
  const unknown = Object.entries(Barcodes)
    .slice(0, SHOWN_BARCODES)
    .filter(([, clusters], rank) => clusters > 1 || rank === 0)
    .map(([barcode, clusters]) => [barcode, LikelyCauses[barcode], withCommas(clusters), percent(clusters, passing)]);
  const samples = table(['Sample', 'Index', '', 'Clusters', 'Share', 'Exact index', 'Bases ≥ Q30'], rows, 3);
  const sizes = DemuxResults.map(({ NumberReads }) => NumberReads);
  const range = `${sizes.length} samples, with ${withCommas(Math.min(...sizes))} to ${withCommas(Math.max(...sizes))} clusters each`;
  const allRows = ConversionResults.reduce((sum, lane) => sum + lane.DemuxResults.length, 0);
  const notices = Notices[place].Messages.filter((text) => !text.startsWith('warning: ')).map(
    (text) => markup` Note: ${text}.`,
  );
  return markup`<h3>Lane ${LaneNumber}</h3>
<p>${withCommas(passing)} of ${withCommas(TotalClustersRaw)} clusters passed the filter, and ${percent(Undetermined?.NumberReads ?? 0, passing)} of those match no sample.${notices}</p>
${allRows > MOST_OPEN_ROWS ? markup`<details><summary>${range}</summary>${samples}</details>` : samples}
${unknown.length > 0 && table(['Unknown barcode', 'Likely cause', 'Clusters', 'Share'], unknown, 2)}`;
}

function bar(share: number, isGrey: boolean): Markup {
  const fill = isGrey ? 'var(--faint)' : 'var(--link)';
  return markup`<svg width="${BAR_PIXELS}" height="10" aria-hidden="true"><rect width="${Math.round(BAR_PIXELS * share)}" height="10" fill="${fill}"/></svg>`;
}
