import { percentCell, TAG_COUNTS, TEMPLATE_ERRORS, writeTable } from '../../../formats/alignments/lane-tables.js';
import type { TileFiles } from '../../../formats/alignments/tile-columns.js';
import { sum } from '../../../formats/io/sum.js';
import { cellText } from '../../../formats/io/table-text.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import type { Genome } from '../../genome/genome.js';
import { forEachPlacedRead } from './coverage.js';

/** Reads with this many errors or more share a column. */
const MANY_ERRORS = 3;

export interface TagCountOptions {
  readonly tiles: readonly TileFiles[];
  readonly genome: Genome;
  readonly counts: string;
  /** Where each tag's errors by cycle go, if they are wanted. */
  readonly errorsByCycle?: string;
  readonly note: (message: string) => void;
}

/** Counts the reads of each tag in these tiles. A read that ties between tags counts for none. */
export async function writeTagCounts({ tiles, genome, counts, errorsByCycle, note }: TagCountOptions): Promise<void> {
  const { entries } = genome;
  const byErrors = new Float64Array((MANY_ERRORS + 1) * entries.length);
  // By position in the packed tags.
  const [reads, errors, blanks] = [0, 1, 2].map(() => new Uint32Array(16 * genome.words.length));
  let unique = 0;
  let longest = 0;
  const totals = forEachPlacedRead(tiles, (site, bytes, start, length, facing) => {
    let wrong = 0;
    for (let cycle = 0, at = entries[site.entry].start; cycle < length; cycle++, at++) {
      const call = BASE_CODE[bytes[start + cycle]];
      reads[at]++;
      if (call === 4) blanks[at]++;
      else if (call !== facing[cycle] && facing[cycle] < 4) {
        errors[at]++;
        wrong++;
      }
    }
    byErrors[(MANY_ERRORS + 1) * site.entry + Math.min(wrong, MANY_ERRORS)]++;
    unique++;
    longest = Math.max(longest, length);
  });

  const names = entries.map(({ name }) => cellText(name));
  const sequences = entries.map(({ length }, entry) => {
    const codes = new Uint8Array(length);
    genome.copyBases(entry, 0, length, codes);
    return codes.reduce((text, code) => text + 'ACGTN'[code], '');
  });
  const repeated = entries.length - new Set(sequences.map((bases) => bases.slice(0, longest || undefined))).size;
  if (repeated > 0)
    note(`${repeated} of the tags repeat another in the bases that are read; their reads tie, and count for none`);
  await writeTable(counts, TAG_COUNTS, totals, (addRow) =>
    entries.forEach(({ start, length }, entry) => {
      const own = byErrors.subarray((MANY_ERRORS + 1) * entry, (MANY_ERRORS + 1) * (entry + 1));
      const [bases, wrong, blank] = [reads, errors, blanks].map((values) =>
        sum(values.subarray(start, start + length)),
      );
      addRow(
        names[entry],
        sequences[entry],
        sum(own),
        percentCell(sum(own), unique),
        ...own,
        percentCell(wrong, bases - blank),
      );
    }),
  );
  if (errorsByCycle === undefined) return;
  await writeTable(errorsByCycle, TEMPLATE_ERRORS, totals, (addRow) =>
    entries.forEach(({ start }, entry) => {
      for (let cycle = 0, at = start; cycle < longest; cycle++, at++) {
        const rate = percentCell(errors[at], reads[at] - blanks[at]);
        addRow(names[entry], cycle + 1, sequences[entry][cycle], reads[at], errors[at], blanks[at], rate);
      }
    }),
  );
}
