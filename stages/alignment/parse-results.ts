// Columns from the alignment text that a user's rule wrote in place of a built-in one, so that later steps go by it.
import { DELETION, edit, HITS, HitsBuilder, INSERTION, MISMATCH, NO_BASE } from '../../formats/alignments/hits.js';
import { AMBIGUOUS, GAPPED, PLACEMENTS, PlacementsBuilder } from '../../formats/alignments/placements.js';
import { PROPER_PAIR, REVERSE } from '../../formats/alignments/placements.js';
import {
  parseExtended,
  parseResult,
  resultParser,
  type ReadPlace,
  type ResultFormat,
} from '../../formats/alignments/result-text.js';
import { elandName, EntryFinder } from '../../formats/genome/entry-names.js';
import { ColumnFile, writeColumnFile } from '../../formats/io/column-file.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { READS } from '../../formats/reads/read-block.js';
import { BASE_CODE } from '../../formats/reads/read.js';
import type { Genome } from '../genome/genome.js';
import { addMismatches, facingBases } from './places.js';

export interface ParsedTile {
  /** A line for each read. */
  readonly text: string;
  readonly reads: string;
  readonly genome: Genome;
  readonly output: string;
}

export function parseHits(
  tile: ParsedTile,
  format: 'eland_result' | 'eland_extended',
  seedLength: number,
): Promise<void> {
  const { genome } = tile;
  const finder = new EntryFinder(genome.entries.map(elandName));
  const hits = new HitsBuilder();
  return writeColumnFile(tile.output, HITS, async (writer) => {
    await forEachLine(tile, (lines) => (bases) => {
      const { status, counts, sites } =
        format === 'eland_result' ? parseResult(lines, finder, bases.length) : parseExtended(lines, finder);
      hits.addRead(status);
      for (const count of counts) hits.addCount(count);
      for (const site of sites) {
        const facing = facingBases(genome, site, bases.length);
        const differs = (letter: number, at: number): boolean =>
          BASE_CODE[letter] < 4 && BASE_CODE[letter] !== facing[at];
        hits.addHit(
          site.entry,
          site.offset,
          Number(site.isReverse),
          bases.subarray(0, seedLength).filter(differs).length,
        );
        addMismatches(hits, genome, site, bases, 0, bases.length);
      }
      writer.drainIfFull(hits);
    });
    writer.write(hits);
    return { seedLength };
  });
}

/** From `_eland_result.txt`, `_export.txt` or `_gem.map`. */
export function parsePlacements(tile: ParsedTile, format: ResultFormat): Promise<void> {
  const { genome } = tile;
  const placements = new PlacementsBuilder();
  return writeColumnFile(tile.output, PLACEMENTS, async (writer) => {
    await forEachLine(tile, (lines) => {
      const parse = resultParser(format, genome.entries, lines);
      return (bases) => {
        const place = parse(bases.length);
        if (typeof place === 'string') placements.addUnplaced(place === 'ambiguous');
        else {
          const { entry, offset, isReverse, mappingQuality, operations, score = 0, pairScore = 0 } = place;
          const { length } = genome.entries[entry];
          if (!(offset > -bases.length && offset < length)) throw lines.error('the position is outside its reference');
          if (operations && lengthOf(operations, 'MI') !== bases.length)
            throw lines.error(`the edits are not those of a read of ${bases.length} bases`);
          const tie = format === 'map' && mappingQuality === 0 ? AMBIGUOUS : 0;
          const flags = tie | (isReverse ? REVERSE : 0) | (operations ? GAPPED : 0) | (pairScore > 0 ? PROPER_PAIR : 0);
          placements.addPlaced(flags, entry, offset, bases.length, length);
          placements.setScores(mappingQuality, score, pairScore);
          if (operations) addGappedEdits(placements, genome, place, bases);
          else addMismatches(placements, genome, place, bases, 0, bases.length);
        }
        writer.drainIfFull(placements);
      };
    });
    writer.write(placements);
    return { hasScores: format === 'export' };
  });
}

/** Calls a listener with each read's bases, while the reader is at its line. */
function forEachLine(
  { text, reads }: ParsedTile,
  listenerOf: (lines: LineReader) => (bases: Uint8Array) => void,
): Promise<void> {
  return LineReader.over([text], async (lines) => {
    const listener = listenerOf(lines);
    const file = new ColumnFile(reads, READS);
    for (const { count, bases, starts } of file) {
      for (let read = 0; read < count; read++) {
        if (!(lines.next() || (await lines.more()))) throw lines.endedBefore(file);
        listener(bases.subarray(starts[read], starts[read + 1]));
      }
    }
    if (await lines.more()) throw lines.error(`the file goes on, but its tile has only ${file.count} clusters`);
  });
}

function lengthOf(operations: NonNullable<ReadPlace['operations']>, letters: string): number {
  return operations.reduce((sum, [length, letter]) => sum + (letters.includes(letter) ? length : 0), 0);
}

function addGappedEdits(into: PlacementsBuilder, genome: Genome, place: ReadPlace, bases: Uint8Array): void {
  const facing = facingBases(genome, place, lengthOf(place.operations!, 'MD'));
  let at = 0;
  let next = 0;
  for (const [length, letter] of place.operations!) {
    for (let step = 0; step < length; step++) {
      const base = letter === 'I' ? NO_BASE : facing[next++];
      if (letter !== 'M') into.addEdit(edit(at, letter === 'I' ? INSERTION : DELETION, base));
      else if (base === NO_BASE || base !== BASE_CODE[bases[at]]) into.addEdit(edit(at, MISMATCH, base));
      if (letter !== 'D') at++;
    }
  }
}
