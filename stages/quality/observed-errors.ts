// Counts bases and errors by position in the read and raw quality, over uniquely aligned reads that passed the filter.
import { QUALITY_COUNTS, readTable, writeTable } from '../../formats/alignments/lane-tables.js';
import { AMBIGUOUS, fillFacingBases, PLACED, type Placements } from '../../formats/alignments/placements.js';
import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import { HIGHEST_QUALITY } from '../../formats/reads/quality-table.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { BASE_CODE, MOST_READ_BASES } from '../../formats/reads/read.js';
import { KEPT } from './cycle-tally.js';

export const QUALITIES = HIGHEST_QUALITY + 1;
/** A read file can be a whole lane. */
const MOST_READS_OF_TILE = 300_000;
const MOST_SEED_ERRORS = 2;
/** A read with a larger share of errors most likely does not come from where it was put. */
const MOST_ERROR_SHARE = 0.2;

export class ObservedErrors {
  /** By position in the read, then by raw Phred quality. */
  readonly bases: Float64Array[] = [];
  readonly errors: Float64Array[] = [];
  reads = 0;
  readonly #facing = new Uint8Array(MOST_READ_BASES);

  /** Adds up `_qval.txt` files. */
  static async read(paths: readonly string[]): Promise<ObservedErrors> {
    const observed = new ObservedErrors();
    for (const path of paths) {
      const [reads = ''] = await readTable(path, QUALITY_COUNTS, (cells, lines) => {
        const [position, raw, bases, errors] = cells.map(Number);
        if (
          !cells.every((cell) => /^\d+$/.test(cell)) ||
          position < 1 ||
          position > MOST_READ_BASES ||
          raw >= QUALITIES
        )
          throw lines.error('the row is not a position, a quality and two counts');
        observed.#extend(position);
        observed.bases[position - 1][raw] += bases;
        observed.errors[position - 1][raw] += errors;
      });
      observed.reads += Number(/^reads: (\d+)$/.exec(reads)?.[1] ?? 0);
    }
    return observed;
  }

  async write(path: string): Promise<void> {
    await writeTable(path, QUALITY_COUNTS, [`reads: ${this.reads}`], (addRow) =>
      this.bases.forEach((ofPosition, index) =>
        ofPosition.forEach((bases, raw) => bases > 0 && addRow(index + 1, raw, bases, this.errors[index][raw])),
      ),
    );
  }

  /** `phred` gives each quality character's row. `seedLength` is 0 for an aligner that has no limit on errors. */
  add(reads: ReadBlock, fates: Uint8Array, placements: Placements, phred: Int16Array, seedLength: number): void {
    const { count, starts, qualities, hasQualities } = reads;
    const { flags, editStarts } = placements;
    for (let read = 0; read < count && this.reads < MOST_READS_OF_TILE; read++) {
      if (fates[read] !== KEPT || (flags[read] & (PLACED | AMBIGUOUS)) !== PLACED || !hasQualities[read]) continue;
      if (editStarts[read + 1] > editStarts[read]) {
        fillFacingBases(reads, placements, read, this.#facing);
        this.#addEdited(reads, read, phred, seedLength);
        continue;
      }
      const start = starts[read];
      const length = starts[read + 1] - start;
      this.reads++;
      this.#extend(length);
      for (let cycle = 0; cycle < length; cycle++) this.bases[cycle][phred[qualities[start + cycle]]]++;
    }
  }

  /**
   * Reads with many errors are lost to the aligner or left out here, which would make the rest look too good. So a base
   * counts only if its read would have been kept whether that base was right or wrong.
   */
  #addEdited({ bases, qualities, starts }: ReadBlock, read: number, phred: Int16Array, seedLength: number): void {
    const facing = this.#facing;
    const start = starts[read];
    const length = starts[read + 1] - start;
    let errors = 0;
    let seedErrors = 0;
    for (let cycle = 0; cycle < length; cycle++) {
      const call = BASE_CODE[bases[start + cycle]];
      if (call === facing[cycle] || call === 4 || facing[cycle] === 4) continue;
      errors++;
      if (cycle < seedLength) seedErrors++;
    }
    const mostErrors = Math.max(MOST_SEED_ERRORS, Math.floor(MOST_ERROR_SHARE * length));
    if (errors > mostErrors || seedErrors > MOST_SEED_ERRORS) return;
    this.reads++;
    this.#extend(length);
    for (let cycle = 0; cycle < length; cycle++) {
      const call = BASE_CODE[bases[start + cycle]];
      if (call === 4 || facing[cycle] === 4) continue;
      const quality = phred[qualities[start + cycle]];
      if (call !== facing[cycle]) this.errors[cycle][quality]++;
      else if (errors === mostErrors || (cycle < seedLength && seedErrors === MOST_SEED_ERRORS)) continue;
      this.bases[cycle][quality]++;
    }
  }

  #extend(length: number): void {
    while (this.bases.length < length)
      for (const counts of [this.bases, this.errors]) counts.push(new Float64Array(QUALITIES));
  }
}

/** For each quality character, its row in a table. */
export function phredOf(scale: QualityScale): Int16Array {
  return scoreTable(scale, 'phred33').map((quality) => Math.min(quality, HIGHEST_QUALITY));
}
