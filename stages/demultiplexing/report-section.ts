// The part of report.html that shows how each lane was split. It is drawn from Stats.json.
import { readFileSync } from 'node:fs';
import { markup, type Markup } from '../../formats/figures/markup.js';
import { table, type ReportSection } from '../../formats/figures/section.js';
import { percent } from './check-lane.js';
import { withCommas } from './counts.js';
import type { Stats } from './statistics.js';

const SHOWN_BARCODES = 10;
/** A lane with more samples is folded away. */
const MOST_OPEN_SAMPLES = 24;

export function demultiplexingSection(statsFile: string): ReportSection {
  const stats = JSON.parse(readFileSync(statsFile, 'utf8')) as Stats;
  return {
    id: 'demultiplexing',
    title: 'Demultiplexing',
    lead: "How each lane's clusters were shared among its samples by their indexes. An unknown barcode that is as common as a sample's most likely comes from a mistake in the sheet.",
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
  const rows = [...DemuxResults, ...rest].map(({ SampleName, IndexMetrics, NumberReads, Yield, ReadMetrics }) => {
    const exact = IndexMetrics?.reduce((sum, { MismatchCounts }) => sum + MismatchCounts[0], 0);
    const q30 = ReadMetrics.reduce((sum, { YieldQ30 }) => sum + YieldQ30, 0);
    const indexes = IndexMetrics?.map(({ IndexSequence }) => IndexSequence).join(', ');
    return [
      SampleName,
      indexes,
      withCommas(NumberReads),
      percent(NumberReads, passing),
      exact !== undefined && percent(exact, NumberReads),
      percent(q30, Yield),
    ];
  });
  const { Barcodes, LikelyCauses } = UnknownBarcodes[place];
  const unknown = Object.entries(Barcodes)
    .slice(0, SHOWN_BARCODES)
    .map(([barcode, clusters]) => [barcode, LikelyCauses[barcode], withCommas(clusters), percent(clusters, passing)]);
  const samples = table(['Sample', 'Index', 'Clusters', 'Share', 'Exact index', 'Bases of Q30'], rows, 2);
  const sizes = DemuxResults.map(({ NumberReads }) => NumberReads);
  const range = `${sizes.length} samples, with ${withCommas(Math.min(...sizes))} to ${withCommas(Math.max(...sizes))} clusters each`;
  const notices = Notices[place].Messages.filter((text) => !text.startsWith('warning: ')).map(
    (text) => markup` Note: ${text}.`,
  );
  return markup`<h3>Lane ${LaneNumber}</h3>
<p>${withCommas(passing)} of ${withCommas(TotalClustersRaw)} clusters passed the filter, and ${percent(Undetermined?.NumberReads ?? 0, passing)} of those match no sample.${notices}</p>
${sizes.length > MOST_OPEN_SAMPLES ? markup`<details><summary>${range}</summary>${samples}</details>` : samples}
${unknown.length > 0 && table(['Unknown barcode', 'Likely cause', 'Clusters', 'Share'], unknown, 2)}`;
}
