// Measures every cluster in a cycle's images by least squares: first each alone, weighted by the shape of a spot, and then
// less the light of its neighbours, in a few sweeps.
import type { Image } from '../../formats/instrument/tiff.js';
import { Background } from './background.js';
import { PHASES, separate, SHAPE_SIZE, weigh, WINDOW, type Neighbours } from './spot-sums.js';
import type { Template } from './template.js';
import type { Size, Transform } from './transform.js';

const { exp, sqrt, PI } = Math;
/** The weights have the variance of a spot, but no more than fits the window. */
const WIDEST_WEIGHTS = 1.5;
/** Neighbours are left out where their light counts for less than this. */
const LEAST_OVERLAP = 0.009;
/** Squared distances are looked up in this many steps, up to the farthest neighbour. */
const STEPS = 400;
const SWEEPS = 4;

export interface RegisteredImage {
  readonly image: Image;
  readonly transform: Transform;
  /** The variance of a spot. */
  readonly spread: number;
}

export interface MeasuredCycle {
  /** By 4 * cluster + channel: the height that the spot would have at the usual focus. All four are 0 for no call. */
  readonly heights: Float32Array;
  /** By 4 * block + channel: the noise of those heights. */
  readonly noises: Float32Array;
}

/** How much of a spot's height is measured at a place so far from it. */
export function overlap(squaredDistance: number, spread: number): number {
  return exp(-squaredDistance / (2 * (spread + Math.min(spread, WIDEST_WEIGHTS))));
}

export class Extractor {
  readonly #background: Background;
  /** By 4 * cluster + channel; NaN where the cluster is outside the image. */
  readonly #alone: Float32Array;
  /** Their rows of overlaps are their squared distances, in steps. */
  readonly #neighbours: Neighbours;
  /** Where each cluster lies in the image at hand: x, and then y. */
  readonly #places: Float32Array;
  readonly #squaredReach: number;

  constructor(
    private readonly template: Template,
    size: Size,
  ) {
    const { clusters, spread } = template;
    const count = clusters.x.length;
    this.#background = new Background(clusters, size, spread);
    this.#alone = new Float32Array(4 * count);
    this.#places = new Float32Array(2 * count);
    this.#squaredReach = Math.log(LEAST_OVERLAP) / Math.log(overlap(1, spread));
    const starts = new Int32Array(count + 1);
    const links: number[] = [];
    for (let cluster = 0; cluster < count; cluster++) {
      const x = clusters.x[cluster];
      const y = clusters.y[cluster];
      for (let index = clusters.near(x, y, sqrt(this.#squaredReach)) - 1; index >= 0; index--) {
        const other = clusters.found[index];
        if (other !== cluster)
          links.push(other, Math.round((STEPS * clusters.squaredDistance(other, x, y)) / this.#squaredReach));
      }
      starts[cluster + 1] = links.length / 2;
    }
    this.#neighbours = { starts, links: new Int32Array(links) };
  }

  /** For each cluster, the block whose noise it has. */
  get noiseBlocks(): Int32Array {
    return this.#background.noiseBlocks;
  }

  /** A cycle without calls. */
  blank(): MeasuredCycle {
    return {
      heights: new Float32Array(this.#alone.length),
      noises: new Float32Array(4 * this.#background.noises.length),
    };
  }

  extract(images: readonly RegisteredImage[]): MeasuredCycle {
    const noises = new Float32Array(4 * this.#background.noises.length);
    images.forEach((registered, channel) => {
      this.#background.measure(registered.image, registered.transform);
      const noiseGain = this.#measureAlone(registered, channel);
      this.#background.noises.forEach((noise, block) => (noises[4 * block + channel] = noiseGain * noise));
    });
    const overlaps = new Float32Array(4 * (STEPS + 1)).map((_, at) =>
      overlap(((at >> 2) * this.#squaredReach) / STEPS, images[at & 3].spread),
    );
    return { heights: separate(this.#alone, this.#neighbours, overlaps, SWEEPS), noises };
  }

  /** Gives the noise of a height, as a multiple of a pixel's. */
  #measureAlone({ image, transform, spread }: RegisteredImage, channel: number): number {
    const variance = Math.min(spread, WIDEST_WEIGHTS);
    // The weights for each phase add up to 1, so that the background can be taken off the weighted sum.
    const shapes = new Float32Array((PHASES + 1) * SHAPE_SIZE);
    for (let phase = 0; phase <= PHASES; phase++) {
      const weights = Array.from({ length: WINDOW }, (_, at) =>
        exp(-((at - 2 - phase / PHASES) ** 2) / (2 * variance)),
      );
      const total = weights.reduce((sum, weight) => sum + weight);
      weights.forEach((weight, at) => (shapes[phase * SHAPE_SIZE + at] = weight / total));
    }
    transform.apply(this.template.clusters.x, this.template.clusters.y, this.#places);
    const sums = weigh(image, this.#places, shapes);
    // A spot that is out of focus is lower, but holds the same light.
    const gain = (spread + variance) / this.template.spread;
    this.#background.subtract(sums, gain, this.#alone, channel);
    return gain / sqrt(4 * PI * variance);
  }
}
