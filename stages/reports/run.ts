// A run as the pages see it: what the config says of it, and its tiles' counts.
import { readPhasing, type Phasing } from '../../formats/instrument/calibration-files.js';
import {
  readCounts as readMiroCounts,
  type MappingCounts,
  type PreprocessingCounts,
} from '../../formats/miro/counts.js';
import { readLibraries, type Library } from '../../formats/miro/libraries.js';
import { sum } from '../../formats/io/sum.js';
import { percent, ratio } from './statistics/arithmetic.js';
import {
  addUp,
  readCounts,
  type Placement,
  type TileCalls,
  type TileMatches,
} from '../../formats/alignments/tile-counts.js';
import { figuresOf, NO_COUNTS, type Figures, type ReadCounts } from './statistics/figures.js';

const MIRNA_LENGTHS = { least: 20, most: 25 };

/** A row of the pages: a lane, or one sample of a sheet over all its lanes. */
export type LaneDescription = {
  /** For a sample, its first lane. */
  readonly number: number;
  /** Set for a sample of a sheet. Its tiles are files or parts of tiles, which cannot be compared with each other. */
  readonly isSample?: true;
  readonly analysis: string;
  readonly sample: string | null;
  readonly reference: string | null;
  /** Null where the input's own pass flag decides. */
  readonly filter: string | null;
  readonly chastityThreshold: number | null;
  readonly reads: number;
  /** The cycles in each file of calls, before USE_BASES, if they are known. */
  readonly sequencedLengths: readonly number[] | null;
  /** Each file stands for a tile, and may be of any size. */
  readonly isFromReadFiles: boolean;
  readonly isAligned: boolean;
  readonly hasPlacementFile: boolean;
  /** The references that the lane's sample is mapped to, after MIRO's preprocessing. */
  readonly mappings: number;
  readonly tiles: readonly number[];
  /** By BAD_TILES or BAD_LANES. */
  readonly excludedTiles: readonly number[];
  /** The lane has a BAD_TILES line of its own, which hides the one for all lanes. */
  readonly hasOwnBadTiles: boolean;
  /** For each read, if it is known. With `hasFile`, the rates that are null come from an input. */
  readonly phasing: readonly { hasFile: boolean; phasing: number | null; prephasing: number | null }[];
};

/** The files of counts that describe a lane. */
export type LaneFiles = {
  /** For each read that has rates. */
  readonly phasing: readonly (string | undefined)[];
  readonly tiles: readonly { readonly calls: string; readonly matches: string | undefined }[];
  readonly placement: string | undefined;
  readonly preprocessing: readonly string[];
  readonly mappings: readonly string[];
};

export type RunDescription = {
  /** As in `MACH1_7_FC123`. */
  readonly runName: string | null;
  readonly runFolder: string | null;
  readonly isPreview: boolean;
  readonly badTiles: readonly string[];
  readonly lanes: readonly LaneDescription[];
};

export interface Read {
  /** Of the longest. */
  readonly length: number;
  readonly counts: ReadCounts;
  readonly figures: Figures;
}

export interface Tile {
  readonly name: string;
  readonly number: number;
  readonly reads: readonly Read[];
  /** Over both reads of a pair. */
  readonly figures: Figures;
}

export interface Lane extends Omit<LaneDescription, 'reads' | 'tiles' | 'phasing'> {
  readonly tiles: readonly Tile[];
  readonly reads: readonly (Read & Partial<Phasing>)[];
  readonly figures: Figures;
  readonly placement: Placement;
  /** Where most reads run into an adaptor: the cycles before it does so in the usual read. */
  readonly insertCycles?: number;
  /** For small_rna. Lanes that are pooled have the same one. */
  readonly library?: Library;
}

export interface Run {
  readonly name: string | undefined;
  /** When sequencing began, as in `2008-04-15`. */
  readonly date: string | undefined;
  readonly machine: string | undefined;
  readonly flowCell: string | undefined;
  readonly isPreview: boolean;
  readonly badTiles: readonly string[];
  readonly lanes: readonly Lane[];
}

type CountedLane = Pick<Lane, 'tiles' | 'reads' | 'figures' | 'insertCycles'>;

export function tileNumber(number: number): string {
  return String(number).padStart(4, '0');
}

/** `Lane 3`, or a sample's name. */
export function titleOf({ number, sample, isSample }: Pick<Lane, 'number' | 'sample' | 'isSample'>): string {
  return isSample ? sample! : `Lane ${number}`;
}

/** Many samples as one, for charts that cannot show each. Coverage is that of the samples with the first one's reference. */
export function pooledLane(lanes: readonly Lane[], title: string): Lane {
  const readCount = Math.max(...lanes.map(({ reads }) => reads.length));
  const reads = Array.from({ length: readCount }, (_, read) =>
    readOf(addUp(lanes.flatMap((lane) => lane.reads[read]?.counts ?? []))!),
  );
  const first = lanes.find(({ placement }) => placement.coverage) ?? lanes[0];
  const placements = lanes.map(({ reference, placement }) =>
    reference === first.reference ? placement : { inserts: placement.inserts },
  );
  const placement = { ...placementOf(placements), reference: first.placement.reference };
  return { ...first, isSample: true, sample: title, tiles: [], reads, figures: overReads(reads), placement };
}

/** `libraryFiles` has one for each reference of small_rna. */
export async function loadRun(
  description: RunDescription,
  filesByLane: readonly LaneFiles[],
  libraryFiles: readonly string[] = [],
): Promise<Run> {
  const libraries = libraryFiles.flatMap(readLibraries);
  const lanes: Lane[] = [];
  let runName = description.runName ?? undefined;
  for (const [index, lane] of description.lanes.entries()) {
    const paths = filesByLane[index];
    const rates: Partial<Phasing>[] = [];
    for (const [read, { phasing, prephasing }] of lane.phasing.entries()) {
      const estimated = paths.phasing[read] ? await readPhasing(paths.phasing[read]) : undefined;
      rates.push({ phasing: phasing ?? estimated?.phasing, prephasing: prephasing ?? estimated?.prephasing });
    }
    const files = paths.tiles.map(({ calls, matches }) => ({
      calls: readCounts<TileCalls>(calls),
      matches: matches ? readCounts<TileMatches>(matches) : undefined,
    }));
    runName ??= files.find(({ calls }) => calls.runName)?.calls.runName;
    const placement = paths.placement
      ? readCounts<Placement>(paths.placement)
      : placementOf(files.map(({ matches }) => matches));
    let counted = countedLane(lane, files, rates);
    if (paths.preprocessing.length > 0) {
      // The parts are added up, which their kits cannot be.
      const parts = paths.preprocessing.map((path) => ({
        ...readMiroCounts<PreprocessingCounts>(path),
        kit: undefined,
      }));
      const mappings = paths.mappings.map((path) => readMiroCounts<MappingCounts>(path));
      // Of pairs, MIRO's steps see only the first reads.
      if (lane.tiles.length > 0 && lane.reads === 1)
        counted = { ...withMiro(counted, addUp(parts)!, mappings), insertCycles: insertCyclesOf(parts) };
    }
    const own = libraries.filter(({ sample }) => sample === (lane.sample ?? `s_${lane.number}`));
    // Of several references, the first whose rows are miRNAs speaks for the sample.
    const library = own.find(({ mirnas }) => mirnas) ?? own.at(0);
    lanes.push({ ...lane, ...(library ? withLibrary(counted, library) : counted), placement, library });
  }
  const name = description.runFolder ?? runName;
  return { name, ...factsIn(name ?? ''), isPreview: description.isPreview, badTiles: description.badTiles, lanes };
}

/** A run folder is named `YYMMDD_machine_number_flowcell`; a run name lacks the date. */
function factsIn(name: string): Pick<Run, 'date' | 'machine' | 'flowCell'> {
  const [, machine, flowCell] = /^(?:\d{6}_)?([^_]+)_\d+(?:_(.+))?$/s.exec(name) ?? [];
  const [, year, month, day] = /^(\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])_[^_]+_\d/.exec(name) ?? [];
  return { date: year && `20${year}-${month}-${day}`, machine, flowCell };
}

function placementOf(tiles: readonly (Placement | undefined)[]): Placement {
  const sums = addUp(tiles.map((tile) => ({ coverage: tile?.coverage, inserts: tile?.inserts })));
  return { ...sums, reference: tiles[0]?.reference };
}

function countedLane(
  lane: LaneDescription,
  files: readonly { calls: TileCalls; matches: TileMatches | undefined }[],
  rates: readonly Partial<Phasing>[],
): CountedLane {
  const countsByRead = Array.from({ length: lane.reads }, (_, read) => {
    return files.map(({ calls: { clusters, passed, reads }, matches }): ReadCounts => {
      const { bases, qualities, signal, patterns } = reads[read];
      return {
        clusters,
        passed,
        bases,
        signal,
        patterns,
        quality: Object.values(qualities).at(0),
        ...matches?.reads[read],
      };
    });
  });
  const tiles = lane.tiles.map((number, tile): Tile => {
    const reads = countsByRead.map((counts) => readOf(counts[tile]));
    return { name: `s_${lane.number}_${tileNumber(number)}`, number, reads, figures: overReads(reads) };
  });
  const reads = countsByRead.map((counts, read) => ({ ...readOf(addUp(counts) ?? NO_COUNTS), ...rates[read] }));
  return { tiles, reads, figures: overReads(reads) };
}

/** MIRO maps distinct sequences, so the shares are of the preprocessed reads of a whole sample, and tiles have none. */
function withMiro(
  lane: CountedLane,
  { reads, passed, discarded }: PreprocessingCounts,
  mappings: readonly MappingCounts[],
): CountedLane {
  const { total, unambiguous, noMatch } = mappings.toSorted((a, b) => a.noMatch.reads - b.noMatch.reads)[0];
  const figures = {
    ...lane.figures,
    percentKept: percent(passed.reads, reads - discarded.filter),
    percentUnique: percent(unambiguous.reads, total.reads),
    percentMatched: 100 - percent(noMatch.reads, total.reads),
  };
  return { ...lane, figures, reads: [{ ...lane.reads[0], figures }] };
}

function withLibrary(lane: CountedLane, { reads, kept, lengths, classes, mirnas }: Library): CountedLane {
  const figures = {
    ...lane.figures,
    percentKept: percent(kept, reads),
    percentMirnaLength: percent(sum(lengths.slice(MIRNA_LENGTHS.least, MIRNA_LENGTHS.most + 1)), reads),
    percentMirna: mirnas ? percent(classes[0].reads, kept) : NaN,
    percentSeen: percent(mirnas?.seen, mirnas?.known),
  };
  return { ...lane, figures, reads: [{ ...lane.reads[0], figures }] };
}

/** The median length of the kept reads, if most of them had an adaptor. */
function insertCyclesOf(parts: readonly PreprocessingCounts[]): number | undefined {
  let shorter = 0;
  const half = sum(parts.map(({ passed }) => passed.reads)) / 2;
  const lengths = parts.flatMap(({ withAdaptor }) => withAdaptor).sort((a, b) => a.length - b.length);
  return lengths.find(({ reads }) => (shorter += reads) > half)?.length;
}

function readOf(counts: ReadCounts): Read {
  return { length: counts.bases.all.length / 5, counts, figures: figuresOf(counts) };
}

function overReads(reads: readonly Read[]): Figures {
  const [{ figures }] = reads;
  if (reads.length === 1) return figures;
  return {
    ...figuresOf(addUp(reads.map(({ counts }) => counts))!),
    clusters: figures.clusters,
    passed: figures.passed,
  };
}

/** Over every read of every lane; clusters count once. */
export function totalFigures({ lanes }: Run): Figures {
  const [clusters, passed] = [
    lanes.map(({ figures }) => figures.clusters),
    lanes.map(({ figures }) => figures.passed),
  ].map(sum);
  const all = addUp(lanes.flatMap(({ reads }) => reads.map(({ counts }) => counts))) ?? NO_COUNTS;
  const placed = lanes.map(({ figures }) => figures).filter(({ percentUnique }) => percentUnique >= 0);
  const percentUnique = ratio(
    sum(placed.map((lane) => lane.percentUnique * lane.passed)),
    sum(placed.map((lane) => lane.passed)),
  );
  return { ...figuresOf(all), clusters, passed, percentPassed: percent(passed, clusters), percentUnique };
}
