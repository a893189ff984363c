// A read is a contaminant's if it has fewer mismatches there than at its best place in the reference.
import { editAt, REPEAT_MASKED, type Hits } from '../../../formats/alignments/hits.js';
import { CONTAMINANTS, writeTable } from '../../../formats/alignments/lane-tables.js';
import { AMBIGUOUS, PLACED, type Placements } from '../../../formats/alignments/placements.js';
import { TileColumns, type TileFiles } from '../../../formats/alignments/tile-columns.js';
import { BLOCK_READS, writeColumnFile } from '../../../formats/io/column-file.js';
import { cellText } from '../../../formats/io/table-text.js';
import { FLAGS, type ReadBlock } from '../../../formats/reads/read-block.js';
import type { Genome } from '../../genome/genome.js';
import { tooShort } from './align-tile.js';
import { FIRST_PASS, mismatchesOf } from './score-tables.js';
import { SiteSearch } from './site-search.js';
import { sitesOf } from './sites.js';

/** ELAND finds every seed hit with fewer. */
const UNMATCHED_MISMATCHES = 3;
const LETTER_N = 78;

export interface ContaminantOptions {
  /** With ELAND's hits, or the placements of phageAlign's first pass. */
  readonly tile: TileFiles;
  readonly contaminants: Genome;
  /** The filter's flags, less each cluster that has a contaminant's read. */
  readonly kept: string;
  /** The list of those reads. */
  readonly listing: string;
}

export async function findContaminants({ tile, contaminants, kept, listing }: ContaminantOptions): Promise<void> {
  const columns = new TileColumns(tile);
  const sites = sitesOf(contaminants, 'anywhere');
  const search = new SiteSearch(sites, FIRST_PASS);
  const longest = Math.max(...columns.reads.map(({ summary }) => summary.longest));
  if (contaminants.entries.some(({ length }) => length < longest)) throw tooShort(contaminants, longest);
  const text = (bytes: Uint8Array, start: number, end: number): string =>
    Buffer.from(bytes.subarray(start, end)).toString();
  const flags = new Uint8Array(BLOCK_READS);

  await writeTable(listing, CONTAMINANTS, [], (addRow) =>
    writeColumnFile(kept, FLAGS, (writer) => {
      for (const { count, reads, passed, hits, placements } of columns) {
        flags.set(passed.subarray(0, count));
        for (let cluster = 0; cluster < count; cluster++) {
          for (let read = 0; read < reads.length; read++) {
            const { bases, starts, names, nameStarts } = reads[read];
            const start = starts[cluster];
            const length = starts[cluster + 1] - start;
            let called = length;
            for (let at = start; at < start + length; at++) if (bases[at] === LETTER_N) called--;
            const rival =
              hits.length > 0
                ? elandMismatches(reads[read], hits[read], cluster)
                : phageMismatches(placements[read], cluster, called);
            if (rival === 0 || called === 0) continue;
            search.find({ bytes: bases, starts: [start], length, hasQualities: false }, (_, { score, site }) => {
              const mismatches = mismatchesOf(score, called);
              if (mismatches >= rival) return;
              flags[cluster] = 0;
              const name = cellText(text(names, nameStarts[cluster], nameStarts[cluster + 1]));
              const contaminant = cellText(contaminants.entries[sites.siteOf(site, length).entry].name);
              addRow(
                name,
                text(bases, start, start + length),
                passed[cluster] ? 'Y' : 'N',
                contaminant,
                mismatches,
                rival,
              );
            });
          }
        }
        writer.write({ count, passed: flags });
      }
      return null;
    }),
  );
}

function phageMismatches({ flags, score }: Placements, read: number, called: number): number {
  return flags[read] & (PLACED | AMBIGUOUS) ? mismatchesOf(score[read], called) : UNMATCHED_MISMATCHES;
}

/** The fewest that a read has in the reference: over its whole length at a listed hit, else in its seed. */
function elandMismatches({ bases, starts }: ReadBlock, hits: Hits, read: number): number {
  const { first, editStarts, edits, counts, countStarts } = hits;
  let least = Infinity;
  for (let hit = first[read]; hit < first[read + 1]; hit++) {
    let mismatches = 0;
    for (let at = editStarts[hit]; at < editStarts[hit + 1]; at++)
      if (bases[starts[read] + editAt(edits[at])] !== LETTER_N) mismatches++;
    least = Math.min(least, mismatches);
  }
  if (least < Infinity) return least;
  for (let at = countStarts[read]; at < countStarts[read + 1]; at++) if (counts[at] > 0) return at - countStarts[read];
  // A masked repeat is in the reference.
  return hits.status[read] === REPEAT_MASKED ? 0 : UNMATCHED_MISMATCHES;
}
