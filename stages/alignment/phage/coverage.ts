// Where the kept reads of a lane lie on a small reference.
import type { Site } from '../../../formats/alignments/eland.js';
import { COVERAGE, writeTable } from '../../../formats/alignments/lane-tables.js';
import { fillFacingBases, offsetOf, PLACED, REVERSE } from '../../../formats/alignments/placements.js';
import { TileColumns, type TileFiles } from '../../../formats/alignments/tile-columns.js';
import { plainNames } from '../../../formats/genome/entry-names.js';
import { cellText } from '../../../formats/io/table-text.js';
import { BASE_CODE, MOST_READ_BASES } from '../../../formats/reads/read.js';
import type { Genome } from '../../genome/genome.js';

/**
 * Goes through the kept reads that have one best place. `facing` has the reference base that each of a read's own
 * faces. Gives lines that say how many there were.
 */
export function forEachPlacedRead(
  tiles: readonly TileFiles[],
  listener: (site: Site, bases: Uint8Array, start: number, length: number, facing: Uint8Array) => void,
): string[] {
  const facing = new Uint8Array(MOST_READ_BASES);
  const site = { entry: 0, offset: 0, isReverse: false };
  let kept = 0;
  let unique = 0;
  for (const tile of tiles) {
    for (const block of new TileColumns(tile)) {
      const [reads] = block.reads;
      const [placements] = block.placements;
      for (let read = 0; read < block.count; read++) {
        kept += block.passed[read];
        if (!block.passed[read] || !(placements.flags[read] & PLACED)) continue;
        unique++;
        site.entry = placements.entry[read];
        site.offset = offsetOf(placements, read);
        site.isReverse = (placements.flags[read] & REVERSE) !== 0;
        fillFacingBases(reads, placements, read, facing);
        listener(site, reads.bases, reads.starts[read], reads.starts[read + 1] - reads.starts[read], facing);
      }
    }
  }
  return [`tiles: ${tiles.length}`, `reads: ${kept}`, `reads with one best place: ${unique}`];
}

/** Writes a row for every position of the reference. */
export async function writeCoverage(tiles: readonly TileFiles[], genome: Genome, output: string): Promise<void> {
  const positions = 16 * genome.words.length;
  const [forward, reverse, errors] = [0, 1, 2].map(() => new Uint32Array(positions));
  const totals = forEachPlacedRead(tiles, (site, bytes, start, length, facing) => {
    const depths = site.isReverse ? reverse : forward;
    const entry = genome.entries[site.entry];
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
