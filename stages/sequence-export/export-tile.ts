import { writeFileSync } from 'node:fs';
import { FileWriter } from '../../formats/io/file-writer.js';
import type { Genome } from '../genome/genome.js';
import { exportLine } from './export-line.js';
import type { InsertModel } from '../alignment/pairing/insert-size.js';
import { countPair, noPairCounts } from '../alignment/pairing/pair-summary.js';
import { placeAlone, placePair } from '../alignment/pairing/placement.js';
import { forEachScoredCluster, type AlignedTile } from '../alignment/pairing/scored-tile.js';

export interface ExportTileOptions {
  readonly tile: AlignedTile;
  readonly genome: Genome;
  readonly seedLength: number;
  readonly laneNumber: number;
  readonly tileNumber: number;
  /** One for each read. */
  readonly exports: readonly string[];
  readonly pairs?: { readonly model: InsertModel; readonly anomalies: string; readonly counts: string };
}

/** Writes a line for every cluster. Of pairs, those that pass the filter but are not proper are anomalies. */
export async function exportTile({
  tile,
  genome,
  seedLength,
  laneNumber,
  tileNumber,
  exports,
  pairs,
}: ExportTileOptions): Promise<void> {
  const counts = noPairCounts();
  await FileWriter.to([...exports, ...(pairs ? [pairs.anomalies] : [])], (...files) =>
    forEachScoredCluster(tile, genome, seedLength, (cluster) => {
      const { reads, passed } = cluster;
      const pair = pairs && placePair(cluster, pairs.model);
      reads.forEach((read, index) => {
        const placed = pair ? pair.mates[index] : placeAlone(read);
        const partner = pair && { number: index + 1, mate: pair.mates[1 - index], score: pair.score };
        files[index].text(exportLine({ read, placed, passed, pair: partner }, genome, laneNumber, tileNumber));
        files[index].flushIfFull();
      });
      if (!pair) return;
      countPair(counts, cluster, pair, pairs.model);
      if (!passed || pair.score > 0) return;
      const hits = reads.map(({ line }) => (line.hits === '-' ? line.status : line.hits));
      files[2].text(
        [
          `>${reads[0].name.replace(/\/1$/, '')}`,
          ...reads.map(({ bases }) => bases),
          ...reads.map(({ qualities }) => qualities),
          ...hits,
        ].join('\t'),
      );
      files[2].endLine();
    }),
  );
  if (pairs) writeFileSync(pairs.counts, `${JSON.stringify(counts)}\n`);
}
