// Local maxima of a lightly smoothed image. The logarithm of a round spot is a paraboloid, whose fit to the nine pixels
// around a maximum gives the centre to a fraction of a pixel, and the width. Two spots that blend are wider than one.
import type { Image } from '../../formats/tiff.js';
import type { Background } from './background.js';

const { log, max, min } = Math;
/** In deviations of one pixel's noise; after smoothing, that is about six of what is left. */
const THRESHOLD = 2.2;
/** What the 1-2-1 smoothing adds to a spot's variance. */
const SMOOTHING_VARIANCE = 0.5;

export interface Spots {
  readonly x: number[];
  readonly y: number[];
  /** The variance, as a mean over both axes, in square pixels. */
  readonly spread: number[];
  /** The height, in deviations of the noise. */
  readonly strength: number[];
}

export type Region = readonly [left: number, top: number, right: number, bottom: number];

export function findSpots(image: Image, background: Background, regions: readonly Region[]): Spots {
  const spots: Spots = { x: [], y: [], spread: [], strength: [] };
  for (const [left, top, right, bottom] of regions) {
    scanRegion(
      image,
      background,
      max(2, left | 0),
      max(2, top | 0),
      min(image.width - 2, right | 0),
      min(image.height - 2, bottom | 0),
      spots,
    );
  }
  return spots;
}

function scanRegion(
  { width, pixels }: Image,
  background: Background,
  left: number,
  top: number,
  right: number,
  bottom: number,
  spots: Spots,
): void {
  if (left >= right) return;
  // Three smoothed rows, 16 times too bright, that start one pixel left of the region.
  let [above, here, below] = [0, 1, 2].map(() => new Int32Array(right - left + 2));
  for (let y = top - 2; y < bottom; y++) {
    [above, here, below] = [here, below, above];
    smoothRow(pixels, (y + 1) * width + left - 1, width, below);
    for (let at = 1; y >= top && at <= right - left; at++) {
      const peak = here[at];
      if (!(+(peak > here[at - 1]) & +(peak >= here[at + 1]) & +(peak > above[at]) & +(peak >= below[at]))) continue;
      if (peak <= above[at - 1] || peak <= above[at + 1] || peak < below[at - 1] || peak < below[at + 1]) continue;
      const x = left + at - 1;
      const floor = 16 * background.levelAt(x, y);
      const noise = 16 * background.noiseAt(x, y);
      if (peak - floor < THRESHOLD * noise) continue;
      const relative = (value: number): number => log(max(0.05, (value - floor) / (peak - floor)));
      const [west, east, north, south] = [
        relative(here[at - 1]),
        relative(here[at + 1]),
        relative(above[at]),
        relative(below[at]),
      ];
      spots.x.push(x + (west - east) / (2 * (west + east)));
      spots.y.push(y + (north - south) / (2 * (north + south)));
      spots.spread.push(-(1 / (west + east) + 1 / (north + south)) / 2 - SMOOTHING_VARIANCE);
      spots.strength.push((peak - floor) / noise);
    }
  }
}

function smoothRow(pixels: Uint16Array, start: number, width: number, into: Int32Array): void {
  let before = pixels[start - 1 - width] + 2 * pixels[start - 1] + pixels[start - 1 + width];
  let middle = pixels[start - width] + 2 * pixels[start] + pixels[start + width];
  for (let index = 0, at = start + 1; index < into.length; index++, at++) {
    const after = pixels[at - width] + 2 * pixels[at] + pixels[at + width];
    into[index] = before + 2 * middle + after;
    before = middle;
    middle = after;
  }
}

/** The variance of a single spot in this image: that of the narrower ones among the brighter half. */
export function singleSpread({ spread, strength }: Spots): number {
  const median = Float32Array.from(strength).sort()[strength.length >> 1];
  const spreads = Float32Array.from(spread.filter((_, spot) => strength[spot] >= median)).sort();
  return max(0.3, min(4, spreads[Math.floor(0.2 * spreads.length)] ?? 1.3));
}
