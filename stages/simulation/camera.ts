// Photographs clusters: with stage drift, channels that are shifted and scaled, changing focus, dark corners and shot noise.
import type { Image } from '../../formats/instrument/tiff.js';
import type { Random } from './random.js';

const { exp, sqrt, round, max, min } = Math;
/** Shift and scale of channels A, C, G and T, in x and y. */
export const CHANNEL_OFFSETS = [
  [0, 0, 0, 0],
  [-0.9, 1.2, -0.0002, 0.0001],
  [0.4, -0.6, -0.0012, -0.0013],
  [1.1, 0.3, -0.0015, -0.0014],
];
/** That of a spot 2.7 pixels wide at half its height. */
const DEVIATION = 1.15;
const BACKGROUND = 400;
const NORMALS = 1 << 16;

export class Camera {
  readonly #normals: Float32Array;
  readonly #lighting: Float32Array;
  #stage = [0, 0];
  #focus = 1;

  constructor(
    private readonly random: Random,
    private readonly width: number,
    private readonly height: number,
    private readonly noise: number,
  ) {
    this.#normals = Float32Array.from({ length: NORMALS }, () => random.normal());
    this.#lighting = new Float32Array(width * height).map(
      (_, at) => 1 - 0.6 * (((at % width) / width - 0.45) ** 2 + (at / width / height - 0.5) ** 2),
    );
  }

  nextCycle(): void {
    this.#stage = this.#stage.map((place) => 0.6 * place + 3 * this.random.normal());
    this.#focus = exp(0.06 * this.random.normal());
  }

  /** `light` gives the height of a cluster's spot when it is in focus. */
  photograph(channel: number, x: ArrayLike<number>, y: ArrayLike<number>, light: (cluster: number) => number): Image {
    const { width, height } = this;
    const [shiftX, shiftY, scaleX, scaleY] = CHANNEL_OFFSETS[channel];
    const deviation = DEVIATION * this.#focus * (1 + 0.02 * channel);
    const exposure = new Float32Array(width * height);
    const across = new Float64Array(11);
    for (let cluster = 0; cluster < x.length; cluster++) {
      const peak = light(cluster) * (DEVIATION / deviation) ** 2;
      const centreX = x[cluster] + this.#stage[0] + shiftX + scaleX * (x[cluster] - width / 2);
      const centreY = y[cluster] + this.#stage[1] + shiftY + scaleY * (y[cluster] - height / 2);
      const [left, right] = [max(0, round(centreX) - 5), min(width - 1, round(centreX) + 5)];
      for (let column = left; column <= right && peak > 1; column++)
        across[column - left] = peak * exp(-((column - centreX) ** 2) / (2 * deviation ** 2));
      for (let row = max(0, round(centreY) - 5); row <= min(height - 1, round(centreY) + 5) && peak > 1; row++) {
        const down = exp(-((row - centreY) ** 2) / (2 * deviation ** 2));
        for (let column = left; column <= right; column++)
          exposure[row * width + column] += down * across[column - left];
      }
    }
    const pixels = new Uint16Array(width * height);
    for (let at = 0; at < pixels.length; at++) {
      const mean = (exposure[at] + BACKGROUND) * this.#lighting[at];
      pixels[at] = max(
        0,
        min(65535, mean + this.noise * sqrt(1.5 * mean + 100) * this.#normals[this.random.below(NORMALS)]),
      );
    }
    return { width, height, pixels };
  }
}
