import { COVERAGE, writeTable } from '../../../formats/alignments/lane-tables.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import { cellText } from '../../../formats/io/table-text.js';
import { plainNames } from '../../../formats/genome/entry-names.js';
import type { Genome } from '../../genome/genome.js';
import { forEachRealignedRead } from './realigned-reads.js';
import { facingOnCircle } from './sites.js';

/** Writes a row for every position of the reference, from the tiles' `_realign.txt`. */
export async function writeCoverage(realigned: readonly string[], genome: Genome, output: string): Promise<void> {
  const positions = 16 * genome.words.length;
  const [forward, reverse, errors] = [0, 1, 2].map(() => new Uint32Array(positions));
  const totals = await forEachRealignedRead(realigned, genome, (site, bytes, start, length) => {
    const facing = facingOnCircle(genome, site, length);
    const [depths, entry] = [site.isReverse ? reverse : forward, genome.entries[site.entry]];
    for (let cycle = 0; cycle < length; cycle++) {
      const offset = site.offset + (site.isReverse ? length - 1 - cycle : cycle);
      const position = entry.start + (offset < entry.length ? offset : offset % entry.length);
      const call = BASE_CODE[bytes[start + cycle]];
      depths[position]++;
      if (call !== facing[cycle] && call < 4 && facing[cycle] < 4) errors[position]++;
    }
  });
  const names = plainNames(genome.entries).map(cellText);
  await writeTable(output, COVERAGE, totals, (addRow) =>
    genome.entries.forEach(({ start, length }, entry) => {
      const bases = new Uint8Array(length);
      genome.copyBases(entry, 0, length, bases);
      bases.forEach((base, offset) => {
        const at = start + offset;
        addRow(
          names[entry],
          offset + 1,
          'ACGTN'[base],
          forward[at] + reverse[at],
          forward[at],
          reverse[at],
          errors[at],
        );
      });
    }),
  );
}
