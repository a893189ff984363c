import { LineReader } from '../../../formats/io/line-reader.js';
import { parsePassFlag } from '../../../formats/reads/pass-flags.js';
import { likeliestScale } from '../../../formats/reads/quality-scale.js';
import { TileReads } from '../../../formats/reads/tile-reads.js';
import { parseExtended } from '../eland/eland-multi.js';
import { elandName, EntryFinder } from '../../../formats/genome/entry-names.js';
import type { Genome } from '../../genome/genome.js';
import { ReadScorer, type ScoredRead } from './scored-read.js';

/** One tile's files; `reads` and `results` have one for each read of a cluster. */
export interface AlignedTile {
  readonly passFlags: string;
  readonly reads: readonly string[];
  readonly results: readonly string[];
}

export interface ScoredCluster {
  readonly passed: boolean;
  readonly reads: readonly ScoredRead[];
  readonly scorers: readonly ReadScorer[];
}

/** Goes through a tile's clusters with their hits scored, until the listener gives false. */
export function forEachScoredCluster(
  tile: AlignedTile,
  genome: Genome,
  seedLength: number,
  listener: (cluster: ScoredCluster) => unknown,
): Promise<void> {
  const entries = new EntryFinder(genome.entries.map(elandName));
  return LineReader.over([tile.passFlags, ...tile.reads, ...tile.results], async (...readers) => {
    const files = await Promise.all(tile.reads.map((_, read) => TileReads.open(readers[1 + read])));
    const scorers = files.map(({ summary }) => new ReadScorer(genome, likeliestScale(summary.scales), seedLength));
    while (await LineReader.advanceTogether(readers)) {
      const reads = files.map((file, read) =>
        scorers[read].score(file.fields(), parseExtended(readers[1 + files.length + read], entries)),
      );
      if (listener({ passed: parsePassFlag(readers[0]), reads, scorers }) === false) return;
    }
  });
}
