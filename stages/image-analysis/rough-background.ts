// The level and the noise of an image where it has no spot, before it is known where the clusters are. Both come from the
// darkest pixels of each block, so that uneven lighting is followed.
import type { Image } from '../../formats/instrument/tiff.js';
import type { Region } from './maxima.js';

const { ceil, clz32, floor, max, min, round, sqrt } = Math;
const BLOCK = 64;
/** Of a block's pixels, about so many each way are looked at. */
const SAMPLED_SIDE = 16;
const BINS = 128;
/** Spots brighten a good third of the pixels, so both measures come from the dark end. */
const LOW_SHARE = 0.06;
const HIGH_SHARE = 0.28;
/** Where those shares fall in a normal distribution that about two thirds of the pixels follow. */
const LOW_DEVIATIONS = -1.35;
const HIGH_DEVIATIONS = -0.25;

export class RoughBackground {
  /** No block's is lower. */
  readonly lowestLevel: number;
  readonly #left: number;
  readonly #top: number;
  readonly #columns: number;
  readonly #rows: number;
  readonly #levels: Float32Array;
  readonly #noises: Float32Array;
  readonly #blockWidth: number;
  readonly #blockHeight: number;

  constructor({ width, pixels }: Image, [left, top, right, bottom]: Region) {
    this.#left = left;
    this.#top = top;
    const columns = (this.#columns = max(2, round((right - left) / BLOCK)));
    const rows = (this.#rows = max(2, round((bottom - top) / BLOCK)));
    const blockWidth = (this.#blockWidth = (right - left) / columns);
    const blockHeight = (this.#blockHeight = (bottom - top) / rows);
    this.#levels = new Float32Array(columns * rows);
    this.#noises = new Float32Array(columns * rows);
    const stride = ceil(sqrt(blockWidth * blockHeight) / SAMPLED_SIDE - 0.25);
    const sample = new Uint16Array(ceil(blockWidth / stride) * ceil(blockHeight / stride));
    for (let block = 0; block < columns * rows; block++) {
      const firstX = (left + (block % columns) * blockWidth) | 0;
      const firstY = (top + floor(block / columns) * blockHeight) | 0;
      let count = 0;
      for (let y = firstY; y < firstY + blockHeight - 1; y += stride) {
        for (let x = firstX; x < firstX + blockWidth - 1; x += stride) sample[count++] = pixels[y * width + x];
      }
      const [low, high] = darkQuantiles(sample, count);
      const noise = (this.#noises[block] = max(0.5, (high - low) / (HIGH_DEVIATIONS - LOW_DEVIATIONS)));
      this.#levels[block] = high - HIGH_DEVIATIONS * noise;
    }
    this.lowestLevel = this.#levels.reduce((lowest, level) => min(lowest, level));
  }

  /** Linear between the blocks' centres, and on past the outer ones. */
  levelAt(x: number, y: number): number {
    const u = (x - this.#left) / this.#blockWidth - 0.5;
    const v = (y - this.#top) / this.#blockHeight - 0.5;
    const column = max(0, min(this.#columns - 2, u | 0));
    const row = max(0, min(this.#rows - 2, v | 0));
    const levels = this.#levels;
    const at = row * this.#columns + column;
    const upper = levels[at] + (u - column) * (levels[at + 1] - levels[at]);
    const lower =
      levels[at + this.#columns] + (u - column) * (levels[at + this.#columns + 1] - levels[at + this.#columns]);
    return upper + (v - row) * (lower - upper);
  }

  /** The point must be in the region. */
  noiseAt(x: number, y: number): number {
    const row = ((y - this.#top) / this.#blockHeight) | 0;
    return this.#noises[row * this.#columns + (((x - this.#left) / this.#blockWidth) | 0)];
  }
}

const histogram = new Uint16Array(BINS);

/** From a histogram between the least value and the mean, which is far quicker than sorting. */
function darkQuantiles(values: Uint16Array, count: number): [number, number] {
  let least = 65535;
  let sum = 0;
  for (let index = 0; index < count; index++) {
    least = min(least, values[index]);
    sum += values[index];
  }
  const shift = max(0, 32 - clz32((sum / count - least) / (BINS - 2)));
  histogram.fill(0);
  for (let index = 0; index < count; index++) {
    const bin = (values[index] - least) >> shift;
    // All that is brighter goes into the last bin, without a branch.
    histogram[(bin | ((BINS - 1 - bin) >> 31)) & (BINS - 1)]++;
  }
  let bin = 0;
  let below = 0;
  const quantile = (share: number): number => {
    while (below + histogram[bin] <= share * count) below += histogram[bin++];
    return least - 0.5 + (bin + (share * count - below) / histogram[bin]) * (1 << shift);
  };
  return [quantile(LOW_SHARE), quantile(HIGH_SHARE)];
}
