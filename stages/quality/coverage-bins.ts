import type { Placement } from '../../formats/alignments/tile-counts.js';

const MOST_BINS = 250;
/** An entry is labelled if it is at least this share of the reference. */
const LANDMARK_SHARE = 0.01;

/** Aligned bases along a reference whose entries are taken end to end. */
export class CoverageBins {
  readonly #starts: number[] = [];
  readonly #size: number;
  readonly #binSize: number;
  readonly #bins: Float64Array;

  constructor(private readonly entries: readonly { readonly name: string; readonly length: number }[]) {
    this.#size = entries.reduce((start, { length }) => this.#starts.push(start) && start + length, 0);
    this.#binSize = Math.ceil(this.#size / MOST_BINS) || 1;
    this.#bins = new Float64Array(Math.ceil(this.#size / this.#binSize));
  }

  /** What hangs over an end of the entry is dropped. */
  add(entry: number, offset: number, length: number, depth = 1): void {
    const end = this.#starts[entry] + Math.min(offset + length, this.entries[entry].length);
    for (let at = this.#starts[entry] + Math.max(0, offset); at < end;) {
      const bin = Math.floor(at / this.#binSize);
      const next = Math.min(end, (bin + 1) * this.#binSize);
      this.#bins[bin] += depth * (next - at);
      at = next;
    }
  }

  counts(): Pick<Placement, 'coverage' | 'reference'> {
    const landmarks = this.entries.flatMap(({ name, length }, entry) =>
      length >= LANDMARK_SHARE * this.#size ? { name, start: this.#starts[entry], length } : [],
    );
    return { coverage: [...this.#bins], reference: { size: this.#size, binSize: this.#binSize, landmarks } };
  }
}
