import { LineReader } from '../../../formats/io/line-reader.js';
import { PhageLine, skipHeader } from '../../../formats/alignments/phage.js';
import type { Site } from '../eland/match-descriptor.js';
import { EntryFinder, plainNames } from '../../../formats/genome/entry-names.js';
import type { Genome } from '../../genome/genome.js';

/** Goes through the uniquely placed reads of `_realign.txt` files. Gives lines that say how many there were. */
export async function forEachRealignedRead(
  paths: readonly string[],
  genome: Genome,
  listener: (site: Site, bytes: Buffer, start: number, length: number) => void,
): Promise<string[]> {
  const finder = new EntryFinder(plainNames(genome.entries));
  let [reads, unique] = [0, 0];
  for (const path of paths) {
    await LineReader.over([path], async (lines) => {
      await skipHeader(lines);
      const line = new PhageLine(lines);
      for (; lines.next() || (await lines.more()); reads++) {
        if (line.parse().hits !== 1) continue;
        unique++;
        listener(siteOfLine(line, finder, lines), lines.bytes, lines.start, line.length);
      }
    });
  }
  return [`tiles: ${paths.length}`, `reads: ${reads}`, `reads with one best place: ${unique}`];
}

export function siteOfLine({ entry, position, isReverse }: PhageLine, finder: EntryFinder, lines: LineReader): Site {
  return { entry: entry === '' ? 0 : finder.find(entry, lines), offset: position - 1, isReverse };
}
