// A tile of a pool of indexed samples, as a later instrument calls it.
import type { Fragment, Library } from '../library.js';
import { Random } from '../random.js';

/** A larger tile repeats its fragments, though with errors of their own. */
const MOST_FRAGMENTS = 100_000;
const PASSING_SHARE = 0.9;
/** Clusters with an index of no sample. */
const STRAY_SHARE = 0.03;
/** In 1024ths of the calls: no-calls, and then the bins of poor, fair and good quality. */
const NO_CALLS = 1;
const POOR_CALLS = 30;
const FAIR_CALLS = 90;
export const BIN_QUALITIES = [0, 12, 23, 37];
/** In 65536ths, by bin. */
const ERRORS = BIN_QUALITIES.map((quality) => Math.round(65536 * 10 ** (-quality / 10)));
const LEAST_INDEX_DISTANCE = 3;

export interface PooledRead {
  readonly cycles: number;
  readonly isIndex: boolean;
}

/** For each sample its indexes, as they are read. The first indexes differ enough for one mismatch. */
export function drawIndexes(random: Random, samples: number, lengths: readonly number[]): string[][] {
  const draw = (length: number): string => Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');
  const isApart = (one: string, other: string): boolean =>
    [...one].filter((base, at) => base !== other[at]).length >= LEAST_INDEX_DISTANCE;
  const drawn: string[][] = [];
  for (let tries = 0; drawn.length < samples; tries++) {
    if (tries > 100 * samples)
      throw new RangeError(`${lengths.join(' and ')} cycles have no room for ${samples} distinct indexes`);
    const indexes = lengths.map(draw);
    if (drawn.every((other) => indexes.some((index, which) => isApart(index, other[which])))) drawn.push(indexes);
  }
  return drawn;
}

export class PooledTile {
  readonly passed: Uint8Array;
  readonly fragments: Fragment[];
  /** For each fragment; -1 for a stray. */
  readonly samples: number[];
  /** For each cycle, every fragment's true base. */
  readonly #bases: Uint8Array[];

  constructor(
    readonly lane: number,
    readonly number: number,
    readonly count: number,
    private readonly seed: number,
    {
      library,
      reads,
      indexes,
    }: { library: Library; reads: readonly PooledRead[]; indexes: readonly (readonly string[])[] },
  ) {
    const random = new Random(seed, lane, number);
    this.passed = Uint8Array.from({ length: count }, () => (random.uniform() < PASSING_SHARE ? 1 : 0));
    this.fragments = Array.from({ length: Math.min(count, MOST_FRAGMENTS) }, () => library.draw(random));
    this.samples = this.fragments.map(() => (random.uniform() < STRAY_SHARE ? -1 : random.below(indexes.length)));
    const seen = { reads: 0, indexes: 0 };
    this.#bases = reads.flatMap(({ cycles, isIndex }) => {
      const which = isIndex ? seen.indexes++ : seen.reads++;
      const texts = this.fragments.map(({ reads }, at) =>
        isIndex ? indexes[this.samples[at]]?.[which] : reads[which].bases,
      );
      const columns = Array.from({ length: cycles }, () => new Uint8Array(texts.length));
      for (const [at, text] of texts.entries())
        for (let cycle = 0; cycle < cycles; cycle++)
          columns[cycle][at] = text ? 'ACGT'.indexOf(text[cycle]) : random.below(4);
      return columns;
    });
  }

  /** For each cluster, its base plus four times its bin of quality; 0 for a no-call. */
  call(cycle: number): Uint8Array {
    const bases = this.#bases[cycle];
    const calls = new Uint8Array(this.count);
    let state = new Random(this.seed, this.lane, this.number, cycle).below(2 ** 31) | 1;
    for (let cluster = 0, fragment = 0; cluster < calls.length; cluster++) {
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
      const draw = state & 1023;
      const bin = draw < NO_CALLS ? 0 : draw < POOR_CALLS ? 1 : draw < FAIR_CALLS ? 2 : 3;
      const change = state >>> 16 < ERRORS[bin] ? 1 + (((state >> 10) & 63) % 3) : 0;
      calls[cluster] = bin === 0 ? 0 : 4 * bin + (bases[fragment] ^ change);
      if (++fragment === bases.length) fragment = 0;
    }
    return calls;
  }
}

/** In tenths of a pixel. Clusters lie one to a cell of a grid, in the order of the squares of a `.clocs` file. */
export function placeClusters(random: Random, count: number): { x: Int32Array; y: Int32Array } {
  const x = new Int32Array(count);
  const y = new Int32Array(count);
  for (let cluster = 0; cluster < count; cluster++) {
    const square = Math.floor(cluster / 100);
    x[cluster] = 250 * (square % 82) + 25 * (cluster % 10) + random.below(20);
    y[cluster] = 250 * Math.floor(square / 82) + 25 * (Math.floor(cluster / 10) % 10) + random.below(20);
  }
  return { x, y };
}
