// Counts bases and errors by position in the read and raw quality, over uniquely aligned reads that passed the filter.
import { DELETION, editAt, editBase, editKind, NO_BASE } from '../../formats/alignments/hits.js';
import { QUALITY_COUNTS, readTable, writeTable } from '../../formats/alignments/lane-tables.js';
import { AMBIGUOUS, PLACED, type Placements } from '../../formats/alignments/placements.js';
import { withRoom } from '../../formats/io/column-codecs.js';
import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import { HIGHEST_QUALITY } from '../../formats/reads/quality-table.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { MOST_READ_BASES } from '../../formats/reads/read.js';
import { KEPT } from './cycle-tally.js';

export const QUALITIES = HIGHEST_QUALITY + 1;
/** A read file can be a whole lane. */
const MOST_READS_OF_TILE = 300_000;
const CHARACTERS = 128;
const LETTER_N = 78;
const MOST_SEED_ERRORS = 2;
/** A read with a larger share of errors most likely does not come from where it was put. */
const MOST_ERROR_SHARE = 0.2;

export class ObservedErrors {
  /** By position in the read, then by raw Phred quality. */
  readonly bases: Float64Array[] = [];
  readonly errors: Float64Array[] = [];
  reads = 0;
  /** A block's bases, by position and quality character. */
  #seen = new Int32Array(0);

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
      const hasEdits = editStarts[read + 1] > editStarts[read];
      if (hasEdits && !this.#addEdits(reads, placements, read, phred, seedLength)) continue;
      const start = starts[read];
      const length = starts[read + 1] - start;
      this.reads++;
      this.#extend(length);
      const seen = (this.#seen = withRoom(this.#seen, length * CHARACTERS));
      for (let at = start, row = 0; at < start + length; at++, row += CHARACTERS) seen[row + qualities[at]]++;
    }
    this.bases.forEach((ofPosition, cycle) => {
      for (let character = 0; character < CHARACTERS; character++)
        ofPosition[phred[character]] += this.#seen[cycle * CHARACTERS + character] ?? 0;
    });
    this.#seen.fill(0);
  }

  /**
   * Reads with many errors are lost to the aligner or left out here, which would make the rest look too good. So a base
   * counts only if its read would have been kept whether that base was right or wrong.
   * This counts the errors, and takes off in advance the bases that do not count. False if the read is left out.
   */
  #addEdits(reads: ReadBlock, placements: Placements, read: number, phred: Int16Array, seedLength: number): boolean {
    const { bases, qualities, starts } = reads;
    const { edits, editStarts } = placements;
    const start = starts[read];
    const length = starts[read + 1] - start;
    let errors = 0;
    let seedErrors = 0;
    for (let next = editStarts[read]; next < editStarts[read + 1]; next++) {
      if (!isError(edits[next], bases, start)) continue;
      errors++;
      if (editAt(edits[next]) < seedLength) seedErrors++;
    }
    const mostErrors = Math.max(MOST_SEED_ERRORS, Math.floor(MOST_ERROR_SHARE * length));
    if (errors > mostErrors || seedErrors > MOST_SEED_ERRORS) return false;
    this.#extend(length);
    const seen = (this.#seen = withRoom(this.#seen, length * CHARACTERS));
    // In these first cycles, one more error would have lost the read.
    const atLimit = errors === mostErrors ? length : seedErrors === MOST_SEED_ERRORS ? Math.min(length, seedLength) : 0;
    for (let cycle = 0; cycle < atLimit; cycle++) seen[cycle * CHARACTERS + qualities[start + cycle]]--;
    for (let next = editStarts[read]; next < editStarts[read + 1]; next++) {
      if (editKind(edits[next]) === DELETION) continue;
      const cycle = editAt(edits[next]);
      const isCounted = isError(edits[next], bases, start);
      if (isCounted) this.errors[cycle][phred[qualities[start + cycle]]]++;
      seen[cycle * CHARACTERS + qualities[start + cycle]] += Number(isCounted) - Number(cycle >= atLimit);
    }
    return true;
  }

  #extend(length: number): void {
    while (this.bases.length < length)
      for (const counts of [this.bases, this.errors]) counts.push(new Float64Array(QUALITIES));
  }
}

/** A called base that faces another. */
function isError(edit: number, bases: Uint8Array, start: number): boolean {
  return editKind(edit) !== DELETION && editBase(edit) !== NO_BASE && bases[start + editAt(edit)] !== LETTER_N;
}

/** For each quality character, its row in a table. */
export function phredOf(scale: QualityScale): Int16Array {
  return scoreTable(scale, 'phred33').map((quality) => Math.min(quality, HIGHEST_QUALITY));
}
