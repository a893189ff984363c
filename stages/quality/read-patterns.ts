// Looks at whole reads for two faults that counts by cycle cannot show: spots that keep one colour, and clusters that
// were found twice.
import type { PatternCounts } from '../../formats/alignments/tile-counts.js';
import type { ClusterBlock, ReadBlock } from '../../formats/reads/read-block.js';
import { BASE_CODE } from '../../formats/reads/read.js';

/** Shorter reads are alike, or of one base, by chance. */
const START_CYCLES = 16;
const ONE_COLOUR_SHARE = 0.8;
/** Of the reads whose colours are counted, and of those that are compared with their neighbours. */
const SAMPLED_READS = 5000;
const COMPARED_CYCLES = 32;
/** Copies of a badly registered cluster have many errors. */
const MOST_DIFFERING_SHARE = 0.25;
/** Reads are near each other if they lie in one square of a size that holds about so many. */
const READS_IN_SQUARE = 9;
/** More than this in one square means that the coordinates are not those of one tile. */
const MOST_IN_SQUARE = 60;
const MOST_PLACED_READS = 1 << 19;
const N = 4;

export class ReadPatterns {
  readonly #stride: number;
  #seen = 0;
  readonly #colours = { reads: 0, oneColour: 0, oneColourStart: 0 };
  #placed = 0;
  readonly #x: Float32Array;
  readonly #y: Float32Array;
  /** COMPARED_CYCLES letters for each placed read; 0 past its end. */
  readonly #letters: Uint8Array;

  constructor(clusters: number, hasPlaces: boolean) {
    this.#stride = Math.ceil(clusters / SAMPLED_READS);
    const room = hasPlaces ? Math.min(clusters, MOST_PLACED_READS) : 0;
    this.#x = new Float32Array(room);
    this.#y = new Float32Array(room);
    this.#letters = new Uint8Array(COMPARED_CYCLES * room);
  }

  add({ count, starts, bases }: ReadBlock, passed: Uint8Array, places: ClusterBlock | undefined): void {
    const letters = this.#letters;
    for (let read = 0; read < count; read++) {
      const start = starts[read];
      const length = starts[read + 1] - start;
      if (!passed[read] || length < START_CYCLES) continue;
      if (this.#seen++ % this.#stride === 0) {
        this.#colours.reads++;
        if (isOneColour(bases, start, length)) this.#colours.oneColour++;
        if (isOneColour(bases, start, START_CYCLES)) this.#colours.oneColourStart++;
      }
      if (!places || this.#placed === this.#x.length || !Number.isFinite(places.x[read] + places.y[read])) continue;
      const to = COMPARED_CYCLES * this.#placed;
      for (let cycle = 0, end = Math.min(length, COMPARED_CYCLES); cycle < end; cycle++)
        letters[to + cycle] = bases[start + cycle];
      this.#x[this.#placed] = places.x[read];
      this.#y[this.#placed++] = places.y[read];
    }
  }

  /** Each pair in a square is matched by a pair across two squares, which tells how alike the library's reads are anyway. */
  counts(): PatternCounts {
    const counts = { ...this.#colours, placed: 0, pairs: 0, alikeNear: 0, alikeFar: 0 };
    const squares = this.#sampledSquares();
    squares.forEach((members, index) => {
      const far = squares[(index + (squares.length >> 1)) % squares.length];
      counts.placed += members.length;
      for (let first = 0; first < members.length; first++) {
        for (let second = 0; second < first; second++) {
          counts.pairs++;
          if (this.#areAlike(members[first], members[second])) counts.alikeNear++;
          if (this.#areAlike(members[first], far[second % far.length])) counts.alikeFar++;
        }
      }
    });
    return counts;
  }

  /** The reads in squares that are spread over the tile. */
  #sampledSquares(): number[][] {
    const count = this.#placed;
    const [across, down] = [this.#x, this.#y].map((values) => extentOf(values.subarray(0, count)));
    const side = Math.sqrt((READS_IN_SQUARE * across.size * down.size) / count);
    if (!(side > 0)) return [];
    const columns = Math.floor(across.size / side) + 1;
    const step = Math.ceil(count / SAMPLED_READS);
    const squares = new Map<number, number[]>();
    for (let read = 0; read < count; read++) {
      const column = Math.floor((this.#x[read] - across.least) / side);
      const row = Math.floor((this.#y[read] - down.least) / side);
      if ((column + row) % step !== 0) continue;
      const square = row * columns + column;
      if (!squares.get(square)?.push(read)) squares.set(square, [read]);
    }
    const usable = [...squares.values()].filter(({ length }) => length <= MOST_IN_SQUARE);
    return usable.length > 1 ? usable : [];
  }

  #areAlike(first: number, second: number): boolean {
    let compared = 0;
    let differing = 0;
    for (let cycle = 0; cycle < COMPARED_CYCLES; cycle++) {
      const one = BASE_CODE[this.#letters[COMPARED_CYCLES * first + cycle]];
      const other = BASE_CODE[this.#letters[COMPARED_CYCLES * second + cycle]];
      if (one >= N || other >= N) continue;
      compared++;
      if (one !== other) differing++;
    }
    return compared >= START_CYCLES - 2 && differing <= MOST_DIFFERING_SHARE * compared;
  }
}

function isOneColour(bases: Uint8Array, start: number, length: number): boolean {
  const counts = [0, 0, 0, 0, 0];
  for (let at = start; at < start + length; at++) counts[BASE_CODE[bases[at]]]++;
  return Math.max(...counts.slice(0, N)) >= ONE_COLOUR_SHARE * length;
}

function extentOf(values: Float32Array): { least: number; size: number } {
  let least = Infinity;
  let most = -Infinity;
  for (let at = 0; at < values.length; at++) {
    if (values[at] < least) least = values[at];
    if (values[at] > most) most = values[at];
  }
  return { least, size: most - least };
}
