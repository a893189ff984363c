// Local maxima of a lightly smoothed image. The logarithm of a round spot is a paraboloid, whose fit to the pixels around
// a maximum gives the centre to a fraction of a pixel, and the width. Two spots that blend are wider than one.
import type { Image } from '../../formats/instrument/tiff.js';
import { findMaxima, MAXIMUM_SIZE, type Region } from './maxima.js';
import { quantile, typicalBrightness } from './quantiles.js';
import { RoughBackground } from './rough-background.js';

const { log, max, min } = Math;
/** In deviations of one pixel's noise; after smoothing, that is about six of what is left. */
const THRESHOLD = 2.2;
/** What the 1-2-1 smoothing adds to a spot's variance. */
export const SMOOTHING_VARIANCE = 0.5;
/** Below this share of the cycle's typical contrast lie noise, uneven background and the traces of other cycles. */
const LEAST_CONTRAST = 0.08;
/** Four by four patches of this side have spots enough to register an image, and are a small part of a large one. */
const PATCH = 80;
const LEAST_LIGHT_IN_PATCHES = 1000;

interface Measures {
  readonly x: number[];
  readonly y: number[];
  /** The variance, as a mean over both axes, in square pixels. */
  readonly spread: number[];
  /** The height, in deviations of the noise. */
  readonly strength: number[];
  /** How far the top stands above the pixels beside it, which does not depend on the background. */
  readonly contrast: number[];
}

export interface Spots extends Measures {
  /** The variance of a spot that is one cluster: that of the narrower ones among the brighter half. */
  readonly singleSpread: number;
  /** The number of spots, in which those fainter than the cycle's typical one count for less. */
  readonly light: number;
  /** That of a cluster, in any image of the cycle. */
  readonly typicalContrast: number;
}

/** All the spots in each of a cycle's images. */
export function allSpots(images: readonly Image[]): Spots[] {
  return findSpots(images, [[2, 2, images[0].width - 2, images[0].height - 2]]);
}

/** Enough spots to register each of a cycle's images, from all over it. */
export function someSpots(images: readonly Image[]): Spots[] {
  const { width, height } = images[0];
  if (min(width, height) < 6 * PATCH) return allSpots(images);
  // The outer patches lie near the edges, where distortion is greatest.
  const start = (side: number, index: number): number => Math.round(PATCH / 4 + (index * (side - 1.5 * PATCH)) / 3);
  const patches = Array.from({ length: 16 }, (_, patch): Region => {
    const left = start(width, patch % 4);
    const top = start(height, patch >> 2);
    return [left, top, left + PATCH, top + PATCH];
  });
  const spots = findSpots(images, patches);
  return spots.reduce((sum, { light }) => sum + light, 0) < LEAST_LIGHT_IN_PATCHES ? allSpots(images) : spots;
}

function findSpots(images: readonly Image[], regions: readonly Region[]): Spots[] {
  const found = images.map((image) => {
    const measures: Measures = { x: [], y: [], spread: [], strength: [], contrast: [] };
    for (const region of regions) {
      const background = new RoughBackground(image, region);
      const maxima = findMaxima(image, region, (16 * background.lowestLevel) | 0);
      for (let at = 0; at < maxima.length; at += MAXIMUM_SIZE) addSpot(maxima, at, background, measures);
    }
    return measures;
  });
  const typical = typicalBrightness(([] as number[]).concat(...found.map(({ contrast }) => contrast)));
  return found.map((measures) => {
    keepClear(measures, LEAST_CONTRAST * typical);
    const light = measures.contrast.reduce((sum, contrast) => sum + min(1, contrast / typical) ** 2, 0);
    return { ...measures, singleSpread: singleSpread(measures), light, typicalContrast: typical };
  });
}

function addSpot(maxima: Int32Array, at: number, background: RoughBackground, spots: Measures): void {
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
  spots.contrast.push(maxima[at + 2] - (maxima[at + 3] + maxima[at + 4] + maxima[at + 5] + maxima[at + 6]) / 4);
}

function keepClear({ x, y, spread, strength, contrast }: Measures, least: number): void {
  // The contrasts come last, since they decide for the others.
  for (const values of [x, y, spread, strength, contrast]) {
    let kept = 0;
    for (let spot = 0; spot < values.length; spot++) if (contrast[spot] >= least) values[kept++] = values[spot];
    values.length = kept;
  }
}

function singleSpread({ spread, contrast }: Measures): number {
  const median = quantile(contrast, 0.5);
  const narrow = quantile(
    spread.filter((_, spot) => contrast[spot] >= median),
    0.2,
  );
  return max(0.3, min(12, narrow));
}
