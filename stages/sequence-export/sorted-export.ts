// `s_L_sorted.txt`: the export lines of placed reads that passed the filter, in the genome's order, without the filter column.
import { ExportPrinter } from '../../formats/alignments/export.js';
import { offsetOf, PLACED } from '../../formats/alignments/placements.js';
import { parseExportLine } from '../../formats/alignments/result-text.js';
import { TileColumns } from '../../formats/alignments/tile-columns.js';
import { elandName, EntryFinder } from '../../formats/genome/entry-names.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { RecordSorter } from '../../formats/io/record-sorter.js';
import { sortKeys } from '../genome/genome.js';
import type { AlignedTiles } from './print-text.js';

export function printSorted({ tiles, entries }: AlignedTiles, read: number, output: string): Promise<void> {
  const printer = new ExportPrinter(entries, read);
  const keyOf = sortKeys(entries);
  const line = new ByteBuffer(1 << 13);
  return writeSorted(output, (sorter) => {
    for (const tile of tiles) {
      for (const block of new TileColumns(tile)) {
        const placements = block.placements[read];
        printer.begin(block, tile.place!);
        for (let cluster = 0; cluster < block.count; cluster++) {
          if (!block.passed[cluster] || !(placements.flags[cluster] & PLACED)) continue;
          line.length = 0;
          printer.printColumns(line, cluster);
          sorter.add(keyOf(placements.entry[cluster], offsetOf(placements, cluster)), line.bytes, 0, line.length);
        }
      }
    }
  });
}

/** From the `_export.txt` files that a user's rule wrote. */
export function sortExportText(
  texts: readonly string[],
  entries: readonly GenomeEntry[],
  output: string,
): Promise<void> {
  const finder = new EntryFinder(entries.map(elandName));
  const keyOf = sortKeys(entries);
  return writeSorted(output, async (sorter) => {
    for (const path of texts) {
      await LineReader.over([path], async (lines) => {
        while (lines.next() || (await lines.more())) {
          const { site, passed } = parseExportLine(lines, finder);
          if (site && passed) sorter.add(keyOf(site.entry, site.offset), lines.bytes, lines.start, lines.end - 2);
        }
      });
    }
  });
}

function writeSorted(output: string, addLines: (sorter: RecordSorter) => unknown): Promise<void> {
  return RecordSorter.beside(output, async (sorter) => {
    await addLines(sorter);
    await FileWriter.to([output], (file) =>
      sorter.drain((bytes, start, end) => {
        file.span(bytes, start, end);
        file.endLine();
      }),
    );
  });
}
