// The names of files in the analysis folder. Names are printed from fields, and never taken apart again.
import type { Sample } from '../formats/instrument/sample-sheet/sheet.js';
import type { ReadSet, Run, SignalPlan, SignalTile, TileIdentity, TileInput } from './model.js';

/** Holds what steps hand to each other, and users have no need to open. */
export const INTERMEDIATE_FOLDER = 'intermediate';
const PREVIEW_FOLDER = 'preview';

function padded(tile: number): string {
  return String(tile).padStart(4, '0');
}

export function identifyTile(lane: number, number: number): TileIdentity {
  return { lane, number, name: `s_${lane}_${padded(number)}` };
}

/** Each sample of a sheet has a folder, in which its files are named as a lane's are. So no two names can collide. */
function sampleFolder(sample: Sample | undefined): string {
  return sample ? `samples/${sample.fileName}/` : '';
}

export function stemOf(lane: number, sample: Sample | undefined): string {
  return `${sampleFolder(sample)}s_${lane}`;
}

/** What tells a tile from all others, those of other samples included. */
export function tileKey({ name, sheetSample }: TileIdentity): string {
  return sheetSample ? sampleFolder(sheetSample) + name : name;
}

/** `s_3_0012_ENDING`, or for one read `s_3_2_0012_ENDING`. */
export function tileFile(tile: TileIdentity, ending: string, read?: number): string {
  if (read === undefined) return `${tileKey(tile)}_${ending}`;
  return `${stemOf(tile.lane, tile.sheetSample)}_${read}_${padded(tile.number)}_${ending}`;
}

/** A tile's file for one read. Only those of a pair have the read in their name. */
export function tileReadFile(set: ReadSet, tile: TileIdentity, ending: string, read: number): string {
  return tileFile(tile, ending, set.reads.length > 1 ? read : undefined);
}

/** A result over several tiles: in place, or in `preview/`. */
export function resultFile({ isPreview }: { readonly isPreview: boolean }, name: string): string {
  return isPreview ? `${PREVIEW_FOLDER}/${name}` : name;
}

/** `s_3_ENDING`, or for one read of a pair `s_3_2_ENDING`. An ending such as `.bam` gets no underscore. */
export function setFile(set: Pick<ReadSet, 'stem' | 'reads' | 'isPreview'>, ending: string, read?: number): string {
  const readPart = read !== undefined && set.reads.length > 1 ? `_${read}` : '';
  return resultFile(set, `${set.stem}${readPart}${ending.startsWith('.') ? '' : '_'}${ending}`);
}

/** An estimate for a whole read set. A preview shares it with the full build, so it is never under `preview/`. */
export function estimateFile({ stem, reads }: ReadSet, ending: string, read?: number): string {
  return setFile({ stem, reads, isPreview: false }, ending, read);
}

// Base calling.

/** What base calling makes of a tile, as the later rules read it. `folder` leads to the folder that this plan is of. */
export function calledTile(
  { calling, reads, suffix }: SignalPlan,
  tile: SignalTile,
  folder = '',
): Required<Omit<TileInput, 'bytes' | 'scores'>> {
  const start = `${folder}${calling?.prefix ?? ''}`;
  return {
    number: tile.number,
    calls: reads.map((_, index) => start + tileFile(tile, 'qseq.txt', index + 1)),
    qhg: start + tileFile(tile, 'qhg.txt'),
    signal: start + tileFile(tile, `sig2.txt${suffix}`),
  };
}

// The columns that steps hand to each other.

function columns(tile: TileIdentity, kind: string, read?: number): string {
  return `${INTERMEDIATE_FOLDER}/${tileFile(tile, `${kind}.bin`, read)}`;
}

export function readColumns(tile: TileIdentity, read: number): string {
  return columns(tile, 'reads', read);
}

export function clusterColumns(tile: TileIdentity): string {
  return columns(tile, 'clusters');
}

export function filterColumns(tile: TileIdentity): string {
  return columns(tile, 'filter');
}

/** The pass flags that results go by: the filter's, less any contaminants. */
export function keptColumns(set: ReadSet, tile: TileIdentity): string {
  return set.plan.alignment?.contaminants ? columns(tile, 'kept') : filterColumns(tile);
}

/** Recalibrated qualities. Undefined if the read keeps its raw ones. */
export function qualityColumns(set: ReadSet, tile: TileIdentity, read: number): string | undefined {
  return set.recalibration[read - 1] && columns(tile, 'qualities', read);
}

export function hitColumns(tile: TileIdentity, read: number): string {
  return columns(tile, 'hits', read);
}

export function placementColumns(tile: TileIdentity, read: number): string {
  return columns(tile, 'placements', read);
}

/** Of phageAlign's first pass. */
export function firstPassColumns(tile: TileIdentity): string {
  return columns(tile, 'first_placements');
}

/** What a RULES module's `_realign.txt` holds. */
export function realignedColumns(tile: TileIdentity): { placements: string; reads: string } {
  return { placements: columns(tile, 'realigned_placements'), reads: columns(tile, 'realigned_reads') };
}

export function scaleFile(set: ReadSet): string {
  return `${INTERMEDIATE_FOLDER}/${estimateFile(set, 'scale.json')}`;
}

// Reads and qualities.

/** A sampled tile's errors by quality. */
export function qualityCountsFile(run: Run, set: ReadSet, tile: TileIdentity, read: number): string {
  return run.workingFile(set, 'tile', tileReadFile(set, tile, 'qval.txt', read));
}

/** The table that this read set's own alignments give. */
export function qualityTableFile(run: Run, set: ReadSet, read: number): string {
  return run.workingFile(set, 'lane', estimateFile(set, 'qtable.txt', read));
}

// Alignments.

/** The errors of phageAlign's first pass, which its second goes by. */
export function firstPassScoreFile(run: Run, set: ReadSet, tile: TileIdentity): string {
  return run.workingFile(set, 'tile', tileFile(tile, 'score.txt'));
}

export function insertSizeFile(run: Run, set: ReadSet): string {
  return run.workingFile(set, 'tile', estimateFile(set, 'insert_size.json'));
}

export function pairCountsFile(run: Run, set: ReadSet, tile: TileIdentity): string {
  return run.workingFile(set, 'tile', tileFile(tile, 'pair_counts.json'));
}

/** The counts in `Stats/` are not intermediate, so that the pages can be redrawn after a clean-up. */
export function countsFile(tile: TileIdentity, kind: 'calls' | 'matches'): string {
  return `Stats/${tileFile(tile, `${kind}.json`)}`;
}

export function placementCountsFile(set: ReadSet): string {
  return resultFile(set, `Stats/${set.stem}_placement.json`);
}
