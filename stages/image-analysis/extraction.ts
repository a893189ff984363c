// Measures every cluster in one image by least squares: first each alone, weighted by the shape of a spot, and then less
// the light of its neighbours, in a few sweeps.
import type { Image } from '../../formats/instrument/tiff.js';
import type { Background } from './background.js';
import type { PointGrid } from './point-grid.js';
import { toImage, type Centre, type Transform } from './registration.js';

const { exp, sqrt, PI } = Math;
const WINDOW = 6;
const PHASES = 32;
const NEIGHBOUR_DISTANCE = 5;
/** Squared distances are looked up in this many steps a square pixel. */
const STEPS = 16;
const SWEEPS = 4;

export interface RegisteredImage {
  readonly image: Image;
  readonly background: Background;
  readonly transform: Transform;
  /** The variance of a spot. */
  readonly spread: number;
}

export class Extractor {
  /** After `extract`: the height that each spot would have at the usual focus, and its noise; which is 0 outside the image. */
  readonly heights: Float32Array;
  readonly noises: Float32Array;
  readonly #alone: Float32Array;
  /** The heights, or 0 for one below that; and one more, which stays 0. */
  readonly #positive: Float32Array;
  /** Cluster n's neighbours, and their squared distances in steps, are from `starts[n]` to `starts[n + 1]`. */
  readonly #starts: Int32Array;
  readonly #neighbours: Int32Array;
  readonly #steps: Uint16Array;

  constructor(
    private readonly clusters: PointGrid,
    private readonly centre: Centre,
    private readonly usualSpread: number,
  ) {
    const count = clusters.x.length;
    [this.heights, this.noises, this.#alone] = [
      new Float32Array(count),
      new Float32Array(count),
      new Float32Array(count),
    ];
    this.#positive = new Float32Array(count + 1);
    this.#starts = new Int32Array(count + 1);
    const [neighbours, steps]: number[][] = [[], []];
    clusters.x.forEach((x, cluster) => {
      for (const other of clusters.found.subarray(0, clusters.near(x, clusters.y[cluster], NEIGHBOUR_DISTANCE))) {
        if (other === cluster) continue;
        neighbours.push(other);
        steps.push(Math.round(STEPS * clusters.squaredDistance(other, x, clusters.y[cluster])));
      }
      // Padded to fours, so that most clusters take one turn of the loop, and its end can be predicted.
      while (neighbours.length % 4 !== 0 || neighbours.length === this.#starts[cluster]) {
        neighbours.push(count);
        steps.push(0);
      }
      this.#starts[cluster + 1] = neighbours.length;
    });
    [this.#neighbours, this.#steps] = [Int32Array.from(neighbours), Uint16Array.from(steps)];
  }

  extract(registered: RegisteredImage): void {
    this.#measureAlone(registered);
    const { heights, noises } = this;
    const [alone, starts, neighbours, steps] = [this.#alone, this.#starts, this.#neighbours, this.#steps];
    const overlaps = Float32Array.from({ length: STEPS * NEIGHBOUR_DISTANCE ** 2 + 2 }, (_, step) =>
      exp(-step / STEPS / (4 * registered.spread)),
    );
    const positive = this.#positive.fill(0);
    const { length } = heights;
    for (let sweep = 1; sweep <= SWEEPS; sweep++) {
      for (let cluster = 0, at = 0; cluster < length; cluster++) {
        let overlap = 0;
        // No neighbour gives negative light, which is what keeps close pairs stable.
        for (const end = starts[cluster + 1]; at < end; at += 4) {
          overlap +=
            overlaps[steps[at]] * positive[neighbours[at]] + overlaps[steps[at + 1]] * positive[neighbours[at + 1]];
          overlap +=
            overlaps[steps[at + 2]] * positive[neighbours[at + 2]] +
            overlaps[steps[at + 3]] * positive[neighbours[at + 3]];
        }
        const height = (heights[cluster] = noises[cluster] > 0 ? alone[cluster] - overlap : 0);
        positive[cluster] = (height + Math.abs(height)) * 0.5;
      }
    }
  }

  #measureAlone({ image: { width, height, pixels }, background, transform, spread }: RegisteredImage): void {
    const { clusters, centre, noises } = this;
    const alone = this.#alone;
    const shapes = Float32Array.from({ length: (PHASES + 1) * WINDOW }, (_, at) =>
      exp(-(((at % WINDOW) - 2 - Math.floor(at / WINDOW) / PHASES) ** 2) / (2 * spread)),
    );
    const sums = Float32Array.from({ length: PHASES + 1 }, (_, phase) =>
      shapes.subarray(phase * WINDOW, (phase + 1) * WINDOW).reduce((sum, weight) => sum + weight),
    );
    // A spot that is out of focus is lower, but holds the same light.
    const gain = 1 / (PI * this.usualSpread);
    const noiseGain = gain * sqrt(PI * spread);
    for (let cluster = 0; cluster < alone.length; cluster++) {
      const x = toImage(transform, centre, 0, clusters.x[cluster]);
      const y = toImage(transform, centre, 1, clusters.y[cluster]);
      if (!(x >= 2 && y >= 2 && x < width - 3 && y < height - 3)) {
        alone[cluster] = noises[cluster] = 0;
        continue;
      }
      const phaseX = ((x - (x | 0)) * PHASES + 0.5) | 0;
      const phaseY = ((y - (y | 0)) * PHASES + 0.5) | 0;
      const at = phaseX * WINDOW;
      const a = shapes[at],
        b = shapes[at + 1],
        c = shapes[at + 2],
        d = shapes[at + 3],
        e = shapes[at + 4],
        f = shapes[at + 5];
      let total = 0;
      for (let row = 0, pixel = ((y | 0) - 2) * width + (x | 0) - 2; row < WINDOW; row++, pixel += width) {
        const across =
          a * pixels[pixel] +
          b * pixels[pixel + 1] +
          c * pixels[pixel + 2] +
          d * pixels[pixel + 3] +
          e * pixels[pixel + 4] +
          f * pixels[pixel + 5];
        total += across * shapes[phaseY * WINDOW + row];
      }
      alone[cluster] = gain * (total - background.levelAt(x, y) * sums[phaseX] * sums[phaseY]);
      noises[cluster] = noiseGain * background.noiseAt(x, y);
    }
  }
}
