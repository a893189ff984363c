// Finds the clusters that are copies of one fragment, by the rules of `samtools markdup`. Each placed read gives a small
// record that is sorted on disk by the read's 5' end, so memory holds only one bit for each cluster.
import { AT, FLAG } from '../../formats/alignments/bam/fields.js';
import type { Reference } from '../../formats/alignments/bam/header.js';
import { PLACED, REVERSE, type Placements } from '../../formats/alignments/placements.js';
import type { TileBlock } from '../../formats/alignments/tile-columns.js';
import type { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { BLOCK_READS } from '../../formats/io/column-file.js';
import { viewOf } from '../../formats/io/printing.js';
import { ScratchFile } from '../../formats/io/scratch-file.js';
import { planSlices, runFileOf, RunSorter } from '../../formats/io/sorting/sorted-runs.js';
import type { KeyOf, Run, RunFile } from '../../formats/io/sorting/sorted-runs.js';
import type { Team } from '../../formats/io/team/team.js';
import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import { cutIntoPieces, piecePrinter, type LanePieces, type LaneTile } from './lane-pieces.js';

/** A record is its size, the key of an end, what tells its fragment from others with that end, and its rank. */
const KEY = 4;
const FRAGMENT = 12;
const RANK = 20;
const RECORD_BYTES = 28;
/** In place of a fragment: a read without a placed mate; and an end of a pair, to which such a read always loses. */
const SINGLE = -1;
const END_OF_PAIR = -2;
/** A pair's fragment is its far end times 4, plus 0 if the mates face opposite ways, or else 1 or 2 for which leads. */
const LAYOUTS = 4;
/** A rank is the sum of qualities times this, plus a number that falls from the first cluster to the last. */
const CLUSTERS = 2 ** 32;
const LEAST_COUNTED_QUALITY = 15;
/** Room on both sides of an entry for clipped bases. */
const MARGIN = 2 ** 16;
/** Of reads. Their records take about a tenth of that. */
const PIECE_BYTES = 64 << 20;
const MARK_BYTES = 1 << 12;
const MARKS_PER_SLICE = 2048;

const keyOf: KeyOf = (records, start) => records.getFloat64(start + KEY, true);

interface NumberedTile extends LaneTile {
  readonly number: number;
}

interface EndsJob {
  readonly file: RunFile;
  readonly pieces: LanePieces<NumberedTile>;
  readonly entryStarts: Float64Array;
}

/** Gives a bit for each cluster of each tile, in shared memory. Of the copies with the best qualities, the first is kept. */
export async function findDuplicates(
  tiles: readonly LaneTile[],
  references: readonly Reference[],
  team: Team,
  scratchFolder: string,
  pieceBytes = PIECE_BYTES,
): Promise<Uint8Array[]> {
  const pieces = cutIntoPieces(
    tiles.map((tile, number) => ({ ...tile, number })),
    () => pieceBytes,
  );
  const firstBytes = pieces.firstBlocks.map((block) => (block * BLOCK_READS) / 8);
  if (8 * firstBytes.at(-1)! > CLUSTERS)
    throw new Error('duplicates cannot be marked in a sample of more than 4 billion clusters');
  const bits = new Uint8Array(new SharedArrayBuffer(firstBytes.at(-1) ?? 0));
  const scratch = new ScratchFile(scratchFolder);
  try {
    const job = { file: runFileOf(scratch.descriptor), pieces, entryStarts: entryStartsOf(references) };
    const runs: Run[] = [];
    await team.inOrder({ module: import.meta.url, work: sortEnds, job, pieces: pieces.count }, ({ run }) =>
      runs.push(run),
    );
    const filled = runs.filter(({ marks }) => marks.length > 0);
    const slices = planSlices(filled, MARKS_PER_SLICE);
    const sorter = new RunSorter(job.file, keyOf);
    const contest = new Contest(bits);
    for (let slice = 0; slice < slices.count; slice++)
      sorter.readSlice(slices, slice, 1 << 16, (batch) => contest.add(viewOf(batch)));
    contest.endPlace();
  } finally {
    scratch.close();
  }
  return tiles.map((_, tile) => bits.subarray(firstBytes[tile], firstBytes[tile + 1]));
}

/** Sets the flag in the placed records of a tile's block, which lie in the order of its clusters from `start` on. */
export function flagDuplicates(records: ByteBuffer, start: number, bits: Uint8Array, block: number): void {
  const view = viewOf(records.view());
  for (let at = start, cluster = block * BLOCK_READS; at < records.length; at += 4 + view.getInt32(at, true)) {
    const flags = view.getUint16(at + AT.flags, true);
    if (bits[cluster >>> 3] & (1 << (cluster & 7)) && !(flags & FLAG.unmapped))
      view.setUint16(at + AT.flags, flags | FLAG.duplicate, true);
    if (!(flags & FLAG.first)) cluster++;
  }
}

export function sortEnds({ file, pieces, entryStarts }: EndsJob): (piece: number) => { run: Run; bytes?: never } {
  const sorter = new RunSorter(file, keyOf);
  const print = piecePrinter(pieces, ({ number }, { scales }) => {
    const printer = new EndPrinter(sorter.records, entryStarts, scales.map(countedScores));
    return (block, index) => printer.print(block, (pieces.firstBlocks[number] + index) * BLOCK_READS);
  });
  return (piece) => {
    print(piece);
    return { run: sorter.writeRun(MARK_BYTES) };
  };
}

function entryStartsOf(references: readonly Reference[]): Float64Array {
  let next = MARGIN;
  return Float64Array.from(references, ({ length }) => (next += length + MARGIN) - length - MARGIN);
}

/** By character. Where there are no qualities, the longest copy is the best. */
function countedScores(scale: QualityScale | undefined): Int16Array {
  if (!scale) return new Int16Array(256).fill(1);
  return scoreTable(scale, 'phred33').map((score) => (score >= LEAST_COUNTED_QUALITY ? score : 0));
}

/** Places are counted through the whole genome, and clipped bases count as if they were aligned. */
class EndPrinter {
  #view!: DataView;

  constructor(
    private readonly out: ByteBuffer,
    private readonly entryStarts: Float64Array,
    private readonly scores: readonly Int16Array[],
  ) {}

  print(block: TileBlock, firstCluster: number): void {
    const { count, passed, placements } = block;
    const first = placements[0];
    const second = placements.at(1);
    this.#view = viewOf(this.out.reserve(3 * RECORD_BYTES * count));
    for (let read = 0; read < count; read++) {
      const isFirstPlaced = first.flags[read] & PLACED;
      const isSecondPlaced = second !== undefined && second.flags[read] & PLACED;
      if (!passed[read] || !(isFirstPlaced || isSecondPlaced)) continue;
      const score =
        (isFirstPlaced ? this.#score(block, 0, read) : 0) + (isSecondPlaced ? this.#score(block, 1, read) : 0);
      const rank = (score + 1) * CLUSTERS - 1 - (firstCluster + read);
      if (isFirstPlaced && isSecondPlaced) this.#addPair(first, second, read, rank);
      else this.#add(this.#fivePrimeKey(isFirstPlaced ? first : second!, read), SINGLE, rank);
    }
  }

  #addPair(first: Placements, second: Placements, read: number, rank: number): void {
    const isReverse = (first.flags[read] & REVERSE) !== 0;
    const firstKey = this.#fivePrimeKey(first, read);
    const secondKey = this.#fivePrimeKey(second, read);
    if ((first.flags[read] ^ second.flags[read]) & REVERSE) {
      const reverseKey = isReverse ? firstKey : secondKey;
      this.#add(isReverse ? secondKey : firstKey, LAYOUTS * reverseKey, rank);
      return this.#add(reverseKey, END_OF_PAIR, 0);
    }
    // Mates on one strand are compared by their outer ends, of which only one is a 5' end.
    const isFirstLeft = firstKey <= secondKey;
    const start = this.#start(isFirstLeft ? first : second, read);
    const end = this.#end(isFirstLeft ? second : first, read);
    this.#add(2 * start, LAYOUTS * end + (isFirstLeft === isReverse ? 1 : 2), rank);
    this.#add(firstKey, END_OF_PAIR, 0);
    this.#add(secondKey, END_OF_PAIR, 0);
  }

  #start({ entry, position, clipLeft }: Placements, read: number): number {
    return this.entryStarts[entry[read]] + position[read] - clipLeft[read];
  }

  #end({ entry, position, span, clipRight }: Placements, read: number): number {
    return this.entryStarts[entry[read]] + position[read] + span[read] + clipRight[read];
  }

  /** Twice the place, plus 1 on the reverse strand. */
  #fivePrimeKey(places: Placements, read: number): number {
    return places.flags[read] & REVERSE ? 2 * this.#end(places, read) + 1 : 2 * this.#start(places, read);
  }

  #score({ reads }: TileBlock, segment: number, read: number): number {
    const { qualities, starts } = reads[segment];
    const scores = this.scores[segment];
    let score = 0;
    for (let at = starts[read], end = starts[read + 1]; at < end; at++) score += scores[qualities[at] | 0];
    return score;
  }

  #add(key: number, fragment: number, rank: number): void {
    const view = this.#view;
    const at = this.out.length;
    view.setInt32(at, RECORD_BYTES - 4, true);
    view.setFloat64(at + KEY, key, true);
    view.setFloat64(at + FRAGMENT, fragment, true);
    view.setFloat64(at + RANK, rank, true);
    this.out.length += RECORD_BYTES;
  }
}

/** Takes records in the order of their keys, holds the best rank of each fragment at one key, and marks all that lose. */
class Contest {
  #key = -1;
  #hasEndOfPair = false;
  /** A rank of -1 is none. */
  #single = -1;
  /** Most keys have one fragment, which spares them the map. */
  #firstFragment = -1;
  #firstRank = -1;
  readonly #otherRanks = new Map<number, number>();

  constructor(private readonly bits: Uint8Array) {}

  add(records: DataView): void {
    for (let at = 0; at < records.byteLength; at += RECORD_BYTES) {
      const key = keyOf(records, at);
      const fragment = records.getFloat64(at + FRAGMENT, true);
      const rank = records.getFloat64(at + RANK, true);
      if (key !== this.#key) this.endPlace();
      this.#key = key;
      if (fragment === END_OF_PAIR || fragment % LAYOUTS === 0) this.#hasEndOfPair = true;
      if (fragment === END_OF_PAIR) continue;
      if (fragment === SINGLE) this.#single = this.#winner(this.#single, rank);
      else if (this.#firstRank < 0 || fragment === this.#firstFragment) {
        this.#firstFragment = fragment;
        this.#firstRank = this.#winner(this.#firstRank, rank);
      } else this.#otherRanks.set(fragment, this.#winner(this.#otherRanks.get(fragment) ?? -1, rank));
    }
  }

  endPlace(): void {
    if (this.#hasEndOfPair) this.#winner(this.#single, Infinity);
    this.#hasEndOfPair = false;
    this.#single = this.#firstRank = -1;
    if (this.#otherRanks.size > 0) this.#otherRanks.clear();
  }

  #winner(one: number, other: number): number {
    const loser = Math.min(one, other);
    if (loser >= 0) {
      const cluster = CLUSTERS - 1 - (loser % CLUSTERS);
      this.bits[cluster >>> 3] |= 1 << (cluster & 7);
    }
    return Math.max(one, other);
  }
}
