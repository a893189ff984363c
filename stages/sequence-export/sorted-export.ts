// `s_L_sorted.txt`: the export lines of placed reads that passed the filter, in the genome's order, without the filter column.
import { dirname } from 'node:path';
import { ExportPrinter } from '../../formats/alignments/export.js';
import { offsetOf, PLACED } from '../../formats/alignments/placements.js';
import { parseExportLine } from '../../formats/alignments/result-text.js';
import { elandName, EntryFinder } from '../../formats/genome/entry-names.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { NEWLINE, viewOf } from '../../formats/io/printing.js';
import { RecordSorter } from '../../formats/io/sorting/record-sorter.js';
import { ScratchFile } from '../../formats/io/scratch-file.js';
import { planSlices, runFileOf, RunSorter } from '../../formats/io/sorting/sorted-runs.js';
import type { KeyOf, Run, RunFile, Slices } from '../../formats/io/sorting/sorted-runs.js';
import { Team } from '../../formats/io/team/team.js';
import { sortKeys } from '../genome/genome.js';
import { cutIntoPieces, piecePrinter, type LanePieces } from './lane-pieces.js';
import type { AlignedTiles } from './print-text.js';

const PIECE_BYTES = 1 << 23;
const MARKS_PER_PIECE = 2048;
/** A record of the sort: the number of its other bytes, its key, and its line. */
const KEY_AT = 4;
const LINE_AT = 12;
/** From here up all keys have one exponent, which spares the radix sort a pass. */
const FIRST_KEY = 2 ** 52;

interface SortJob {
  readonly file: RunFile;
  readonly entries: readonly GenomeEntry[];
  readonly read: number;
  readonly pieces: LanePieces<{ readonly files: AlignedTiles['tiles'][number] }>;
}

export async function printSorted(source: AlignedTiles, read: number, output: string, threads: number): Promise<void> {
  // Larger pieces for a larger lane keep the number of runs, and so of reads from the scratch file, in bounds.
  const pieces = cutIntoPieces(
    source.tiles.map((files) => ({ files })),
    (total) => Math.min(4 * PIECE_BYTES, Math.max(PIECE_BYTES, total / 64)),
  );
  const module = import.meta.url;
  const scratch = new ScratchFile(dirname(output));
  const file = runFileOf(scratch.descriptor);
  const job = { file, entries: source.entries, read, pieces };
  const writeAll = async (team: Team, out: FileWriter): Promise<void> => {
    const runs: Run[] = [];
    await team.inOrder({ module, work: sortLines, job, pieces: pieces.count }, ({ run }) => runs.push(run));
    const slices = planSlices(runs, MARKS_PER_PIECE);
    const joining = { module, work: joinLines, job: { file, slices }, pieces: slices.count };
    await team.inOrder(joining, ({ bytes }) => out.block(bytes));
  };
  try {
    await FileWriter.to([output], (out) => Team.of(threads, (team) => writeAll(team, out)));
  } finally {
    scratch.close();
  }
}

const keyOfRecord: KeyOf = (records, start) => records.getFloat64(start + KEY_AT, true);

export function sortLines({ file, entries, read, pieces }: SortJob): (piece: number) => { run: Run; bytes?: never } {
  const sorter = new RunSorter(file, keyOfRecord);
  const printer = new ExportPrinter(entries, read);
  const keyOf = sortKeys(entries);
  const out = sorter.records;
  const print = piecePrinter(pieces, ({ files }) => (block) => {
    const placements = block.placements[read];
    printer.begin(block, files.place!);
    for (let cluster = 0; cluster < block.count; cluster++) {
      if (!block.passed[cluster] || !(placements.flags[cluster] & PLACED)) continue;
      const start = out.length;
      out.reserve(LINE_AT);
      out.length += LINE_AT;
      const to = printer.printColumns(out, cluster);
      to.setUint8(out.length++, NEWLINE);
      to.setInt32(start, out.length - start - KEY_AT, true);
      to.setFloat64(start + KEY_AT, FIRST_KEY + keyOf(placements.entry[cluster], offsetOf(placements, cluster)), true);
    }
  });
  return (piece) => {
    print(piece);
    return { run: sorter.writeRun(pieces.pieceBytes / MARKS_PER_PIECE) };
  };
}

export function joinLines(job: { file: RunFile; slices: Slices }): (slice: number) => { bytes: Uint8Array } {
  const sorter = new RunSorter(job.file, keyOfRecord);
  const text = new ByteBuffer();
  return (slice) => {
    text.length = 0;
    sorter.readSlice(job.slices, slice, 1 << 18, (records) => {
      const view = viewOf(records);
      let end = 0;
      for (let at = 0, next; at < records.length; at = next) {
        next = at + KEY_AT + view.getInt32(at, true);
        records.copyWithin(end, at + LINE_AT, next);
        end += next - at - LINE_AT;
      }
      text.span(records, 0, end);
    });
    return { bytes: text.view() };
  };
}

/** From the `_export.txt` files that a user's rule wrote. */
export function sortExportText(
  texts: readonly string[],
  entries: readonly GenomeEntry[],
  output: string,
): Promise<void> {
  const finder = new EntryFinder(entries.map(elandName));
  const keyOf = sortKeys(entries);
  return RecordSorter.beside(output, async (sorter) => {
    for (const path of texts) {
      await LineReader.over([path], async (lines) => {
        while (lines.next() || (await lines.more())) {
          const { site, passed } = parseExportLine(lines, finder);
          if (site && passed) sorter.add(keyOf(site.entry, site.offset), lines.bytes, lines.start, lines.end - 2);
        }
      });
    }
    await FileWriter.to([output], (file) =>
      sorter.drain((bytes, start, end) => {
        file.span(bytes, start, end);
        file.endLine();
      }),
    );
  });
}
