import { InputError } from '../../../formats/io/input-error.js';
import { Intensities } from '../../../formats/instrument/intensities.js';
import { LineReader } from '../../../formats/io/line-reader.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import type { TileReads } from '../../../formats/reads/tile-reads.js';
import type { SignalSums } from './counts.js';

/** Enough for a tile's mean to within about half a percent. Parsing every cluster would cost as much as exporting it. */
const MOST_CLUSTERS = 5000;

/** Every nth cluster of a tile: first its calls, then its line of `_sig2.txt`. */
export class SignalSample {
  readonly #stride: number;
  readonly #kept: { readonly hasPassed: boolean; readonly reads: readonly string[] }[] = [];

  constructor(private readonly clusters: number) {
    this.#stride = Math.ceil(clusters / MOST_CLUSTERS);
  }

  wants(cluster: number): boolean {
    return cluster % this.#stride === 0;
  }

  keep(reads: readonly TileReads[], hasPassed: boolean): void {
    const bases = reads.map(({ lines, nameEnd, basesEnd }) => lines.bytes.toString('latin1', nameEnd + 1, basesEnd));
    this.#kept.push({ hasPassed, reads: bases });
  }

  /** `cycles` lists, for each read, where in the file its cycles are. */
  sum(path: string, cycles: readonly (readonly number[])[]): Promise<SignalSums[]> {
    const needed = Math.max(...cycles.flat()) + 1;
    const totals = cycles.map((used) => new SignalTotals(used));
    return LineReader.over([path], async (lines) => {
      const signal = new Intensities(lines, needed);
      let cluster = 0;
      for (; lines.next() || (await lines.more()); cluster++) {
        if (cluster >= this.clusters || !this.wants(cluster)) continue;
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

  add(values: Float64Array, bases: string, hasPassed: boolean): void {
    const { cycles } = this;
    for (let cycle = 0; cycle < cycles.length; cycle++) {
      const from = 4 * cycles[cycle];
      let sum = 0;
      for (let channel = 0; channel < 4; channel++) {
        sum += values[from + channel];
        this.#all[4 * cycle + channel] += values[from + channel];
      }
      if (hasPassed) this.#passing[cycle] += sum / 4;
      const base = BASE_CODE[bases.charCodeAt(cycle)];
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
