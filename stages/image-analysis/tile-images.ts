// Reads a tile's images a cycle at a time, so that only four are in memory.
import { readTiff, type Image } from '../../formats/instrument/tiff.js';
import { InputError } from '../../formats/io/input-error.js';
import { repairHotPixels } from './hot-pixels.js';
import type { Size } from './transform.js';

const SMALLEST_SIDE = 32;

export class TileImages {
  readonly cycles: number;
  readonly #held: Image[] = [];
  #heldCycle = -1;

  /** `paths` has A, C, G and T of each cycle in turn. */
  constructor(private readonly paths: readonly string[]) {
    this.cycles = paths.length / 4;
  }

  /** Known once a cycle has been read. */
  get size(): Size {
    return { width: this.#held[0].width, height: this.#held[0].height };
  }

  path(cycle: number, channel: number): string {
    return this.paths[4 * cycle + channel];
  }

  /** The four images, without their hot pixels. They are valid until another cycle is read. */
  async read(cycle: number): Promise<readonly Image[]> {
    for (let channel = 0; channel < 4 && cycle !== this.#heldCycle; channel++) {
      const path = this.path(cycle, channel);
      const first = this.#held.at(0);
      const image = await readTiff(path, this.#held[channel]);
      const size = `it has ${image.width} x ${image.height} pixels`;
      if (Math.min(image.width, image.height) < SMALLEST_SIDE)
        throw new InputError(path, undefined, `${size}, too few for a tile`);
      if (first && (image.width !== first.width || image.height !== first.height))
        throw new InputError(
          path,
          undefined,
          `${size}, but the tile's first image has ${first.width} x ${first.height}`,
        );
      repairHotPixels(image);
      this.#held[channel] = image;
    }
    this.#heldCycle = cycle;
    return this.#held;
  }
}

/** A camera that works shows noise even in the dark. One that failed gives one value, but for a row at either end. */
export function isBlank({ width, pixels }: Image): boolean {
  const inner = pixels.subarray(width, -width);
  return inner.every((pixel) => pixel === inner[0]);
}
