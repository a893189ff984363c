// A hot pixel, or the trace of a cosmic ray, is sharper than anything that comes through the lens. It stands above its
// four neighbours by over three times as much as they stand above the pixels beyond them; a spot does that only if it is
// under 1.4 pixels wide.
import type { Image } from '../../formats/instrument/tiff.js';
import { ThreadKernel } from '../../formats/io/kernels.js';
import { quantile } from './quantiles.js';

const { abs, max, min } = Math;
/** Pixels that go to the kernel at once, few enough to stay in the cache. */
const BAND = 1 << 16;
const NOISE_SAMPLES = 500;
/** The least excess, as a multiple of the usual step from one pixel to the next. */
const LEAST_STEPS = 4;

const kernel = new ThreadKernel<{ findHotPixels(...numbers: number[]): number }>(
  'stages/image-analysis/kernels/hot-pixels',
);

/** Gives each hot pixel the mean of its neighbours. */
export function repairHotPixels(image: Image): void {
  const { width, pixels } = image;
  const steps = Array.from({ length: NOISE_SAMPLES }, (_, sample) => {
    const at = Math.floor((sample * pixels.length) / (NOISE_SAMPLES + 0.37));
    return abs(pixels[at] - pixels[at + 1]);
  });
  for (const at of findHotPixels(image, min(65535, LEAST_STEPS * (quantile(steps, 0.5) + 1))))
    pixels[at] = (pixels[at - 1] + pixels[at + 1] + pixels[at - width] + pixels[at + width]) >> 2;
}

/** Their indexes. The first two rows and the last two are not searched. */
export function findHotPixels(image: Image, least: number): number[] {
  const { width, pixels } = image;
  const margin = 2 * width;
  const list = 4 * (BAND / 2 + margin + 8);
  const loaded = kernel.withRoom(list + 4 * BAND);
  if (!loaded) return plainHotPixels(image, least);
  const found: number[] = [];
  for (let first = 0; first < pixels.length - 2 * margin; first += BAND) {
    const band = pixels.subarray(first, first + BAND + 2 * margin);
    new Uint16Array(loaded.buffer).set(band);
    const count = loaded.exports.findHotPixels(width, margin, band.length - margin, least, list);
    for (const at of new Int32Array(loaded.buffer, list, count)) found.push(first + at);
  }
  return found;
}

export function plainHotPixels({ width, pixels }: Image, least: number): number[] {
  const found: number[] = [];
  for (let at = 2 * width; at < pixels.length - 2 * width; at++) {
    const near = max(pixels[at - 1], pixels[at + 1], pixels[at - width], pixels[at + width]);
    if (pixels[at] <= near + least) continue;
    const far = min(pixels[at - 2], pixels[at + 2], pixels[at - 2 * width], pixels[at + 2 * width]);
    if (pixels[at] > near + 3 * max(0, near - far) + least) found.push(at);
  }
  return found;
}
