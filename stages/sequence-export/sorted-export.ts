import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { RecordSorter } from '../../formats/io/record-sorter.js';
import { elandName, EntryFinder } from '../../formats/genome/entry-names.js';
import { sortKeys } from '../genome/genome.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import { parseExportLine } from './export-line.js';

/** The export lines of placed reads that passed the filter, in the genome's order, without the filter column. */
export function writeSortedExport(
  exports: readonly string[],
  entries: readonly GenomeEntry[],
  output: string,
): Promise<void> {
  const [finder, keyOf] = [new EntryFinder(entries.map(elandName)), sortKeys(entries)];
  return RecordSorter.beside(output, async (sorter) => {
    for (const path of exports) {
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
