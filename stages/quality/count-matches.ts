import { LineReader } from '../../formats/io/line-reader.js';
import { parsePassFlag } from '../../formats/reads/pass-flags.js';
import { errorTotals, information, readScore, type TileScore } from '../../formats/alignments/score.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import { sum } from '../../formats/io/sum.js';
import { resultParsers, type ReadPlace, type ResultFormat } from '../sequence-export/read-places.js';
import { layoutOf, LONGEST_INSERT } from '../alignment/pairing/insert-size.js';
import type { AlignedTile } from '../alignment/pairing/scored-tile.js';
import type { Genome } from '../genome/genome.js';
import type { ErrorCounts, Placement, ReadMatches } from '../reports/statistics/counts.js';
import { CoverageBins } from '../reports/statistics/coverage-bins.js';

/** The little that the reports need of a read's `_score.txt` and `_rescore.txt`. */
export async function countErrors(scorePath: string, rescorePath: string): Promise<ReadMatches> {
  const [score, rescore] = [await readScore(scorePath), await readScore(rescorePath)];
  return { outcomes: rescore.outcomes!, raw: errorCounts(score), filtered: errorCounts(rescore) };
}

function errorCounts({ cycles, uniqueAlignments, totalScore }: TileScore): ErrorCounts {
  const totals = cycles.map((cycle) => errorTotals([cycle]));
  return {
    aligned: uniqueAlignments,
    totalScore,
    perfectEquivalent: Number((sum(cycles.map(information)) / (cycles.length || 1)).toFixed(2)),
    bases: totals.map(({ bases, blanks }) => bases - blanks),
    errors: totals.map(({ errors }) => errors),
    within: cycles.flatMap(({ atMostErrors }) => atMostErrors),
  };
}

/** Coverage, and for pairs insert sizes, of the reads that pass and are placed uniquely. */
export function countPlaces(tile: AlignedTile, format: ResultFormat, { entries }: Genome): Promise<Placement> {
  return LineReader.over([tile.passFlags, ...tile.reads, ...tile.results], async (flags, ...others) => {
    const reads: TileReads[] = [];
    for (const lines of others.slice(0, tile.reads.length)) reads.push(await TileReads.open(lines));
    const parsers = others.slice(reads.length).map(resultParsers(format, entries));
    const bins = new CoverageBins(entries);
    const inserts: Record<number, number> = {};
    const places = reads.map((): ReadPlace | undefined => undefined);
    const lengths = reads.map(() => 0);
    while (flags.next() || (await flags.more())) {
      for (const lines of others) if (!(lines.next() || (await lines.more()))) throw lines.endedBefore(flags);
      if (!parsePassFlag(flags)) continue;
      for (let read = 0; read < reads.length; read++) {
        reads[read].split();
        lengths[read] = reads[read].basesEnd - reads[read].nameEnd - 1;
        const place = parsers[read](lengths[read]);
        const isUnique = typeof place !== 'string' && (format !== 'map' || place.mappingQuality > 0);
        places[read] = isUnique ? place : undefined;
        if (isUnique) bins.add(place.entry, place.offset, lengths[read]);
      }
      const layout = places[0] && places[1] && layoutOf(places[0], lengths[0], places[1], lengths[1]);
      if (layout && layout.insert <= LONGEST_INSERT) inserts[layout.insert] = (inserts[layout.insert] ?? 0) + 1;
    }
    return { ...bins.counts(), ...(reads.length > 1 && { inserts }) };
  });
}
