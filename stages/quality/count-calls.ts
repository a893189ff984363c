import { InputError } from '../../formats/io/input-error.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { parsePassFlag } from '../../formats/reads/pass-flags.js';
import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import { BASE_CODE } from '../../formats/reads/read.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import type { QualityCounts, ReadCalls, TileCalls } from '../reports/statistics/counts.js';
import { SignalSample } from '../reports/statistics/signal-sample.js';

const CHARACTERS = 128;
const VENDOR_NAME = /^([\w.+-]+?)(?:[:_]-?\d+){4}(?:[#/\s]|$)/;

export interface CallCountOptions {
  readonly passFlags: string;
  readonly reads: readonly string[];
  /** With, for each read, the cycles of the file that it is made of. */
  readonly signal?: { readonly path: string; readonly cycles: readonly (readonly number[])[] };
  readonly note: (message: string) => void;
}

/** Counts a tile's clusters, and its bases, qualities and intensities by cycle. */
export function countCalls({ passFlags, reads: paths, signal, note }: CallCountOptions): Promise<TileCalls> {
  return LineReader.over([passFlags, ...paths], async (flags, ...readers) => {
    const reads: TileReads[] = [];
    for (const lines of readers) reads.push(await TileReads.open(lines));
    const tallies = reads.map(() => new CycleTally());
    const sample = new SignalSample(reads[0].summary.reads);
    let [clusters, passed] = [0, 0];
    let runName: string | undefined;
    for (; flags.next() || (await flags.more()); clusters++) {
      const hasPassed = parsePassFlag(flags);
      if (hasPassed) passed++;
      for (let read = 0; read < reads.length; read++) {
        const lines = readers[read];
        if (!(lines.next() || (await lines.more()))) throw lines.endedBefore(flags);
        reads[read].split();
        tallies[read].add(reads[read], hasPassed);
      }
      if (clusters === 0) runName = VENDOR_NAME.exec(reads[0].fields().name)?.[1];
      if (signal && sample.wants(clusters)) sample.keep(reads, hasPassed);
    }
    // Nothing else may need the intensities, so a fault in them does not hold up the run's results.
    const sums = await (signal &&
      sample.sum(signal.path, signal.cycles).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        note(`warning: the reports leave out this tile's intensities: ${error.message}`);
        return undefined;
      }));
    const counts = tallies.map((tally, read) => ({
      ...tally.counts(reads[read].summary.scales),
      signal: sums?.[read],
    }));
    return { clusters, passed, runName, reads: counts };
  });
}

class CycleTally {
  #cycles = 0;
  /** By 10 * cycle + base, and 5 further on for clusters that passed. */
  #bases = new Uint32Array(0);
  /** By CHARACTERS * cycle + character. */
  #qualities = new Uint32Array(0);

  add({ lines: { bytes, end }, nameEnd, basesEnd }: TileReads, hasPassed: boolean): void {
    if (basesEnd - nameEnd - 1 > this.#cycles) this.#grow(basesEnd - nameEnd - 1);
    const bases = this.#bases;
    for (let at = nameEnd + 1, row = hasPassed ? 5 : 0; at < basesEnd; at++, row += 10)
      bases[row + BASE_CODE[bytes[at]]]++;
    if (!hasPassed) return;
    const qualities = this.#qualities;
    for (let at = basesEnd + 1, row = 0; at < end; at++, row += CHARACTERS) qualities[row + bytes[at]]++;
  }

  counts(scales: readonly QualityScale[]): ReadCalls {
    const [all, passing]: number[][] = [[], []];
    for (let index = 0; index < 5 * this.#cycles; index++) {
      const at = 2 * index - (index % 5);
      all.push(this.#bases[at] + this.#bases[at + 5]);
      passing.push(this.#bases[at + 5]);
    }
    return {
      bases: { all, passing },
      qualities: Object.fromEntries(scales.map((scale) => [scale, this.#qualitiesIn(scale)])),
    };
  }

  #qualitiesIn(scale: QualityScale): QualityCounts {
    const scores = scoreTable(scale, 'phred33');
    const [bases, sums, atLeast30] = [0, 1, 2].map(() => new Array<number>(this.#cycles).fill(0));
    this.#qualities.forEach((count, index) => {
      if (count === 0) return;
      const [cycle, score] = [Math.floor(index / CHARACTERS), scores[index % CHARACTERS]];
      bases[cycle] += count;
      sums[cycle] += count * score;
      if (score >= 30) atLeast30[cycle] += count;
    });
    return { bases, sums, atLeast30 };
  }

  #grow(cycles: number): void {
    const [bases, qualities] = [new Uint32Array(10 * cycles), new Uint32Array(CHARACTERS * cycles)];
    bases.set(this.#bases);
    qualities.set(this.#qualities);
    [this.#cycles, this.#bases, this.#qualities] = [cycles, bases, qualities];
  }
}
