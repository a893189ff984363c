// Local maxima of a lightly smoothed image. The logarithm of a round spot is a paraboloid, whose fit to the nine pixels
// around a maximum gives the centre to a fraction of a pixel, and the width. Two spots that blend are wider than one.
import type { Image } from '../../formats/instrument/tiff.js';
import type { Background } from './background.js';
import { findMaxima, MAXIMUM_SIZE, type Region } from './maxima.js';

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

export function findSpots(image: Image, background: Background, regions: readonly Region[]): Spots {
  const spots: Spots = { x: [], y: [], spread: [], strength: [] };
  const least = (16 * background.lowestLevel) | 0;
  for (const [left, top, right, bottom] of regions) {
    const inside: Region = [
      max(2, left | 0),
      max(2, top | 0),
      min(image.width - 2, right | 0),
      min(image.height - 2, bottom | 0),
    ];
    const maxima = findMaxima(image, inside, least);
    for (let at = 0; at < maxima.length; at += MAXIMUM_SIZE) addSpot(maxima, at, background, spots);
  }
  return spots;
}

function addSpot(maxima: Int32Array, at: number, background: Background, spots: Spots): void {
  const x = maxima[at];
  const y = maxima[at + 1];
  const floor = 16 * background.levelAt(x, y);
  const noise = 16 * background.noiseAt(x, y);
  const height = maxima[at + 2] - floor;
  if (height < THRESHOLD * noise) return;
  const west = log(max(0.05, (maxima[at + 3] - floor) / height));
  const east = log(max(0.05, (maxima[at + 4] - floor) / height));
  const north = log(max(0.05, (maxima[at + 5] - floor) / height));
  const south = log(max(0.05, (maxima[at + 6] - floor) / height));
  spots.x.push(x + (west - east) / (2 * (west + east)));
  spots.y.push(y + (north - south) / (2 * (north + south)));
  spots.spread.push(-(1 / (west + east) + 1 / (north + south)) / 2 - SMOOTHING_VARIANCE);
  spots.strength.push(height / noise);
}

/** The variance of a single spot in this image: that of the narrower ones among the brighter half. */
export function singleSpread({ spread, strength }: Spots): number {
  const step = Math.ceil(strength.length / 2000);
  const median = new Float32Array(strength.filter((_, spot) => spot % step === 0)).sort()[
    Math.floor(strength.length / step / 2)
  ];
  const spreads = new Float32Array(spread.filter((_, spot) => spot % step === 0 && strength[spot] >= median)).sort();
  return max(0.3, min(4, spreads[Math.floor(0.2 * spreads.length)] ?? 1.3));
}
