// The local maxima of an image after 1-2-1 smoothing, which makes it 16 times as bright. Each is seven numbers: x, y, its
// value, and the values west, east, north and south of it. Of equal neighbours, the first is the maximum.
import type { Image } from '../../formats/instrument/tiff.js';
import { ThreadKernel } from '../../formats/io/kernels.js';

export const MAXIMUM_SIZE = 7;
/** Whole pixels, at least two from the edges. Right and bottom are exclusive. */
export type Region = readonly [left: number, top: number, right: number, bottom: number];

const kernel = new ThreadKernel<{ findMaxima(...numbers: number[]): number }>('stages/image-analysis/kernels/maxima');

/** Those of value `least` or more. The result is valid until the next call. */
export function findMaxima(image: Image, region: Region, least: number): Int32Array {
  const [left, top, right, bottom] = region;
  const { width, pixels } = image;
  const band = pixels.subarray((top - 2) * width, (bottom + 2) * width);
  const rows = 64 * Math.ceil(band.byteLength / 64 + 1);
  const found = rows + 16 * width + 256;
  const loaded = kernel.withRoom(found + MAXIMUM_SIZE * (right - left + 2) * (bottom - top + 2));
  if (!loaded) return plainMaxima(image, region, least);
  new Uint16Array(loaded.buffer).set(band);
  const count = loaded.exports.findMaxima(0, width, left, 2, right, bottom - top + 2, least, rows, found);
  const maxima = new Int32Array(loaded.buffer, found, MAXIMUM_SIZE * count);
  for (let at = 1; at < maxima.length; at += MAXIMUM_SIZE) maxima[at] += top - 2;
  return maxima;
}

export function plainMaxima({ width, pixels }: Image, [left, top, right, bottom]: Region, least: number): Int32Array {
  const column = (at: number): number => pixels[at - width] + 2 * pixels[at] + pixels[at + width];
  const smooth = (at: number): number => column(at - 1) + 2 * column(at) + column(at + 1);
  const found: number[] = [];
  for (let y = top; y < bottom; y++) {
    for (let x = left, at = y * width + left; x < right; x++, at++) {
      const peak = smooth(at);
      if (
        peak < least ||
        ![1, width - 1, width, width + 1].every((step) => peak > smooth(at - step) && peak >= smooth(at + step))
      )
        continue;
      found.push(x, y, peak, smooth(at - 1), smooth(at + 1), smooth(at - width), smooth(at + width));
    }
  }
  return Int32Array.from(found);
}
