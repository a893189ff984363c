import { InputError } from '../../formats/io/input-error.js';
import { Intensities } from '../../formats/instrument/intensities.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { BASE_CODE } from '../../formats/reads/read.js';
import type { TileBlock } from '../../formats/alignments/tile-columns.js';
import type { SignalSums } from '../../formats/alignments/tile-counts.js';

/** Enough for a tile's mean to within about half a percent. Parsing every cluster would cost as much as exporting it. */
const MOST_CLUSTERS = 5000;

/** Every nth cluster of a tile: first its calls, then its line of `_sig2.txt`. */
export class SignalSample {
  readonly #stride: number;
  readonly #kept: { readonly hasPassed: boolean; readonly reads: readonly Uint8Array[] }[] = [];

  constructor(private readonly clusters: number) {
    this.#stride = Math.ceil(clusters / MOST_CLUSTERS);
  }

  /** `first` is the number of the block's first cluster in the tile. */
  add({ count, reads, passed }: TileBlock, first: number): void {
    for (let cluster = this.#kept.length * this.#stride - first; cluster < count; cluster += this.#stride) {
      const own = reads.map(({ bases, starts }) =>
        Uint8Array.from(bases.subarray(starts[cluster], starts[cluster + 1])),
      );
      this.#kept.push({ hasPassed: passed[cluster] === 1, reads: own });
    }
  }

  /** `cycles` lists, for each read, where in the file its cycles are. */
  sum(path: string, cycles: readonly (readonly number[])[]): Promise<SignalSums[]> {
    const needed = Math.max(...cycles.flat()) + 1;
    const totals = cycles.map((used) => new SignalTotals(used));
    return LineReader.over([path], async (lines) => {
      const signal = new Intensities(lines, needed);
      let cluster = 0;
      for (; lines.next() || (await lines.more()); cluster++) {
        if (cluster >= this.clusters || cluster % this.#stride !== 0) continue;
        signal.parse();
        if (signal.cycles < needed)
          throw lines.error(`the line has ${signal.cycles} cycles, and the reads need ${needed}`);
        const { hasPassed, reads } = this.#kept[cluster / this.#stride];
        totals.forEach((total, read) => total.add(signal.values, reads[read], hasPassed));
      }
      if (cluster !== this.clusters)
        throw new InputError(path, undefined, `it has ${cluster} clusters, and the base calls have ${this.clusters}`);
      const passed = this.#kept.filter(({ hasPassed }) => hasPassed).length;
      return totals.map((total) => ({ clusters: this.#kept.length, passed, ...total.rounded() }));
    });
  }
}

class SignalTotals {
  readonly #all: Float64Array;
  readonly #called: Float64Array;
  readonly #calls: Float64Array;
  readonly #passing: Float64Array;

  constructor(private readonly cycles: readonly number[]) {
    [this.#all, this.#called, this.#calls, this.#passing] = [4, 4, 4, 1].map(
      (width) => new Float64Array(width * cycles.length),
    );
  }

  add(values: Float64Array, bases: Uint8Array, hasPassed: boolean): void {
    const { cycles } = this;
    for (let cycle = 0; cycle < cycles.length; cycle++) {
      const from = 4 * cycles[cycle];
      let sum = 0;
      for (let channel = 0; channel < 4; channel++) {
        sum += values[from + channel];
        this.#all[4 * cycle + channel] += values[from + channel];
      }
      if (hasPassed) this.#passing[cycle] += sum / 4;
      const base = BASE_CODE[bases[cycle]];
      if (base === 4) continue;
      this.#called[4 * cycle + base] += values[from + base];
      this.#calls[4 * cycle + base]++;
    }
  }

  rounded(): Omit<SignalSums, 'clusters' | 'passed'> {
    const round = (sums: Float64Array): number[] => Array.from(sums, (sum) => Math.round(100 * sum) / 100);
    return {
      all: round(this.#all),
      called: round(this.#called),
      calls: [...this.#calls],
      passing: round(this.#passing),
    };
  }
}
