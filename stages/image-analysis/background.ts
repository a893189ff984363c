import type { Image } from '../../formats/instrument/tiff.js';

const BLOCK = 64;
const STRIDE = 4;
const BINS = 128;
/** Spots brighten a good third of the pixels, so both measures come from the dark end. */
const [LOW_SHARE, HIGH_SHARE] = [0.06, 0.28];
/** Where those shares fall in a normal distribution that about two thirds of the pixels follow. */
const [LOW_DEVIATIONS, HIGH_DEVIATIONS] = [-1.35, -0.25];

/** The level and the noise of an image where it has no spot, measured in blocks so that uneven lighting is followed. */
export class Background {
  /** No block's is lower. */
  readonly lowestLevel: number;
  readonly #columns: number;
  readonly #rows: number;
  readonly #levels: Float32Array;
  readonly #noises: Float32Array;
  readonly #blockWidth: number;
  readonly #blockHeight: number;

  constructor({ width, height, pixels }: Image) {
    const columns = (this.#columns = Math.max(2, Math.round(width / BLOCK)));
    const rows = (this.#rows = Math.max(2, Math.round(height / BLOCK)));
    [this.#blockWidth, this.#blockHeight] = [width / columns, height / rows];
    [this.#levels, this.#noises] = [new Float32Array(columns * rows), new Float32Array(columns * rows)];
    const sample = new Uint16Array(((2 * BLOCK) / STRIDE) ** 2);
    for (let block = 0; block < columns * rows; block++) {
      const left = ((block % columns) * this.#blockWidth) | 0;
      const top = (Math.floor(block / columns) * this.#blockHeight) | 0;
      let count = 0;
      for (let y = top; y < top + this.#blockHeight - 1; y += STRIDE) {
        for (let x = left; x < left + this.#blockWidth - 1; x += STRIDE) sample[count++] = pixels[y * width + x];
      }
      const [low, high] = darkQuantiles(sample, count);
      const noise = (this.#noises[block] = Math.max(0.5, (high - low) / (HIGH_DEVIATIONS - LOW_DEVIATIONS)));
      this.#levels[block] = high - HIGH_DEVIATIONS * noise;
    }
    this.lowestLevel = this.#levels.reduce((lowest, level) => Math.min(lowest, level));
  }

  /** Linear between the blocks' centres, and on past the outer ones. */
  levelAt(x: number, y: number): number {
    const u = x / this.#blockWidth - 0.5;
    const v = y / this.#blockHeight - 0.5;
    const column = Math.max(0, Math.min(this.#columns - 2, u | 0));
    const row = Math.max(0, Math.min(this.#rows - 2, v | 0));
    const levels = this.#levels;
    const at = row * this.#columns + column;
    const upper = levels[at] + (u - column) * (levels[at + 1] - levels[at]);
    const lower =
      levels[at + this.#columns] + (u - column) * (levels[at + this.#columns + 1] - levels[at + this.#columns]);
    return upper + (v - row) * (lower - upper);
  }

  /** The point must be in the image. */
  noiseAt(x: number, y: number): number {
    return this.#noises[((y / this.#blockHeight) | 0) * this.#columns + ((x / this.#blockWidth) | 0)];
  }
}

const histogram = new Uint16Array(BINS);

/** From a histogram between the least value and the mean, which is far quicker than sorting. */
function darkQuantiles(values: Uint16Array, count: number): [number, number] {
  let least = 65535;
  let sum = 0;
  for (let index = 0; index < count; index++) {
    least = Math.min(least, values[index]);
    sum += values[index];
  }
  const shift = Math.max(0, 32 - Math.clz32((sum / count - least) / (BINS - 2)));
  histogram.fill(0);
  for (let index = 0; index < count; index++) {
    const bin = (values[index] - least) >> shift;
    // All that is brighter goes into the last bin, without a branch.
    histogram[(bin | ((BINS - 1 - bin) >> 31)) & (BINS - 1)]++;
  }
  let [bin, below] = [0, 0];
  const quantile = (share: number): number => {
    while (below + histogram[bin] <= share * count) below += histogram[bin++];
    return least - 0.5 + (bin + (share * count - below) / histogram[bin]) * (1 << shift);
  };
  return [quantile(LOW_SHARE), quantile(HIGH_SHARE)];
}
