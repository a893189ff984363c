// What the alignment rules share.
import type { SharedSetUp, Task } from '../engine/job.js';
import type { AlignerOptions } from '../stages/alignment/aligner.js';
import type { AlignedTile } from '../stages/alignment/export/scored-tile.js';
import type { Genome } from '../stages/alignment/genome/genome.js';
import { memoryFor, MOST_STORED_BASES } from '../stages/alignment/genome/table-sizes.js';
import { ANALYSES, type Analysis } from './analyses.js';
import type { Lane, LaneGenome, LanePlan, Tile } from './lane.js';
import type { JobSpec } from './rule.js';

/** A genome that is indexed in passing costs the same for one tile as for many. */
const TILES_PER_PASS = 32;
/** A read file gets a thread for each of these. */
const BYTES_PER_THREAD = 1 << 25;
const MOST_THREADS = 8;

export type AlignedLane = Lane & { readonly plan: LanePlan & { readonly genome: LaneGenome } };

export function aligned(lanes: readonly Lane[], ...kinds: Analysis['alignment'][]): AlignedLane[] {
  return lanes.filter(
    (lane): lane is AlignedLane =>
      lane.plan?.genome !== undefined && kinds.includes(ANALYSES[lane.analysis]?.alignment),
  );
}

/** A tile's file for one read; only those of a pair have the read in their name. */
export function tileFile(lane: Lane, tile: Tile, ending: string, read: number): string {
  return tile.file(ending, lane.reads.length > 1 ? read : undefined);
}

/** The endings of what an aligner writes for each tile. */
export function alignerEndings(lane: Lane): string[] {
  const { alignment } = ANALYSES[lane.analysis]!;
  return alignment === 'gem'
    ? ['gem.map']
    : alignment === 'eland'
      ? ['eland_result.txt']
      : ['eland_multi.txt', 'eland_extended.txt'];
}

/** Inputs are the genome, its index, `extraInputs`, and the reads of one tile or several. */
export function searchJobs(
  lane: AlignedLane,
  parameters: JobSpec['parameters'],
  extraInputs: readonly string[] = [],
): JobSpec[] {
  const { packed, table, estimatedBases } = lane.plan.genome;
  const { shared, perThread } = memoryFor(estimatedBases);
  const isStored = estimatedBases <= MOST_STORED_BASES;
  const size = isStored ? 1 : TILES_PER_PASS;
  const groups = Array.from({ length: Math.ceil(lane.allTiles.length / size) }, (_, group) =>
    lane.allTiles.slice(group * size, (group + 1) * size),
  );
  return groups.flatMap((tiles) => {
    const threads = Math.min(
      isStored ? MOST_THREADS : 2,
      1 + Math.floor((tiles[0].input.bytes ?? 0) / BYTES_PER_THREAD),
    );
    return lane.reads.map((read) => ({
      lane: lane.number,
      tile: tiles.map(({ name }) => name),
      inputs: [packed, table, ...extraInputs, ...tiles.map((tile) => tile.file('reads.txt', read))],
      outputs: tiles.flatMap((tile) => alignerEndings(lane).map((ending) => tileFile(lane, tile, ending, read))),
      parameters,
      setUp: { key: table, memory: shared },
      threads,
      memory: threads * perThread,
      intermediate: true,
    }));
  });
}

export async function runSearch(task: Task<unknown>, reads: readonly string[], aligner: AlignerOptions): Promise<void> {
  const { loadReference } = await import('../stages/alignment/genome/reference.js');
  const { alignFiles } = await import('../stages/alignment/align-files.js');
  const { inputs, outputs, threads, note } = task;
  const reference = await task.shared(() => loadReference(inputs[0], inputs[1], note));
  await alignFiles({ inputs: reads, outputs, reference, aligner, threads, note });
}

/** For a job whose first input is the packed genome, and which needs no index. */
export function genomeSetUp({ plan: { genome } }: AlignedLane): SharedSetUp {
  return { key: genome.packed, memory: genome.estimatedBases / 4 };
}

export async function sharedGenome({ inputs, shared }: Task<unknown>): Promise<Genome> {
  const { readGenomeFile } = await import('../formats/genome-file.js');
  const { Genome } = await import('../stages/alignment/genome/genome.js');
  return new Genome(await shared(() => readGenomeFile(inputs[0])));
}

/** A tile's pass flags, then its reads, then what was made of each read. */
export function alignedTileInputs(lane: Lane, tile: Tile, ending: string): string[] {
  return [
    tile.file('filt.txt'),
    ...lane.reads.map((read) => tile.file('reads.txt', read)),
    ...lane.reads.map((read) => tileFile(lane, tile, ending, read)),
  ];
}

/** Undoes `alignedTileInputs`, for any number of tiles. */
export function alignedTiles(inputs: readonly string[], reads: number): AlignedTile[] {
  const size = 1 + 2 * reads;
  return Array.from({ length: inputs.length / size }, (_, tile) => {
    const [passFlags, ...rest] = inputs.slice(tile * size, (tile + 1) * size);
    return { passFlags, reads: rest.slice(0, reads), results: rest.slice(reads) };
  });
}

export function alignedPairs(lanes: readonly Lane[]): AlignedLane[] {
  return aligned(lanes, 'extended').filter((lane) => lane.reads.length === 2);
}
