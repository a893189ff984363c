// Photographs clusters: with stage drift, channels that are shifted and scaled, changing focus, dark corners and shot noise.
import type { Image } from '../../formats/instrument/tiff.js';
import type { Blemishes } from './blemishes.js';
import type { Random } from './random.js';

const { exp, sqrt, round, max, min, sin, cos, PI } = Math;
/** Shift and scale of channels A, C, G and T, in x and y. */
export const CHANNEL_OFFSETS = [
  [0, 0, 0, 0],
  [-0.9, 1.2, -0.0002, 0.0001],
  [0.4, -0.6, -0.0012, -0.0013],
  [1.1, 0.3, -0.0015, -0.0014],
];
/** A spot's usual width at half its height, and the standard deviation that gives it. */
const SPOT_WIDTH = 2.7;
const DEVIATION = 1.15;
const BACKGROUND = 400;
const DRAWS = 1 << 16;

export interface Optics {
  /** At half the spot's height, in pixels. */
  readonly spotWidth?: number;
  /** Each cycle after the first is turned by a random angle of up to so many degrees, either way. */
  readonly stageTurn?: number;
  /** Degrees by which the camera of G and T is turned. */
  readonly cameraTurn?: number;
  /** Pixels that C and T lie lower for each pixel to the right. */
  readonly shear?: number;
  /** Pixels by which the lens of G and T moves the corners outwards. It grows as the cube of the radius. */
  readonly distortion?: number;
  /** The degrees of freedom of the noise, which is normal without them. */
  readonly tailDegrees?: number;
}

export class Camera {
  readonly #draws: Float32Array;
  readonly #lighting: Float32Array;
  #stage = [0, 0];
  #stageAngle = 0;
  #focus = 1;
  #cycle = 0;

  constructor(
    private readonly random: Random,
    private readonly width: number,
    private readonly height: number,
    private readonly noise: number,
    private readonly optics: Optics = {},
    private readonly blemishes?: Blemishes,
  ) {
    this.#draws = Float32Array.from({ length: DRAWS }, () => random.noise(optics.tailDegrees));
    this.#lighting = new Float32Array(width * height).map(
      (_, at) => 1 - 0.6 * (((at % width) / width - 0.45) ** 2 + (at / width / height - 0.5) ** 2),
    );
  }

  nextCycle(): void {
    this.#cycle++;
    this.#stage = this.#stage.map((place) => 0.6 * place + 3 * this.random.normal());
    this.#focus = exp(0.06 * this.random.normal());
    if (this.optics.stageTurn) this.#stageAngle = this.optics.stageTurn * (2 * this.random.uniform() - 1);
  }

  /** `light` gives the height of a cluster's spot when it is in focus. */
  photograph(channel: number, x: ArrayLike<number>, y: ArrayLike<number>, light: (cluster: number) => number): Image {
    const { width, height, blemishes } = this;
    const [shiftX, shiftY, scaleX, scaleY] = CHANNEL_OFFSETS[channel];
    const focused = DEVIATION * ((this.optics.spotWidth ?? SPOT_WIDTH) / SPOT_WIDTH);
    const deviation = focused * this.#focus * (1 + 0.02 * channel);
    const exposure = new Float32Array(width * height);
    for (let cluster = 0; cluster < x.length; cluster++) {
      const [warpX, warpY] = this.#warp(channel, x[cluster] - width / 2, y[cluster] - height / 2);
      const spot = {
        x: x[cluster] + this.#stage[0] + shiftX + scaleX * (x[cluster] - width / 2) + warpX,
        y: y[cluster] + this.#stage[1] + shiftY + scaleY * (y[cluster] - height / 2) + warpY,
        peak: light(cluster) * (focused / deviation) ** 2,
        deviation,
      };
      blemishes?.refract(this.#cycle, spot);
      if (spot.peak > 1) this.#expose(exposure, spot, round((4 * focused * spot.deviation) / deviation));
    }
    blemishes?.addLight(this.#cycle, channel, exposure);
    const pixels = new Uint16Array(width * height);
    for (let at = 0; at < pixels.length; at++) {
      const mean = (exposure[at] + BACKGROUND) * this.#lighting[at];
      pixels[at] = max(
        0,
        min(65535, mean + this.noise * sqrt(1.5 * mean + 100) * this.#draws[this.random.below(DRAWS)]),
      );
    }
    return { width, height, pixels };
  }

  /** How far turning, shear and distortion move a point, which is given from the image's centre. */
  #warp(channel: number, x: number, y: number): [x: number, y: number] {
    const { cameraTurn = 0, shear = 0, distortion = 0 } = this.optics;
    const isSecondCamera = channel >= 2;
    const angle = ((this.#stageAngle + (isSecondCamera ? cameraTurn : 0)) * PI) / 180;
    const corner = sqrt(this.width ** 2 + this.height ** 2) / 2;
    const stretch = cos(angle) - 1 + (isSecondCamera ? (distortion * (x * x + y * y)) / corner ** 3 : 0);
    return [stretch * x - sin(angle) * y, stretch * y + sin(angle) * x + (channel % 2) * shear * x];
  }

  #expose(
    exposure: Float32Array,
    { x, y, peak, deviation }: { x: number; y: number; peak: number; deviation: number },
    reach: number,
  ): void {
    const left = max(0, round(x) - reach);
    const right = min(this.width - 1, round(x) + reach);
    const across: number[] = [];
    for (let column = left; column <= right; column++)
      across.push(peak * exp(-((column - x) ** 2) / (2 * deviation ** 2)));
    for (let row = max(0, round(y) - reach); row <= min(this.height - 1, round(y) + reach); row++) {
      const down = exp(-((row - y) ** 2) / (2 * deviation ** 2));
      for (let column = left; column <= right; column++)
        exposure[row * this.width + column] += down * across[column - left];
    }
  }
}
