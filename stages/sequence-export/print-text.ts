// Prints the vendor's text files, of a tile or of a lane, from the columns.
import { ElandPrinter } from '../../formats/alignments/eland.js';
import { ExportPrinter, printAnomalies, type TilePlace } from '../../formats/alignments/export.js';
import { MapPrinter } from '../../formats/alignments/map.js';
import { TileColumns, type TileBlock, type TileFiles } from '../../formats/alignments/tile-columns.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import type { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { FileWriter } from '../../formats/io/file-writer.js';

/** The first four need a tile's reads and hits. The last two need its flags and placements too, of all its reads. */
export type TextKind = 'eland_result' | 'eland_multi' | 'eland_extended' | 'map' | 'export' | 'anomaly';

export interface AlignedTiles {
  /** In export lines, `place` stands in for that of a read whose name gives none. */
  readonly tiles: readonly (TileFiles & { readonly place?: TilePlace })[];
  readonly entries: readonly GenomeEntry[];
}

export interface TextFile {
  readonly kind: TextKind;
  /** An index of the lists of `TileFiles`. */
  readonly read: number;
  readonly path: string;
}

type BlockPrinter = (out: ByteBuffer, block: TileBlock, place: TilePlace | undefined) => void;

/** Writes several files in one pass. Each has the lines of all the tiles. */
export function printAlignments(source: AlignedTiles, files: readonly TextFile[]): Promise<void> {
  const isEland = files.every(({ kind }) => kind.startsWith('eland'));
  let printers: BlockPrinter[] | undefined;
  return FileWriter.to(
    files.map(({ path }) => path),
    (...outputs) => {
      for (const tile of source.tiles) {
        const columns = new TileColumns(tile, undefined, isEland ? ['qualities'] : []);
        printers ??= files.map((file) => printerOf(file, source, columns.hits[0].summary.seedLength));
        for (const block of columns) {
          printers.forEach((print, file) => print(outputs[file], block, tile.place));
          for (const output of outputs) output.flushIfFull();
        }
      }
    },
  );
}

function printerOf({ kind, read }: TextFile, { entries }: AlignedTiles, seedLength = 0): BlockPrinter {
  if (kind === 'map') {
    const printer = new MapPrinter(entries);
    return (out, { reads, hits }) => printer.print(out, reads[read], hits[read]);
  }
  if (kind === 'export') {
    const printer = new ExportPrinter(entries, read);
    return (out, block, place) => {
      printer.begin(block, place!);
      printer.printAll(out);
    };
  }
  const printer = new ElandPrinter(entries, seedLength);
  if (kind === 'anomaly') return (out, block) => printAnomalies(out, block, printer);
  const line = ({ eland_result: 'result', eland_multi: 'multi', eland_extended: 'extended' } as const)[kind];
  return (out, { reads, hits }) => printer.print(out, line, reads[read], hits[read]);
}
