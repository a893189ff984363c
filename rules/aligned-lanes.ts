// What the alignment rules share.
import type { SharedSetUp, Task } from '../engine/job.js';
import type { AlignerOptions } from '../stages/alignment/aligner.js';
import type { ResultFormat } from '../stages/sequence-export/read-places.js';
import type { AlignedTile } from '../stages/alignment/pairing/scored-tile.js';
import type { Genome } from '../stages/genome/genome.js';
import { memoryFor, MOST_STORED_BASES } from '../stages/genome/table-sizes.js';
import { ANALYSES, type Analysis } from './analyses.js';
import { analysed, type AnalysedLane, type Lane, type LaneGenome, type LanePlan, type Tile } from './lane.js';
import { keptFlagFile } from './passing-reads.js';
import type { JobSpec } from './rule.js';

/** A genome that is indexed in passing costs the same for one tile as for many. */
const TILES_PER_PASS = 32;
/** A read file gets a thread for each of these. */
const BYTES_PER_THREAD = 1 << 25;
const MOST_THREADS = 8;

export type AlignedLane = Lane & { readonly plan: LanePlan & { readonly genome: LaneGenome } };

export function alignedBy(lanes: readonly Lane[], ...kinds: Analysis['alignment'][]): AnalysedLane[] {
  return analysed(lanes).filter((lane) => kinds.includes(ANALYSES[lane.analysis]!.alignment));
}

/** The same, for the aligners that have ELAND_GENOME and its index. */
export function aligned(lanes: readonly Lane[], ...kinds: ('eland' | 'extended' | 'gem')[]): AlignedLane[] {
  return alignedBy(lanes, ...kinds) as AlignedLane[];
}

/** What an aligned lane is aligned to. */
export function referenceOf({ plan }: AnalysedLane): { packed: string; estimatedBases: number } {
  return plan.phageReference ?? plan.genome!;
}

const RESULTS = {
  phage: { format: 'phage', ending: 'prealign.txt' },
  eland: { format: 'eland_result', ending: 'eland_result.txt' },
  extended: { format: 'export', ending: 'export.txt' },
  gem: { format: 'map', ending: 'gem.map' },
} as const;

/** The tile files of an aligned lane that have the last word on where each read is. */
export function resultsOf(lane: Lane): { format: ResultFormat; ending: string } {
  return RESULTS[ANALYSES[lane.analysis]!.alignment!];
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
  const { genome } = lane.plan;
  const size = genome.estimatedBases <= MOST_STORED_BASES ? 1 : TILES_PER_PASS;
  const groups = Array.from({ length: Math.ceil(lane.allTiles.length / size) }, (_, group) =>
    lane.allTiles.slice(group * size, (group + 1) * size),
  );
  return groups.flatMap((tiles) =>
    lane.reads.map((read) => ({
      lane: lane.number,
      tile: tiles.map(({ name }) => name),
      inputs: [genome.packed, genome.table, ...extraInputs, ...tiles.map((tile) => tile.file('reads.txt', read))],
      outputs: tiles.flatMap((tile) => alignerEndings(lane).map((ending) => tileFile(lane, tile, ending, read))),
      parameters,
      ...searchResources(genome, tiles[0].input.bytes ?? 0, extraInputs),
      intermediate: true,
    })),
  );
}

/** For a job that searches this genome for so many bytes of reads. */
export function searchResources(
  { table, estimatedBases }: LaneGenome,
  readBytes: number,
  extraInputs: readonly string[] = [],
): Pick<JobSpec, 'setUp' | 'threads' | 'memory'> {
  const { shared, perThread } = memoryFor(estimatedBases);
  const mostThreads = estimatedBases <= MOST_STORED_BASES ? MOST_THREADS : 2;
  const threads = Math.min(mostThreads, 1 + Math.floor(readBytes / BYTES_PER_THREAD));
  return { setUp: { key: [table, ...extraInputs].join(' '), memory: shared }, threads, memory: threads * perThread };
}

/** `loadOptions` reads what `extraInputs` hold, once for all the jobs that share them. */
export async function runSearch(
  task: Task<unknown>,
  reads: readonly string[],
  aligner: AlignerOptions,
  loadOptions?: () => Promise<{ repeatWords: string[] }>,
): Promise<void> {
  const { loadReference } = await import('../stages/genome/reference.js');
  const { alignFiles } = await import('../stages/alignment/align-files.js');
  const { inputs, outputs, threads, note } = task;
  const { reference, options } = await task.shared(async () => ({
    options: await loadOptions?.(),
    reference: await loadReference(inputs[0], inputs[1], note),
  }));
  await alignFiles({ inputs: reads, outputs, reference, aligner: { ...aligner, ...options }, threads, note });
}

/** For a job whose first input is the packed genome, and which needs no index. */
export function genomeSetUp(lane: AnalysedLane): SharedSetUp {
  const { packed, estimatedBases } = referenceOf(lane);
  return { key: packed, memory: estimatedBases / 4 };
}

export async function sharedGenome({ inputs, shared }: Task<unknown>): Promise<Genome> {
  const { readGenomeFile } = await import('../formats/genome/packed.js');
  const { Genome } = await import('../stages/genome/genome.js');
  return new Genome(await shared(() => readGenomeFile(inputs[0])));
}

/** A tile's pass flags, then its reads, then what was made of each read. */
export function alignedTileInputs(lane: Lane, tile: Tile, ending: string, flags = keptFlagFile(lane, tile)): string[] {
  return [
    flags,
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
