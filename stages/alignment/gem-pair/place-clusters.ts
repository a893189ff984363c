// ANALYSIS gem_pair and GEM_CLIP: from tiles of reads to their placements. Each tile estimates its insert sizes from
// a fixed sample of its own pairs, so its result depends neither on the other tiles nor on the number of threads.
import { PairLayout, PLACED, PLACEMENTS, PlacementsBuilder, REVERSE } from '../../../formats/alignments/placements.js';
import type { Orientation } from '../../../formats/alignments/placements.js';
import { TileColumns } from '../../../formats/alignments/tile-columns.js';
import { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import { BLOCK_READS, ColumnWriter, encodeBlock } from '../../../formats/io/column-file.js';
import { Team } from '../../../formats/io/team/team.js';
import type { LaneScale } from '../../../formats/reads/lane-scale.js';
import { isIndexedInPassing, type Reference } from '../../genome/reference.js';
import { LONGEST_READ, SHORTEST_READ } from '../gem/query.js';
import type { InsertLimits } from '../pairing/insert-size.js';
import { ReadBatch, type ScaledBlock } from '../read-batch.js';
import { ClusterSearch, type ClipOptions } from './cluster-search.js';
import { estimateLibrary, LONGEST_SAMPLED_INSERT, type Library } from './library.js';
import type { Outcomes } from './outcomes.js';
import { isSearchable } from './read-strands.js';

/** The sample is the first pairs of a few blocks that are spread over the tile. */
const SAMPLED_PAIRS = 2048;
const SAMPLED_BLOCKS = 4;
const LEAST_SAMPLED_QUALITY = 20;
/** A genome that is indexed in passing is read through twice for so many blocks. */
const PASSING_BLOCKS = 24;

/** The lists have a file for each read of a cluster. */
export interface ClusterFiles {
  readonly reads: readonly string[];
  readonly placements: readonly string[];
}

export interface PlacingOptions extends ClipOptions {
  readonly reference: Reference;
  readonly scales?: readonly LaneScale[];
  readonly insertLimits?: InsertLimits;
  readonly threads: number;
  readonly note: (message: string) => void;
}

/** The first `count` clusters of a block. */
interface Portion {
  readonly tile: number;
  readonly block: number;
  readonly count: number;
}

interface PlacingJob extends ClipOptions, Pick<PlacingOptions, 'reference' | 'scales'> {
  readonly tiles: readonly ClusterFiles[];
  /** By tile; none for single reads. */
  readonly libraries: readonly Library[];
  readonly pieces: readonly (readonly Portion[])[];
}

interface PlacedPiece {
  /** Encoded blocks, end to end. */
  readonly bytes: Uint8Array;
  readonly blocks: readonly { tile: number; mate: number; count: number; size: number }[];
  readonly unsearched: number;
}

/** For pairs, gives what each tile's library was found to be. */
export async function placeClusters(tiles: readonly ClusterFiles[], options: PlacingOptions): Promise<Library[]> {
  const { reference, scales, clips, mostEdits, mostIndels, threads, note } = options;
  const columns = tiles.map(({ reads }) => new TileColumns({ reads }, scales));
  const libraries = tiles[0].reads.length === 2 ? estimateLibraries(columns, options) : [];
  const portions = columns.flatMap(({ blockCount, count }, tile) =>
    Array.from({ length: blockCount }, (_, block) => portionOf(tile, block, count, BLOCK_READS)),
  );
  const size = isIndexedInPassing(reference) ? PASSING_BLOCKS : 1;
  const pieces = Array.from({ length: Math.ceil(portions.length / size) }, (_, piece) =>
    portions.slice(piece * size, (piece + 1) * size),
  );
  const job: PlacingJob = { reference, scales, clips, mostEdits, mostIndels, tiles, libraries, pieces };
  const writers = tiles.map(({ placements }) => placements.map((path) => new ColumnWriter(path, PLACEMENTS)));
  let unsearched = 0;
  const take = (piece: PlacedPiece): void => {
    let at = 0;
    for (const { tile, mate, count, size } of piece.blocks)
      writers[tile][mate].writeEncoded(piece.bytes.subarray(at, (at += size)), count);
    unsearched += piece.unsearched;
  };
  try {
    const assignment = { module: import.meta.url, work: placePieces, job, pieces: pieces.length };
    await Team.of(threads, (team) => team.inOrder(assignment, take));
    for (const writer of writers.flat()) writer.finish({ hasScores: false });
  } finally {
    for (const writer of writers.flat()) writer.close();
  }
  if (unsearched > 0)
    note(`reads shorter than ${SHORTEST_READ} or longer than ${LONGEST_READ} bases were not searched`);
  return libraries;
}

export function placePieces(job: PlacingJob): (piece: number) => PlacedPiece {
  const search = new ClusterSearch(job.reference, job);
  const columns = job.tiles.map(({ reads }) => new TileColumns({ reads }, job.scales));
  const builder = new PlacementsBuilder();
  const encoded = new ByteBuffer();
  return (piece) => {
    const portions = job.pieces[piece];
    const reads = batchesOf(columns, portions);
    const libraries = portions.flatMap(({ tile, count }) => new Array<Library>(count).fill(job.libraries[tile]));
    const outcomes = search.search(reads, (cluster) => libraries[cluster]);
    const parts: Buffer[] = [];
    const blocks = outcomes.flatMap((placed, mate) => {
      let first = 0;
      return portions.map(({ tile, count }) => {
        const size = parts.push(Buffer.from(encodeBlock(PLACEMENTS, placed.fill(builder, first, count), encoded)));
        first += count;
        return { tile, mate, count, size: parts[size - 1].length };
      });
    });
    let unsearched = 0;
    for (const batch of reads)
      for (let read = 0; read < batch.count; read++) if (!isSearchable(batch.length(read))) unsearched++;
    return { bytes: Buffer.concat(parts), blocks, unsearched };
  };
}

function portionOf(tile: number, block: number, tileCount: number, most: number): Portion {
  return { tile, block, count: Math.min(most, tileCount - block * BLOCK_READS) };
}

/** One for each read of a cluster. A tile's blocks share their arrays, so each is copied. */
function batchesOf(columns: readonly TileColumns[], portions: readonly Portion[]): ReadBatch[] {
  const blocks = portions.map(({ tile, block, count }) =>
    columns[tile].block(block).reads.map((reads, mate): ScaledBlock => {
      const starts = reads.starts.slice(0, count + 1);
      const bases = new Uint8Array(reads.bases.subarray(0, starts[count]));
      const qualities = new Uint8Array(reads.qualities.subarray(0, starts[count]));
      return { reads: { ...reads, count, starts, bases, qualities }, scale: columns[tile].scales[mate] };
    }),
  );
  return columns[0].reads.map((_, mate) => new ReadBatch(blocks.map((mates) => mates[mate])));
}

function estimateLibraries(columns: readonly TileColumns[], { reference, insertLimits }: PlacingOptions): Library[] {
  const samples = columns.map(({ blockCount, count }, tile) => {
    const blocks = Math.min(SAMPLED_BLOCKS, blockCount);
    return Array.from({ length: blocks }, (_, part) =>
      portionOf(tile, Math.floor((part * blockCount) / blocks), count, Math.floor(SAMPLED_PAIRS / blocks)),
    );
  });
  const search = new ClusterSearch(reference, { clips: true });
  const outcomes = search.search(batchesOf(columns, samples.flat()), () => undefined);
  let first = 0;
  return samples.map((portions) => {
    const sampled = portions.reduce((sum, { count }) => sum + count, 0);
    return estimateLibrary(insertsOf(outcomes, first, (first += sampled)), sampled, insertLimits ?? {});
  });
}

function insertsOf([one, two]: readonly Outcomes[], first: number, end: number): Record<Orientation, number[]> {
  const inserts: Record<Orientation, number[]> = { Fm: [], Fp: [], Rm: [], Rp: [] };
  const layout = new PairLayout();
  for (let at = first; at < end; at++) {
    if (!(one.flags[at] & two.flags[at] & PLACED) || one.entry[at] !== two.entry[at]) continue;
    if (Math.min(one.mappingQuality[at], two.mappingQuality[at]) < LEAST_SAMPLED_QUALITY) continue;
    const { orientation, insert } = layout.set(
      one.position[at],
      one.position[at] + one.span[at],
      (one.flags[at] & REVERSE) !== 0,
      two.position[at],
      two.position[at] + two.span[at],
      (two.flags[at] & REVERSE) !== 0,
    );
    if (insert <= LONGEST_SAMPLED_INSERT) inserts[orientation].push(insert);
  }
  return inserts;
}
