// How many reads overlap each window. With windows of one base, that is the coverage.
import { MOST_READ_BASES } from '../../formats/reads/read.js';

const { ceil, floor, log2, max } = Math;

/** Windows `first` to `last` are each overlapped by so many reads, which is never 0. Window n starts at 1 + n * step. */
export type WindowListener = (first: number, last: number, reads: number) => void;

export class WindowSweep {
  /** A ring, by window: the reads that overlap it and no later one. */
  readonly #leaving: Float64Array;
  #window = 0;
  #reads = 0;

  constructor(
    private readonly width: number,
    private readonly step: number,
    private readonly listener: WindowListener,
  ) {
    this.#leaving = new Float64Array(2 ** ceil(log2((width + MOST_READ_BASES) / step + 2)));
  }

  /** Reads must come in the order of their starts. */
  add(start: number, end: number, count: number): void {
    this.#advance(max(0, ceil((start - this.width) / this.step)));
    this.#leaving[floor((end - 1) / this.step) & (this.#leaving.length - 1)] += count;
    this.#reads += count;
  }

  /** Ends a reference. The next may follow. */
  finish(): void {
    this.#advance(Infinity);
    this.#window = 0;
  }

  #advance(to: number): void {
    const leaving = this.#leaving;
    const mask = leaving.length - 1;
    let reads = this.#reads;
    for (let first = this.#window; first < to && reads > 0;) {
      let span = 0;
      const slot = first & mask;
      const most = to - first - 1;
      while (span < most && leaving[(slot + span) & mask] === 0) span++;
      this.listener(first, first + span, reads);
      reads -= leaving[(slot + span) & mask];
      leaving[(slot + span) & mask] = 0;
      first += span + 1;
    }
    this.#reads = reads;
    this.#window = to;
  }
}
