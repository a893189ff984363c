// Chooses the cycles that the template is made from. Two clusters that overlap can be told apart only in a cycle where
// their bases differ, and a primer or a barcode gives few such cycles or none. So cycles are registered one by one, on a
// sample of their spots, until some of them together tell nearly any two clusters apart.
import { PointGrid } from './point-grid.js';
import { allSpots, someSpots, type Spots } from './spots.js';
import type { TileImages } from './tile-images.js';
import { byLight, CHANNELS, isDark, TileRegistration } from './tile-registration.js';
import type { Offset, Size } from './transform.js';

const { abs, ceil, floor, max, min, sqrt, SQRT2 } = Math;
const TEMPLATE_CYCLES = 6;
/** The survey ends when no more than this share of the pairs of clusters look alike in all the chosen cycles. */
const FEW_ALIKE = 0.02;
/** With few different sequences that never happens. It then ends after so many cycles that each part many pairs. */
const MOST_DIVERSE_CYCLES = 16;
const DIVERSE_SHARE = 0.25;
const PAIRS = 1000;
/** What a pair is worth, each time that a chosen cycle has parted it. */
const PARTED_WORTH = 0.3;
/** What a cycle is worth beside the one before it, since the signal decays. */
const LATER_WORTH = 0.97;
/** A cluster is dark in a channel that shows less than this share of its brightest. */
const DARK_SHARE = 0.3;
/** Spots this close, in standard deviations, are taken for the same cluster. */
const SAME_DISTANCE = 1.3;
/** A first image that none of so many later cycles fits is not of this tile, and the next cycle takes its place. */
const PATIENCE = 3;

export interface Survey {
  readonly registration: TileRegistration;
  /** In order. None if no two cycles show the same spots. */
  readonly cycles: readonly number[];
  /** The share of all pairs of clusters that those cycles do not tell apart. */
  readonly alike: number;
  /** All the spots of the cycles that were likely to be chosen, which saves reading their images again. */
  readonly spots: ReadonlyMap<number, readonly Spots[]>;
}

export async function surveyTile(images: TileImages, offsets?: readonly Offset[]): Promise<Survey> {
  await images.read(0);
  const spots: Spots[][] = [];
  const startAt = (first: number): Sample => new Sample(spots, first, images.size, images.cycles, offsets);
  const likely = new Map<number, Spots[]>();
  let sample = startAt(0);
  while (spots.length < images.cycles) {
    const cycle = spots.length;
    const pictures = await images.read(cycle);
    spots.push(someSpots(pictures));
    if (cycle < TEMPLATE_CYCLES && !CHANNELS.some((channel) => isDark(spots[cycle], channel)))
      likely.set(cycle, allSpots(pictures));
    sample.grow();
    while (sample.cycles().length < 2 && spots.length - sample.first > PATIENCE) {
      sample = startAt(sample.first + 1);
      sample.grow();
    }
    if (sample.cycles().length >= TEMPLATE_CYCLES && choose(sample).isEnough) break;
  }
  if (sample.first > 0 && sample.cycles().length < 2)
    return { registration: sample.registration, cycles: [], alike: 0, spots: likely };
  sample.adoptStrangers();
  return { registration: sample.registration, ...choose(sample), spots: likely };
}

/** The clusters among the spots of the cycles so far. The first image with many spots gives the tile its coordinates. */
class Sample {
  readonly registration: TileRegistration;
  readonly clusters: PointGrid;
  /** For each cycle, the contrast of each cluster that it shows, by 4 * cluster + channel. */
  readonly colours: number[][] = [];
  /** For each image that could not be registered, how many clusters were known then. */
  readonly #failures = new Map<Spots, number>();

  constructor(
    private readonly spots: readonly (readonly Spots[])[],
    readonly first: number,
    size: Size,
    cycles: number,
    offsets: readonly Offset[] | undefined,
  ) {
    this.registration = new TileRegistration(size, cycles, offsets);
    this.clusters = new PointGrid(size);
  }

  cycles(): number[] {
    return [...this.spots.keys()].filter((cycle) => this.registration.has(cycle));
  }

  /** Registers what it can. An image that shares no cluster with the known ones may do so once more are known. */
  grow(): void {
    const { clusters, registration } = this;
    for (let before = -1; before < clusters.x.length;) {
      before = clusters.x.length;
      for (let cycle = this.first; cycle < this.spots.length; cycle++) {
        const spots = this.spots[cycle];
        const most = max(...spots.map(({ light }) => light));
        if (clusters.x.length === 0 && most > 0)
          this.#assume(
            cycle,
            spots.findIndex(({ light }) => light >= most / 3),
          );
        for (const channel of byLight(spots)) {
          const failure = this.#failures.get(spots[channel]) ?? 0;
          if (registration.has(cycle, channel) || clusters.x.length <= 1.15 * failure) continue;
          if (registration.register(cycle, channel, spots, clusters)) this.#add(cycle, channel);
          else this.#failures.set(spots[channel], clusters.x.length);
        }
      }
    }
  }

  /** Clusters that never share an image with the known ones, as in a run of one cycle, are placed by their cycle. */
  adoptStrangers(): void {
    for (const cycle of this.cycles()) {
      for (const channel of byLight(this.spots[cycle])) {
        if (this.registration.has(cycle, channel) || isDark(this.spots[cycle], channel)) continue;
        this.#assume(cycle, channel);
        this.#failures.clear();
        this.grow();
      }
    }
  }

  #assume(cycle: number, channel: number): void {
    this.registration.assume(cycle, channel, this.clusters.x.length === 0 ? this.spots[cycle][channel].x.length : 0);
    this.#add(cycle, channel);
  }

  #add(cycle: number, channel: number): void {
    const { clusters } = this;
    const spots = this.spots[cycle][channel];
    const { x, y } = this.registration.transform(cycle, channel).invert(spots.x, spots.y);
    const radius = SAME_DISTANCE * sqrt(spots.singleSpread);
    const colours = (this.colours[cycle] ??= []);
    for (let spot = 0; spot < x.length; spot++) {
      let cluster = clusters.nearest(x[spot], y[spot], radius);
      if (cluster < 0) {
        cluster = clusters.x.length;
        clusters.add(x[spot], y[spot]);
      }
      while (colours.length < 4 * cluster + 4) colours.push(0);
      colours[4 * cluster + channel] = spots.contrast[spot];
    }
  }
}

/** Takes one cycle after another, each time the one that parts most of the pairs which are not yet parted. */
function choose(sample: Sample): { cycles: number[]; alike: number; isEnough: boolean } {
  const candidates = sample.cycles();
  const brightest = (cycle: number, cluster: number): number =>
    max(0, ...sample.colours[cycle].slice(4 * cluster, 4 * cluster + 4));
  // Clusters that most cycles show, which leaves out dirt, and those that blend with a neighbour.
  const step = ceil(sample.clusters.x.length / (2 * PAIRS));
  const clear = [...sample.clusters.x.keys()].filter(
    (cluster) =>
      cluster % step === 0 &&
      candidates.filter((cycle) => brightest(cycle, cluster) > 0).length >= 0.8 * candidates.length,
  );
  // They are listed by the image that first showed them, so partners come from all over the list.
  const partner = (index: number): number => clear[floor(((index * SQRT2) % 1) * clear.length)];
  const parted = candidates.map((cycle) => {
    const colours = sample.colours[cycle];
    return clear.map((one, index) => {
      const other = partner(index);
      const oneTop = brightest(cycle, one);
      const otherTop = brightest(cycle, other);
      if (oneTop === 0 || otherTop === 0) return false;
      return CHANNELS.some(
        (channel) =>
          abs(colours[4 * one + channel] / oneTop - colours[4 * other + channel] / otherTop) > 1 - DARK_SHARE,
      );
    });
  });

  const worth = clear.map(() => 1);
  const chosen: number[] = [];
  while (chosen.length < min(TEMPLATE_CYCLES, candidates.length)) {
    const gains = parted.map((pairs, index) =>
      chosen.includes(index)
        ? -1
        : pairs.reduce((sum, isParted, pair) => sum + (isParted ? worth[pair] : 0), 1) * LATER_WORTH ** index,
    );
    chosen.push(gains.indexOf(max(...gains)));
    parted[chosen.at(-1)!].forEach((isParted, pair) => (worth[pair] *= isParted ? PARTED_WORTH : 1));
  }
  const alike = worth.filter((value) => value === 1).length / (clear.length || 1);
  const diverse = parted.filter((pairs) => pairs.filter(Boolean).length >= DIVERSE_SHARE * clear.length).length;
  return {
    cycles: candidates.filter((_, index) => chosen.includes(index)),
    alike,
    isEnough: (clear.length > 0 && alike < FEW_ALIKE) || diverse >= MOST_DIVERSE_CYCLES,
  };
}
