// `_int.txt`, `_nse.txt` and `_sig2.txt`: lane, tile, x and y, then for each cycle a tab and four numbers (A, C, G, T).
import { FieldScanner, type Place } from './fields.js';
import type { LineReader } from './line-reader.js';

/** Holds the reader's current line, after `parse`. */
export class Intensities implements Place {
  lane = 0;
  tile = 0;
  x = 0;
  y = 0;
  /** In the file; it may hold more than were asked for. */
  cycles = 0;
  /** Indexed by 4 * cycle + channel. */
  values = new Float64Array(0);
  readonly #fields: FieldScanner;

  constructor(
    readonly lines: LineReader,
    private readonly mostCycles = Infinity,
  ) {
    this.#fields = new FieldScanner(lines);
  }

  parse(): void {
    const fields = this.#fields;
    const { bytes, end } = this.lines;
    fields.place(this);
    if (this.cycles === 0) {
      const start = fields.at;
      this.cycles = Math.ceil(countWords(bytes, start, end) / 4);
      if (this.cycles === 0) throw this.lines.error('the line has no intensities');
      this.values = new Float64Array(4 * Math.min(this.cycles, this.mostCycles));
    }
    const { values } = this;
    for (let index = 0; index < values.length; index++) values[index] = fields.number('an intensity');
    const count = values.length + countWords(bytes, fields.at, end);
    if (count !== 4 * this.cycles)
      throw this.lines.error(`the line has ${count} intensities, where ${this.cycles} cycles need ${4 * this.cycles}`);
  }
}

function countWords(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  // Without a branch: the sign bits say "is white space" for this byte and the one before.
  for (let at = start, before = -1; at < end; at++) {
    const here = bytes[at] - 33;
    count += (before & ~here) >>> 31;
    before = here;
  }
  return count;
}
