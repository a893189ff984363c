// The transforms of all a tile's images. The stage moves the four images of a cycle together, and each channel keeps its
// place beside the others from cycle to cycle. So one registered image tells where the rest of its cycle lies, and a
// channel in which no cluster shines needs no spots of its own.
import type { PointGrid } from './point-grid.js';
import { register, type Registration } from './registration.js';
import type { Spots } from './spots.js';
import { Transform, type Offset, type Size } from './transform.js';

export const CHANNELS = [0, 1, 2, 3];
/** In pixels. An image is sought close to where it is expected first, which is quicker. */
const NEAR = 8;
const FAR = 32;
/** An image is dark if it has less than this share of the light of its cycle's spots, or hardly any spots. */
const DARK_SHARE = 0.08;
const DARK_SPOTS = 30;

/** The channels of a cycle, the one with most light first. */
export function byLight(spots: readonly Spots[]): number[] {
  return CHANNELS.toSorted((a, b) => spots[b].light - spots[a].light);
}

export function isDark(spots: readonly Spots[], channel: number): boolean {
  const total = spots.reduce((sum, { light }) => sum + light, 0);
  return spots[channel].x.length < DARK_SPOTS || spots[channel].light < DARK_SHARE * total;
}

export class TileRegistration {
  /** By cycle and channel. */
  readonly #found: (Registration | undefined)[][];
  readonly #offsets: Transform[];

  constructor(
    private readonly size: Size,
    cycles: number,
    offsets: readonly Offset[] = [],
  ) {
    this.#found = Array.from({ length: cycles }, () => CHANNELS.map(() => undefined));
    this.#offsets = CHANNELS.map((channel) => Transform.fromOffset(size, offsets[channel]));
  }

  /** Whether an image has been registered, or without a channel, whether any of the cycle has. */
  has(cycle: number, channel?: number): boolean {
    return channel === undefined ? this.#found[cycle].some(Boolean) : this.#found[cycle][channel] !== undefined;
  }

  /** The image's own transform if it has one, and otherwise what the other images suggest. */
  transform(cycle: number, channel: number): Transform {
    const own = this.#found[cycle][channel];
    if (own) return own.transform;
    const nearest = [...this.#found.keys()]
      .filter((other) => this.has(other))
      .sort((a, b) => Math.abs(a - cycle) - Math.abs(b - cycle))[0];
    if (nearest === undefined) return this.#offsets[channel];
    if (nearest !== cycle) return this.transform(nearest, channel);
    const [surest] = CHANNELS.flatMap((other) => {
      const sibling = this.#found[cycle][other];
      return sibling ? [{ sibling, ...this.#beside(channel, other) }] : [];
    }).sort((a, b) => Math.min(b.sibling.matches, b.matches) - Math.min(a.sibling.matches, a.matches));
    return surest.sibling.transform.plus(surest.transform);
  }

  /** Tries to register an image, and says whether it could. `spots` are those of the cycle's four images. */
  register(cycle: number, channel: number, spots: readonly Spots[], known: PointGrid): boolean {
    const guess = this.transform(cycle, channel);
    const attempt = (from: Transform, reach: number): Registration | undefined =>
      register(spots[channel], known, from, reach);
    // What few spots a dark image has may be dirt on the camera, which must not draw it away from its cycle.
    const isTied = isDark(spots, channel) && this.has(cycle) && this.#found.some((images) => images[channel]);
    const found =
      attempt(guess, NEAR) ?? (isTied ? undefined : (attempt(guess, FAR) ?? attempt(this.#offsets[channel], FAR)));
    this.#found[cycle][channel] = found;
    return found !== undefined;
  }

  /** Takes an image to lie where it is expected. Its spots then define that part of the tile. */
  assume(cycle: number, channel: number, matches: number): void {
    this.#found[cycle][channel] = { transform: this.transform(cycle, channel), matches };
  }

  /** How each channel lies beside A. */
  channelOffsets(): Offset[] {
    return CHANNELS.map((channel) => this.#beside(channel, 0).transform.toOffset());
  }

  /** The mean difference of two channels, over the cycles in which both were registered; or else the one given. */
  #beside(channel: number, other: number): Registration {
    let sum = Transform.fromOffset(this.size);
    let matches = 0;
    for (const { [channel]: own, [other]: sibling } of this.#found) {
      if (!own || !sibling) continue;
      const weight = Math.min(own.matches, sibling.matches);
      sum = sum.plus(own.transform, weight).plus(sibling.transform, -weight);
      matches += weight;
    }
    const transform =
      matches > 0
        ? Transform.fromOffset(this.size).plus(sum, 1 / matches)
        : this.#offsets[channel].plus(this.#offsets[other], -1);
    return { transform, matches };
  }
}
