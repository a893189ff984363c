// A tile's reads, each beside the reference bases that it was aligned to, whichever aligner did it.
import { LineReader } from '../../formats/io/line-reader.js';
import { parsePassFlag } from '../../formats/reads/pass-flags.js';
import { skipHeader } from '../../formats/alignments/phage.js';
import { MOST_READ_BASES } from '../../formats/reads/read.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import { resultParsers, type ReadPlace, type ResultFormat } from '../sequence-export/read-places.js';
import { facingBases } from '../alignment/eland/match-descriptor.js';
import type { Genome } from '../genome/genome.js';
import { facingOnCircle } from '../alignment/phage/sites.js';

export interface PlacedTile {
  readonly reads: string;
  /** A line for each read. */
  readonly results: string;
  /** Files of pass flags. */
  readonly flags: readonly string[];
}

/** The same object is filled again for each read. */
export interface PlacedRead {
  readonly reads: TileReads;
  /** The bases are `reads.lines.bytes[start..start + length)`. */
  start: number;
  length: number;
  outcome: 'unique' | 'ambiguous' | 'unmatched';
  /** For a unique read, the base that each of its own faces: 0 to 3, or 4 for none. */
  facing: Uint8Array;
  /** For a unique read, if the aligner gives one. */
  score: number | undefined;
  readonly flags: boolean[];
}

export function forEachPlacedRead(
  tile: PlacedTile,
  format: ResultFormat,
  genome: Genome,
  listener: (read: PlacedRead) => void,
): Promise<void> {
  return LineReader.over([tile.reads, tile.results, ...tile.flags], async (lines, ...others) => {
    const reads = await TileReads.open(lines);
    if (format === 'phage') await skipHeader(others[0]);
    const parse = resultParsers(format, genome.entries)(others[0]);
    const facingAt = format === 'phage' ? facingOnCircle : facingBases;
    const read: PlacedRead = {
      reads,
      start: 0,
      length: 0,
      outcome: 'unmatched',
      facing: GAPPED,
      score: undefined,
      flags: [],
    };
    while (lines.next() || (await lines.more())) {
      for (let file = 0; file < others.length; file++) {
        const other = others[file];
        if (!(other.next() || (await other.more()))) throw other.endedBefore(lines);
        if (file > 0) read.flags[file - 1] = parsePassFlag(other);
      }
      reads.split();
      read.start = reads.nameEnd + 1;
      read.length = reads.basesEnd - read.start;
      const place = parse(read.length);
      if (typeof place === 'string') read.outcome = place;
      else if (format === 'map' && place.mappingQuality === 0) read.outcome = 'ambiguous';
      else {
        read.outcome = 'unique';
        read.score = place.score;
        read.facing = ((place.operations?.length ?? 1) > 1 ? facingOverGaps : facingAt)(genome, place, read.length);
      }
      listener(read);
    }
    for (const other of others) if (await other.more()) throw lines.endedBefore(other);
  });
}

const GAPPED = new Uint8Array(MOST_READ_BASES);

/** An inserted base faces none. */
function facingOverGaps(
  genome: Genome,
  { entry, offset, isReverse, operations = [] }: ReadPlace,
  length: number,
): Uint8Array {
  let [inRead, inEntry] = [0, offset];
  for (const [count, letter] of operations) {
    if (letter === 'M') genome.copyBases(entry, inEntry, count, GAPPED.subarray(inRead));
    if (letter === 'I') GAPPED.fill(4, inRead, inRead + count);
    if (letter !== 'D') inRead += count;
    if (letter !== 'I') inEntry += count;
  }
  const facing = GAPPED.subarray(0, length);
  return isReverse ? facing.reverse().map((base) => (base < 4 ? 3 - base : 4)) : facing;
}
