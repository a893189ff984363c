// A `.bai` file: for each reference, the file ranges of each bin, and for each 16 kb window the first record in it.
import type { FileWriter } from '../io/file-writer.js';

export const LONGEST_INDEXED_REFERENCE = 2 ** 29;
const WINDOW_BITS = 14;
/** Not a range of positions: it holds the reference's extent in the file and its counts. */
const SUMMARY_BIN = 37450;

/** The smallest bin that holds a range. Levels have bins of 16 kb, 128 kb and so on. */
export function binOf(start: number, end: number): number {
  for (let bits = WINDOW_BITS, first = 4681; first > 0; bits += 3, first >>= 3) {
    if (start >> bits === (end - 1) >> bits) return first + (start >> bits);
  }
  return 0;
}

interface ReferenceIndex {
  readonly bins: Map<number, number[]>;
  readonly windows: number[];
  /** First offset, last offset, mapped records, unmapped records. */
  readonly summary: number[];
}

export class BamIndex {
  readonly #references = new Map<number, ReferenceIndex>();
  #unplaced = 0;

  /** Records come in sorted order. `from` and `to` are virtual offsets. */
  add(entry: number, start: number, end: number, isMapped: boolean, from: number, to: number): void {
    if (entry < 0) return void this.#unplaced++;
    if (!this.#references.has(entry))
      this.#references.set(entry, { bins: new Map(), windows: [], summary: [from, 0, 0, 0] });
    const { bins, windows, summary } = this.#references.get(entry)!;
    const ranges = bins.get(binOf(start, end));
    if (!ranges) bins.set(binOf(start, end), [from, to]);
    else if (ranges.at(-1) === from) ranges[ranges.length - 1] = to;
    else ranges.push(from, to);
    while (windows.length <= (end - 1) >> WINDOW_BITS) windows.push(from);
    summary[1] = to;
    summary[isMapped ? 2 : 3]++;
  }

  write(file: FileWriter, referenceCount: number): void {
    const long = (value: number): void => {
      file.integer(value % 2 ** 32, 4);
      file.integer(Math.floor(value / 2 ** 32), 4);
    };
    file.text('BAI\x01');
    file.integer(referenceCount, 4);
    for (let entry = 0; entry < referenceCount; entry++) {
      const reference = this.#references.get(entry);
      const bins = reference ? [...reference.bins, [SUMMARY_BIN, reference.summary] as const] : [];
      file.integer(bins.length, 4);
      for (const [bin, ranges] of bins) {
        file.integer(bin, 4);
        file.integer(ranges.length / 2, 4);
        ranges.forEach(long);
      }
      file.integer(reference?.windows.length ?? 0, 4);
      reference?.windows.forEach(long);
      file.flushIfFull();
    }
    long(this.#unplaced);
  }
}
