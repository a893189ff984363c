// The two inner loops of extraction. Each runs as a kernel, or as its plain version, which rounds to the same bits.
import type { Image } from '../../formats/instrument/tiff.js';
import { copyShared } from '../../formats/io/deflate/deflate.js';
import { ThreadKernel } from '../../formats/io/kernels.js';

const { fround, max } = Math;
/** A spot is measured in six by six pixels, starting two before the one that holds its centre. */
export const WINDOW = 6;
/** Its centre is rounded to this fraction of a pixel. */
export const PHASES = 32;
/** The weights for one phase take so many numbers. */
export const SHAPE_SIZE = 8;

/** Cluster n's neighbours are from `starts[n]` to `starts[n + 1]`. Each is two links: a cluster, and a row of overlaps. */
export interface Neighbours {
  readonly starts: Int32Array;
  readonly links: Int32Array;
}

const kernel = new ThreadKernel<Record<'weigh' | 'separate', (...numbers: number[]) => void>>(
  'stages/image-analysis/kernels/extraction',
);

/** Copies arrays to the kernel's memory, and gives their addresses. The last is that of room for the results. */
function load(
  arrays: readonly ArrayBufferView[],
  results: number,
): (NonNullable<ReturnType<typeof kernel.withRoom>> & { addresses: number[] }) | undefined {
  const addresses = [0];
  for (const { byteLength } of arrays) addresses.push(addresses.at(-1)! + 64 * Math.ceil(byteLength / 64 + 1));
  const loaded = kernel.withRoom(addresses.at(-1)! + 4 * results);
  if (!loaded) return undefined;
  arrays.forEach(({ buffer, byteOffset, byteLength }, index) =>
    copyShared(new Uint8Array(buffer, byteOffset, byteLength), Buffer.from(loaded.buffer), addresses[index]),
  );
  return { ...loaded, addresses };
}

/**
 * The weighted sum of the window at each place, which is x and then y; NaN where the window leaves the image. The result
 * is valid until the next call.
 */
export function weigh(image: Image, places: Float32Array, shapes: Float32Array): Float32Array {
  const count = places.length / 2;
  const loaded = load([image.pixels, places, shapes], count);
  if (!loaded) return plainWeigh(image, places, shapes);
  const [pixelsAt, placesAt, shapesAt, sumsAt] = loaded.addresses;
  loaded.exports.weigh(pixelsAt, image.width, image.height, placesAt, count, shapesAt, PHASES, sumsAt);
  return new Float32Array(loaded.buffer, sumsAt, count);
}

export function plainWeigh({ width, height, pixels }: Image, places: Float32Array, shapes: Float32Array): Float32Array {
  const shapeAt = (place: number): number => SHAPE_SIZE * (fround((place % 1) * PHASES + 0.5) | 0);
  const columns = new Float32Array(WINDOW);
  return new Float32Array(places.length / 2).map((_, point) => {
    const x = places[2 * point];
    const y = places[2 * point + 1];
    if (!(x >= 2 && y >= 2 && x < width - 3 && y < height - 3)) return NaN;
    const across = shapeAt(x);
    const down = shapeAt(y);
    for (let column = 0; column < WINDOW; column++) {
      let sum = 0;
      for (let row = 0, at = ((y | 0) - 2) * width + (x | 0) - 2 + column; row < WINDOW; row++, at += width)
        sum = fround(sum + fround(shapes[down + row] * pixels[at]));
      columns[column] = sum * shapes[across + column];
    }
    return fround(fround(columns[0] + columns[4]) + fround(columns[1] + columns[5])) + fround(columns[2] + columns[3]);
  });
}

/**
 * Takes from each cluster's four heights the light of its neighbours, as last estimated. No neighbour gives negative
 * light, which keeps close pairs stable. A cluster with a NaN gets four zeros: three channels cannot tell its base.
 */
export function separate(
  alone: Float32Array,
  neighbours: Neighbours,
  overlaps: Float32Array,
  sweeps: number,
): Float32Array {
  const loaded = load([alone, neighbours.starts, neighbours.links, overlaps], alone.length);
  if (!loaded) return plainSeparate(alone, neighbours, overlaps, sweeps);
  const [aloneAt, startsAt, linksAt, overlapsAt, heightsAt] = loaded.addresses;
  const heights = new Float32Array(loaded.buffer, heightsAt, alone.length).fill(0);
  for (let sweep = 0; sweep < sweeps; sweep++)
    loaded.exports.separate(aloneAt, alone.length / 4, startsAt, linksAt, overlapsAt, heightsAt);
  return heights.slice();
}

export function plainSeparate(
  alone: Float32Array,
  { starts, links }: Neighbours,
  overlaps: Float32Array,
  sweeps: number,
): Float32Array {
  const heights = new Float32Array(alone.length);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let at = 0; at < alone.length; at += 4) {
      if (Number.isNaN(alone[at] + alone[at + 1] + alone[at + 2] + alone[at + 3])) continue;
      for (let channel = 0; channel < 4; channel++) {
        let own = alone[at + channel];
        for (let link = 2 * starts[at >> 2]; link < 2 * starts[(at >> 2) + 1]; link += 2) {
          const light = max(0, heights[4 * links[link] + channel]);
          own = fround(own - fround(overlaps[4 * links[link + 1] + channel] * light));
        }
        heights[at + channel] = own;
      }
    }
  }
  return heights;
}
