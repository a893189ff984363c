// The level and the noise of the background, measured in the gaps between the known clusters. Unlike an image's darkest
// pixels, the gaps read the same whether every cluster shines in the image or none does.
import type { Image } from '../../formats/instrument/tiff.js';
import type { PointGrid } from './point-grid.js';
import type { Size, Transform } from './transform.js';

const { abs, ceil, floor, max, min, round } = Math;
/** A gap is measured in so many pixels each way. */
const GAP = 4;
/** The side of the cells that each have one gap. The more of the tile its spots cover, the rarer wide gaps are. */
const SMALLEST_CELL = 8;
const LARGEST_CELL = 40;
const CELL_PER_COVERAGE = 200;
/** Noise is averaged over blocks of about this side. */
const NOISE_BLOCK = 64;
/** The mean distance between two normal numbers, in standard deviations. */
const MEAN_STEP = 2 / Math.sqrt(Math.PI);

export class Background {
  /** For each cluster, the block whose noise it has. */
  readonly noiseBlocks: Int32Array;
  /** After `measure`: the standard deviation of a pixel in each block. */
  readonly noises: Float32Array;
  readonly #columns: number;
  readonly #rows: number;
  readonly #gaps: { x: number[]; y: number[] };
  /** Where each gap lies in the image at hand: x, and then y. */
  readonly #places: Float32Array;
  readonly #gapBlocks: Int32Array;
  readonly #gapsInBlock: Int32Array;
  readonly #levels: Float32Array;
  /** For each cluster: the cell whose centre is above it and to its left, and how far it lies towards the next ones. */
  readonly #cells: Int32Array;
  readonly #across: Float32Array;
  readonly #down: Float32Array;

  /** `spread` is the variance of a spot. */
  constructor(clusters: PointGrid, size: Size, spread: number) {
    const { width, height } = size;
    const coverage = (clusters.x.length * spread) / (width * height);
    const side = min(LARGEST_CELL, SMALLEST_CELL + CELL_PER_COVERAGE * coverage);
    const columns = (this.#columns = max(4, round(width / side)));
    const rows = (this.#rows = max(4, round(height / side)));
    this.#gaps = widestGaps(clusters, size, spread, columns, rows);
    this.#places = new Float32Array(2 * columns * rows);
    this.#levels = new Float32Array(columns * rows);

    const cellsInBlock = round(NOISE_BLOCK / side);
    const blockColumns = ceil(columns / cellsInBlock);
    this.noises = new Float32Array(blockColumns * ceil(rows / cellsInBlock));
    this.#gapBlocks = new Int32Array(columns * rows).map(
      (_, cell) => floor(cell / columns / cellsInBlock) * blockColumns + floor((cell % columns) / cellsInBlock),
    );
    this.#gapsInBlock = new Int32Array(this.noises.length);
    for (const block of this.#gapBlocks) this.#gapsInBlock[block]++;

    const count = clusters.x.length;
    this.#cells = new Int32Array(count);
    this.#across = new Float32Array(count);
    this.#down = new Float32Array(count);
    for (let cluster = 0; cluster < count; cluster++) {
      const u = (clusters.x[cluster] * columns) / width - 0.5;
      const v = (clusters.y[cluster] * rows) / height - 0.5;
      const column = max(0, min(columns - 2, floor(u)));
      const row = max(0, min(rows - 2, floor(v)));
      this.#cells[cluster] = row * columns + column;
      this.#across[cluster] = max(0, min(1, u - column));
      this.#down[cluster] = max(0, min(1, v - row));
    }
    this.noiseBlocks = this.#cells.map((cell) => this.#gapBlocks[cell]);
  }

  measure({ width, height, pixels }: Image, transform: Transform): void {
    const columns = this.#columns;
    const rows = this.#rows;
    const levels = this.#levels;
    const noises = this.noises.fill(0);
    const places = this.#places;
    transform.apply(this.#gaps.x, this.#gaps.y, places);
    for (let cell = 0; cell < levels.length; cell++) {
      let left = -1;
      let top = -1;
      // A gap that the stage has moved out of the image is replaced by the next one towards the centre.
      for (let gap = cell, tries = 0; tries < 16; tries++) {
        left = floor(places[2 * gap] - GAP / 2 + 1) | 0;
        top = floor(places[2 * gap + 1] - GAP / 2 + 1) | 0;
        if (left >= 0 && top >= 0 && left <= width - GAP && top <= height - GAP) break;
        const step =
          (left < 0 ? 1 : left > width - GAP ? -1 : 0) + (top < 0 ? columns : top > height - GAP ? -columns : 0);
        gap = max(0, min(levels.length - 1, gap + step));
      }
      let sum = 0;
      let steps = 0;
      let at = max(0, min(height - GAP, top)) * width + max(0, min(width - GAP, left));
      for (let row = 0; row < GAP; row++, at += width) {
        sum += pixels[at] + pixels[at + 1] + pixels[at + 2] + pixels[at + 3];
        steps += abs(pixels[at + 1] - pixels[at + 2]);
      }
      levels[cell] = sum / GAP ** 2;
      noises[this.#gapBlocks[cell]] += steps;
    }
    for (let block = 0; block < noises.length; block++)
      noises[block] = max(0.5, noises[block] / (GAP * MEAN_STEP * this.#gapsInBlock[block]));
    // Some gaps hold a cluster that was not found, or dirt.
    for (let row = 0; row < rows; row++) smoothByMedian(levels, row * columns, 1, columns);
    for (let column = 0; column < columns; column++) smoothByMedian(levels, column, columns, rows);
  }

  /** After `measure`: writes each cluster's value, less the level where it lies and times `gain`, to 4 * cluster + channel. */
  subtract(values: Float32Array, gain: number, into: Float32Array, channel: number): void {
    const levels = this.#levels;
    const columns = this.#columns;
    const cells = this.#cells;
    const across = this.#across;
    const down = this.#down;
    for (let cluster = 0; cluster < cells.length; cluster++) {
      const at = cells[cluster];
      const upper = levels[at] + across[cluster] * (levels[at + 1] - levels[at]);
      const lower = levels[at + columns] + across[cluster] * (levels[at + columns + 1] - levels[at + columns]);
      into[4 * cluster + channel] = gain * (values[cluster] - upper - down[cluster] * (lower - upper));
    }
  }
}

/** In each cell, the place that least light from clusters reaches; of equal ones, the most central. */
function widestGaps(
  clusters: PointGrid,
  size: Size,
  spread: number,
  columns: number,
  rows: number,
): { x: number[]; y: number[] } {
  // Every second pixel is a candidate.
  const width = size.width >> 1;
  const height = size.height >> 1;
  const stray = new Float32Array(width * height);
  const reach = ceil(3 * Math.sqrt(spread));
  for (let cluster = 0; cluster < clusters.x.length; cluster++) {
    const x = clusters.x[cluster] / 2;
    const y = clusters.y[cluster] / 2;
    const right = min(width - 1, floor(x + reach));
    const bottom = min(height - 1, floor(y + reach));
    for (let row = max(0, ceil(y - reach)); row <= bottom; row++) {
      for (let column = max(0, ceil(x - reach)); column <= right; column++) {
        const nearness = spread / (spread + (column - x) * (column - x) + (row - y) * (row - y));
        stray[row * width + column] += nearness * nearness * nearness;
      }
    }
  }
  const least = new Float32Array(columns * rows).fill(Infinity);
  const gaps = { x: Array.from(least), y: Array.from(least) };
  for (let row = 1; row < height - 1; row++) {
    const v = (row * rows) / height;
    for (let column = 1; column < width - 1; column++) {
      const u = (column * columns) / width;
      const cell = (v | 0) * columns + (u | 0);
      const cost = stray[row * width + column] + 1e-3 * (abs(u - (u | 0) - 0.5) + abs(v - (v | 0) - 0.5));
      if (cost >= least[cell]) continue;
      least[cell] = cost;
      gaps.x[cell] = 2 * column;
      gaps.y[cell] = 2 * row;
    }
  }
  return gaps;
}

function median(a: number, b: number, c: number): number {
  // Without a branch, which could not be predicted: c, brought between the other two.
  const middle = (a + b) / 2;
  const half = abs(a - b) / 2;
  return middle + (abs(c - middle + half) - abs(c - middle - half)) / 2;
}

/** A running median of three. At each end, the third value continues the slope of the next two. */
function smoothByMedian(values: Float32Array, first: number, step: number, count: number): void {
  const last = first + (count - 1) * step;
  for (let at = first + step, before = values[first]; at < last; at += step) {
    const here = values[at];
    values[at] = median(before, here, values[at + step]);
    before = here;
  }
  values[first] = median(values[first], values[first + step], 3 * values[first + step] - 2 * values[first + 2 * step]);
  values[last] = median(values[last], values[last - step], 3 * values[last - step] - 2 * values[last - 2 * step]);
}
