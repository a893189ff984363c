// Files of hits -> MIRO's table of clusters.
import { appendClusterFigures, CLUSTER_HEADINGS } from '../../formats/miro/cluster-table.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { sum } from '../../formats/io/sum.js';
import { cellText } from '../../formats/io/table-text.js';
import { Cluster } from './cluster.js';
import { HitFilter, type HitLimits } from './hit-filter.js';
import { withSortedHits, type HitCursor, type HitGroup } from './sorted-hits.js';
import { WindowSweep } from './window-sweep.js';

/** Null is no limit. */
export type ClusterLimits = {
  readonly threshold: number;
  readonly leastReads: number | null;
  readonly leastSpan: number | null;
  readonly mostSpan: number | null;
  readonly most5Smear: number | null;
  readonly most3Smear: number | null;
  /** Null goes by the coverage of each base. */
  readonly window: { readonly width: number; readonly step: number } | null;
};

export interface ClusteringOptions extends HitLimits, ClusterLimits {
  readonly inputs: readonly string[];
  readonly output: string;
  /** A folder for the sorted hits. */
  readonly temporary: string;
}

/** In the order of the tests. A cluster is counted under the first that it fails. */
const FATES = [
  'Left out, too few reads',
  'Left out, too short',
  'Left out, too long',
  "Left out, 5' smear",
  "Left out, 3' smear",
  'Reported',
];
const REPORTED = FATES.length - 1;

/** Gives the statistics, for a log. */
export function clusterHits(options: ClusteringOptions): Promise<string> {
  const filter = new HitFilter(options);
  return withSortedHits({ ...options, filter, purpose: 'clusters' }, (groups, newCursor) =>
    FileWriter.to([options.output], (table) => {
      const clustering = new Clustering(options, table, newCursor);
      for (const group of groups) clustering.add(group);
      const { threshold, window } = options;
      const rule = `${threshold} reads ${window ? `in a window of ${window.width} bases, moved by ${window.step}` : 'on a base'}`;
      const lines = [`Threshold: ${rule}`, '', ...filter.account(), '', ...clustering.account(filter.usedReads)];
      return `CLUSTER STATISTICS:\n${lines.join('\n')}\n`;
    }),
  );
}

class Clustering {
  readonly #hits: HitCursor;
  readonly #cluster: Cluster;
  readonly #sweep: WindowSweep;
  readonly #clusters = new Float64Array(FATES.length);
  /** Each read once, though it may be in several clusters; and the sum of the table's counts. */
  readonly #reads = { clustered: 0, reported: 0, listed: 0 };
  #isReverse = false;
  #place = Buffer.alloc(0);
  /** The stretch that is growing. There is none while its start is 0. */
  #start = 0;
  #end = 0;

  constructor(
    private readonly limits: ClusterLimits,
    private readonly table: FileWriter,
    newCursor: () => HitCursor,
  ) {
    const { threshold } = limits;
    const { width, step } = limits.window ?? { width: 1, step: 1 };
    this.#hits = newCursor();
    this.#cluster = new Cluster(newCursor());
    this.#sweep = new WindowSweep(width, step, (first, last, reads) => {
      if (reads < threshold) return;
      if (first * step > this.#end) this.#endStretch();
      this.#start ||= first * step + 1;
      this.#end = last * step + width;
    });
    table.text(CLUSTER_HEADINGS);
  }

  add(group: HitGroup): void {
    const hits = this.#hits;
    this.#isReverse = group.isReverse;
    this.#place = Buffer.from(`${cellText(group.reference)}\t${group.isReverse ? 'R' : 'F'}`);
    this.#cluster.enter(group);
    for (hits.enter(group); hits.next();) this.#sweep.add(hits.start, hits.end, hits.count);
    this.#sweep.finish();
    this.#endStretch();
  }

  account(usedReads: number): string[] {
    const { clustered, reported, listed } = this.#reads;
    return [
      `Clusters found: ${sum(this.#clusters)}`,
      ...FATES.map((label, fate) => `${label}: ${this.#clusters[fate]}`),
      '',
      `Reads below the threshold: ${usedReads - clustered}`,
      `Reads only in clusters that are left out: ${clustered - reported}`,
      `Reads in reported clusters: ${reported}`,
      `Reads counted again in a further cluster: ${listed - reported}`,
    ];
  }

  #endStretch(): void {
    if (this.#start === 0) return;
    const cluster = this.#cluster;
    cluster.gather(this.#start, this.#end);
    this.#start = this.#end = 0;
    this.#reads.clustered += cluster.newReads;
    const fate = this.#fateOf(cluster);
    if (fate === REPORTED) this.#report(cluster);
    this.#clusters[fate]++;
  }

  #fateOf({ reads, start, end, starts, ends }: Cluster): number {
    const { leastReads, leastSpan, mostSpan, most5Smear, most3Smear } = this.limits;
    if (reads < (leastReads ?? 0)) return 0;
    if (end - start + 1 < (leastSpan ?? 0)) return 1;
    if (mostSpan !== null && end - start + 1 > mostSpan) return 2;
    if (most5Smear !== null && (this.#isReverse ? ends : starts).deviation > most5Smear) return 3;
    return most3Smear !== null && (this.#isReverse ? starts : ends).deviation > most3Smear ? 4 : REPORTED;
  }

  #report(cluster: Cluster): void {
    const { table } = this;
    const sequence = cluster.representative();
    table.text(this.limits.window ? 'window_' : 'overl_');
    table.number(this.#clusters[REPORTED]);
    appendClusterFigures(table, cluster, this.#place);
    table.span(sequence.bytes, 0, sequence.length);
    table.endLine();
    this.#reads.reported += cluster.unreportedReads;
    this.#reads.listed += cluster.reads;
    cluster.markReported();
  }
}
