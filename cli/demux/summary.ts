// A lane's reads by sample and its commonest unknown barcodes, as text.
import { percent } from '../../stages/demultiplexing/check-lane.js';
import { withCommas } from '../../stages/demultiplexing/counts.js';
import type { LaneOutcome } from '../../stages/demultiplexing/statistics.js';
import { table } from '../terminal/terminal.js';

/** A short summary shows so many of the largest samples, and as many of the smallest. */
const SHOWN_SAMPLES = 6;
const SHOWN_BARCODES = 5;

export function laneSummary(
  { plan, counts, unknown }: Pick<LaneOutcome, 'plan' | 'counts' | 'unknown'>,
  length: 'short' | 'whole',
  title = `${withCommas(counts.passing)} of ${withCommas(counts.total)} clusters passed the filter`,
): string {
  const total = counts.clusters.reduce((sum, count) => sum + count, 0);
  const amount = (count: number): string[] => [
    withCommas(count).padStart(Math.max(8, withCommas(total).length)),
    percent(count, total).padStart(6),
  ];
  const [rest, ...samples] = plan.libraries.map(({ id }, library) => ({ id, clusters: counts.clusters[library] ?? 0 }));
  const isCut = length === 'short' && samples.length > 2 * SHOWN_SAMPLES + 1;
  if (isCut) samples.sort((one, other) => other.clusters - one.clusters);
  const rows = [...samples, rest].map(({ id, clusters }) => [id, ...amount(clusters)]);
  const hidden = samples.length - 2 * SHOWN_SAMPLES;
  if (isCut) rows.splice(SHOWN_SAMPLES, hidden, [`(${hidden} more)`, '', '']);
  const barcodes = (length === 'short' ? unknown.slice(0, SHOWN_BARCODES) : unknown).map(
    ({ barcode, clusters, cause }) => [barcode, ...amount(clusters), cause],
  );
  return [
    `Lane ${plan.lane}: ${title}`,
    table([['Sample', 'Clusters', ' Share'], ...rows]),
    ...(barcodes.length > 0 ? [table([['Unknown barcode', 'Clusters', ' Share', 'Likely cause'], ...barcodes])] : []),
  ].join('\n');
}
