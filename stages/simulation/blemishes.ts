// What spoils parts of a tile's images: air bubbles, specks of fluorescent dirt, and the camera's hot pixels.
import type { Random } from './random.js';

const { exp, hypot, max, min, ceil, floor } = Math;
/** Of the background, which is 400, a bubble takes so much away inside, and its rim adds so much. */
const BUBBLE_SHADOW = 120;
const BUBBLE_RIM = 300;
const RIM_DEVIATION = 2;

/** How many of each a tile has. */
export interface BlemishCounts {
  readonly bubbles?: number;
  readonly specks?: number;
  readonly hotPixels?: number;
}

interface Disc {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
  readonly cycle: number;
}

export class Blemishes {
  /** Each lasts one cycle, lets a share of the light through, and widens spots by a factor. */
  readonly #bubbles: (Disc & { transmission: number; blur: number })[];
  /** Each lasts one to three cycles, and has a height in each channel. Its radius is a standard deviation. */
  readonly #specks: (Disc & { cycles: number; heights: number[] })[];
  readonly #hotPixels: { at: number; level: number }[];

  constructor(
    random: Random,
    private readonly width: number,
    private readonly height: number,
    cycles: number,
    { bubbles = 0, specks = 0, hotPixels = 0 }: BlemishCounts,
  ) {
    const between = (low: number, high: number): number => low + (high - low) * random.uniform();
    const disc = (radius: number): Disc => ({
      x: width * between(0.05, 0.95),
      y: height * between(0.05, 0.95),
      radius,
      cycle: random.below(cycles),
    });
    this.#bubbles = Array.from({ length: bubbles }, () => ({
      ...disc(min(width, height) * between(0.1, 0.25)),
      transmission: between(0.05, 0.6),
      blur: between(1, 2.2),
    }));
    this.#specks = Array.from({ length: specks }, () => {
      const brightness = 1500 * 10 ** random.uniform();
      return {
        ...disc(between(1.5, 6)),
        cycles: 1 + random.below(3),
        heights: [0, 1, 2, 3].map(() => brightness * random.uniform() ** 2),
      };
    });
    this.#hotPixels = Array.from({ length: hotPixels }, () => ({
      at: random.below(width * height),
      level: 1500 * 30 ** random.uniform(),
    }));
  }

  /** A bubble is a poor lens: it dims and widens the spots under it, and draws those near its rim inwards. */
  refract(cycle: number, spot: { x: number; y: number; peak: number; deviation: number }): void {
    for (const bubble of this.#bubbles) {
      if (bubble.cycle !== cycle) continue;
      const share = hypot(spot.x - bubble.x, spot.y - bubble.y) / bubble.radius;
      if (share > 1) continue;
      const pull = (2 * share ** 4) / bubble.radius;
      spot.x -= pull * (spot.x - bubble.x);
      spot.y -= pull * (spot.y - bubble.y);
      spot.peak *= bubble.transmission / bubble.blur ** 2;
      spot.deviation *= bubble.blur;
    }
  }

  addLight(cycle: number, channel: number, exposure: Float32Array): void {
    for (const bubble of this.#bubbles) {
      if (bubble.cycle !== cycle) continue;
      this.#paint(exposure, bubble, bubble.radius + 4 * RIM_DEVIATION, (distance) => {
        const rim = BUBBLE_RIM * exp(-((distance - bubble.radius) ** 2) / (2 * RIM_DEVIATION ** 2));
        return rim - (distance < bubble.radius ? BUBBLE_SHADOW : 0);
      });
    }
    for (const speck of this.#specks) {
      if (cycle < speck.cycle || cycle >= speck.cycle + speck.cycles) continue;
      const light = (distance: number): number => speck.heights[channel] * exp(-((distance / speck.radius) ** 2) / 2);
      this.#paint(exposure, speck, 4 * speck.radius, light);
    }
    for (const { at, level } of this.#hotPixels) exposure[at] += level;
  }

  #paint(exposure: Float32Array, { x, y }: Disc, reach: number, light: (distance: number) => number): void {
    for (let row = max(0, ceil(y - reach)); row <= min(this.height - 1, floor(y + reach)); row++) {
      for (let column = max(0, ceil(x - reach)); column <= min(this.width - 1, floor(x + reach)); column++) {
        const at = row * this.width + column;
        // Shadows that overlap are no darker than one.
        exposure[at] = max(-BUBBLE_SHADOW, exposure[at] + light(hypot(column - x, row - y)));
      }
    }
  }
}
