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
  // The kernel gets the region with a border of two pixels, as an image of its own.
  const across = right - left + 4;
  const down = bottom - top + 4;
  const rows = 64 * Math.ceil((2 * across * down) / 64 + 1);
  const found = rows + 16 * across + 256;
  const loaded = kernel.withRoom(found + MAXIMUM_SIZE * across * down);
  if (!loaded) return plainMaxima(image, region, least);
  const copy = new Uint16Array(loaded.buffer);
  for (let row = 0, from = (top - 2) * width + left - 2; row < down; row++, from += width)
    copy.set(pixels.subarray(from, from + across), row * across);
  const count = loaded.exports.findMaxima(0, across, 2, 2, across - 2, down - 2, least, rows, found);
  const maxima = new Int32Array(loaded.buffer, found, MAXIMUM_SIZE * count);
  for (let at = 0; at < maxima.length; at += MAXIMUM_SIZE) {
    maxima[at] += left - 2;
    maxima[at + 1] += top - 2;
  }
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
