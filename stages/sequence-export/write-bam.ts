// SAM and sorted BAM files, with one record for every read.
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { addStretches, BamIndex, indexKindFor } from '../../formats/alignments/bam/bam-index.js';
import type { IndexKind, Stretch } from '../../formats/alignments/bam/bam-index.js';
import { AT } from '../../formats/alignments/bam/fields.js';
import { bamHeader, readGroupOf, samHeader } from '../../formats/alignments/bam/header.js';
import type { ReadGroup, Reference } from '../../formats/alignments/bam/header.js';
import { BamRecordPrinter } from '../../formats/alignments/bam/records.js';
import { SamLinePrinter } from '../../formats/alignments/bam/sam-lines.js';
import type { TileBlock, TileColumns, TileFiles } from '../../formats/alignments/tile-columns.js';
import { plainNames } from '../../formats/genome/entry-names.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { ColumnFile } from '../../formats/io/column-file.js';
import { appendBgzf, BGZF_BLOCK_BYTES, BGZF_END } from '../../formats/io/deflate/bgzf.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { viewOf } from '../../formats/io/printing.js';
import { ScratchFile } from '../../formats/io/scratch-file.js';
import { planSlices, runFileOf, RunSorter } from '../../formats/io/sorting/sorted-runs.js';
import type { KeyOf, Run, RunFile, Slices } from '../../formats/io/sorting/sorted-runs.js';
import { Team, type Threads } from '../../formats/io/team/team.js';
import type { LaneScale } from '../../formats/reads/lane-scale.js';
import { READS } from '../../formats/reads/read-block.js';
import { originOf } from '../../formats/reads/read-name.js';
import { findDuplicates, flagDuplicates } from './duplicates.js';
import { cutIntoPieces, piecePrinter, type LanePieces, type LaneTile } from './lane-pieces.js';

const MEGABYTE = 1 << 20;
/** A run and a slice of the sort each take a 64th of the records, within these limits. */
const PIECES = 64;
const LEAST_PIECE_BYTES = 4 * MEGABYTE;
const MOST_PIECE_BYTES = 32 * MEGABYTE;
/** Of each run, a slice reads about the bytes between two marks in vain. */
const MARKS_PER_PIECE = 2048;

export interface AlignedLane {
  /** Each needs its placements. */
  readonly tiles: readonly TileFiles[];
  readonly laneScales?: readonly LaneScale[];
  /** The read group's ID where no flow cell is known, such as `s_3`. */
  readonly name: string;
  readonly sample: string;
  /** For reads whose names do not give it. */
  readonly flowCell?: string;
}

export interface AlignmentSources {
  readonly lanes: readonly AlignedLane[];
  readonly entries: readonly GenomeEntry[];
  readonly threads: Threads;
  /** Over all the lanes, as one library. */
  readonly marksDuplicates?: boolean;
}

interface GroupedTile extends LaneTile {
  readonly readGroup: string;
  /** A bit for each cluster. */
  readonly duplicates?: Uint8Array;
}

interface Sort {
  readonly file: RunFile;
  /** The key of each entry's first base, after that of a record without a place, which is the highest. */
  readonly entryKeys: Float64Array;
}

/** The index is a `.csi` if `index.kind` says so, and otherwise a `.bai`. */
export async function writeSortedBam(
  sources: AlignmentSources,
  path: string,
  index: { readonly path: string; readonly kind: IndexKind },
): Promise<void> {
  const { tiles, readGroups } = groupTiles(sources.lanes);
  const references = referencesOf(sources.entries);
  const head = new ByteBuffer();
  appendBgzf(head, bamHeader({ isSorted: true, references, readGroups }));
  if (index.kind === 'bai' && indexKindFor(references) === 'csi')
    throw new Error('the genome has an entry that is too long for a .bai index');
  const bins = new BamIndex(index.kind);
  const module = import.meta.url;
  const scratch = new ScratchFile(dirname(path));
  const sort = { file: runFileOf(scratch.descriptor), entryKeys: entryKeysOf(references) };
  const writeAll = async (team: Team, file: FileWriter): Promise<void> => {
    const marked = sources.marksDuplicates ? await withDuplicates(tiles, references, team, path) : tiles;
    const pieces = cutIntoPieces(marked, (total) =>
      Math.min(MOST_PIECE_BYTES, Math.max(LEAST_PIECE_BYTES, total / PIECES)),
    );
    const runs: Run[] = [];
    await team.inOrder({ module, work: sortRuns, job: { ...sort, pieces }, pieces: pieces.count }, ({ run }) =>
      runs.push(run),
    );
    const slices = planSlices(runs.splice(0), MARKS_PER_PIECE);
    file.block(head.view());
    let size = head.length;
    await team.inOrder({ module, work: compressSlices, job: { ...sort, slices }, pieces: slices.count }, (slice) => {
      for (const stretch of slice.stretches) bins.add(stretch, size);
      file.block(slice.bytes);
      size += slice.bytes.length;
    });
    file.block(BGZF_END);
  };
  try {
    await FileWriter.to([path], (file) => Team.of(sources.threads, (team) => writeAll(team, file)));
  } finally {
    scratch.close();
  }
  writeFileSync(index.path, bins.encode(references.length));
}

export function sortRuns(
  job: Sort & { readonly pieces: LanePieces<GroupedTile> },
): (piece: number) => { run: Run; bytes?: never } {
  const sorter = new RunSorter(job.file, keyBy(job.entryKeys));
  const print = piecePrinter(job.pieces, (tile, columns) => recordPrinter(tile, columns, sorter.records));
  return (piece) => {
    print(piece);
    return { run: sorter.writeRun(job.pieces.pieceBytes / MARKS_PER_PIECE) };
  };
}

export function compressSlices(
  job: Sort & { readonly slices: Slices },
): (slice: number) => { bytes: Uint8Array; stretches: Stretch[] } {
  const sorter = new RunSorter(job.file, keyBy(job.entryKeys));
  const packed = new ByteBuffer();
  return (slice) => {
    const stretches: Stretch[] = [];
    packed.length = 0;
    sorter.readSlice(job.slices, slice, BGZF_BLOCK_BYTES, (records) => {
      const blockStart = packed.length;
      appendBgzf(packed, records, 'thorough');
      addStretches(stretches, viewOf(records), blockStart, packed.length);
    });
    return { bytes: packed.view(), stretches };
  };
}

/** In the order of the reads. */
export async function writeSam(sources: AlignmentSources, path: string): Promise<void> {
  const { tiles, readGroups } = groupTiles(sources.lanes);
  const references = referencesOf(sources.entries);
  const writeAll = async (team: Team, file: FileWriter): Promise<void> => {
    file.text(samHeader({ isSorted: false, references, readGroups }));
    const marked = sources.marksDuplicates ? await withDuplicates(tiles, references, team, path) : tiles;
    const pieces = cutIntoPieces(marked, () => LEAST_PIECE_BYTES);
    const assignment = { module: import.meta.url, work: printSam, job: { pieces, references }, pieces: pieces.count };
    await team.inOrder(assignment, ({ bytes }) => file.block(bytes));
  };
  await FileWriter.to([path], (file) => Team.of(sources.threads, (team) => writeAll(team, file)));
}

export function printSam(job: {
  readonly pieces: LanePieces<GroupedTile>;
  readonly references: readonly Reference[];
}): (piece: number) => { bytes: Uint8Array } {
  const lines = new SamLinePrinter(job.references);
  const records = new ByteBuffer();
  const text = new ByteBuffer();
  const print = piecePrinter(job.pieces, (tile, columns) => {
    const printRecords = recordPrinter(tile, columns, records);
    return (block, index) => {
      records.length = 0;
      printRecords(block, index);
      lines.print(text, viewOf(records.view()));
    };
  });
  return (piece) => {
    text.length = 0;
    print(piece);
    return { bytes: text.view() };
  };
}

function recordPrinter(
  { readGroup, duplicates }: GroupedTile,
  { scales }: TileColumns,
  out: ByteBuffer,
): (block: TileBlock, index: number) => void {
  const printer = new BamRecordPrinter(scales, readGroup);
  return (block, index) => {
    const start = out.length;
    printer.print(out, block);
    if (duplicates) flagDuplicates(out, start, duplicates, index);
  };
}

async function withDuplicates(
  tiles: readonly GroupedTile[],
  references: readonly Reference[],
  team: Team,
  output: string,
): Promise<GroupedTile[]> {
  const bits = await findDuplicates(tiles, references, team, dirname(output));
  return tiles.map((tile, number) => ({ ...tile, duplicates: bits[number] }));
}

/** A tile's first read tells its flow cell and lane, since one lane of a config may pool files from several. */
function groupTiles(lanes: readonly AlignedLane[]): { tiles: GroupedTile[]; readGroups: ReadGroup[] } {
  const groups = new Map<string, ReadGroup>();
  const tiles = lanes.flatMap(({ tiles, laneScales, name, sample, flowCell }) => {
    const filled = tiles.flatMap((files) => {
      const reads = new ColumnFile(files.reads[0], READS);
      if (reads.count === 0) return [];
      const origin = originOf(reads.block(0));
      const group = readGroupOf(name, sample, { ...origin, flowCell: origin.flowCell ?? flowCell });
      if (!groups.has(group.id)) groups.set(group.id, group);
      return [{ files, laneScales, readGroup: group.id }];
    });
    if (filled.length === 0) groups.set(name, readGroupOf(name, sample, {}));
    return filled;
  });
  return { tiles, readGroups: [...groups.values()] };
}

function referencesOf(entries: readonly GenomeEntry[]): Reference[] {
  return plainNames(entries).map((name, entry) => ({ name, length: entries[entry].length }));
}

function entryKeysOf(references: readonly Reference[]): Float64Array {
  const keys = new Float64Array(references.length + 1);
  // With so high a start all keys have one exponent, which spares the radix sort a pass.
  let next = 2 ** 52;
  references.forEach(({ length }, entry) => {
    keys[entry + 1] = next;
    next += length + 1;
  });
  return keys.fill(next + 1, 0, 1);
}

function keyBy(entryKeys: Float64Array): KeyOf {
  return (records, start) =>
    entryKeys[records.getInt32(start + AT.entry, true) + 1] + records.getInt32(start + AT.position, true);
}
