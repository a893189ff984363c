import type { Image } from '../../formats/tiff.js';
import { Background } from './background.js';
import { PointGrid } from './point-grid.js';
import { fromImage, register, type Centre, type Transform } from './registration.js';
import { findSpots, singleSpread } from './spots.js';
import { buildTemplate, gridOf, type Sightings } from './template.js';

/** The more known spots, the more of them match by chance. */
const REFERENCE_IMAGES = 4;

export interface FoundClusters {
  readonly clusters: PointGrid;
  /** Of each image that was given; undefined where it could not be registered. */
  readonly transforms: readonly (Transform | undefined)[];
  readonly usualSpread: number;
}

/**
 * From the images of the first cycles, four to a cycle. Channels of one cycle share few spots or none, but any two images
 * of different cycles share a quarter; so images are registered as they can be, to the spots of those that already are.
 */
export function findClusters(images: readonly Image[], centre: Centre, offsets: readonly Transform[]): FoundClusters {
  const { width, height } = images[0];
  const spots = images.map((image) => findSpots(image, new Background(image), [[0, 0, width, height]]));
  const spreads = spots.map(singleSpread);
  const transforms = images.map((): Transform | undefined => undefined);
  const sightings: Sightings = { x: [], y: [], spread: [], strength: [] };
  const known = new PointGrid(width, height);
  let accepted = 0;
  const accept = (image: number, transform: Transform): void => {
    const { x, y, spread, strength } = spots[image];
    transforms[image] = transform;
    accepted++;
    x.forEach((left, spot) => {
      const [ownX, ownY] = [fromImage(transform, centre, 0, left), fromImage(transform, centre, 1, y[spot])];
      if (accepted <= REFERENCE_IMAGES && known.nearest(ownX, ownY, 1) < 0) known.add(ownX, ownY);
      sightings.x.push(ownX);
      sightings.y.push(ownY);
      sightings.spread.push(spread[spot] / spreads[image]);
      sightings.strength.push(strength[spot]);
    });
  };

  const most = Math.max(...spots.map(({ x }) => x.length));
  const first = spots.findIndex(({ x }) => x.length >= most / 3);
  accept(first, offsets[first % 4]);
  // Later cycles first: they bring in the clusters that the first cycle's other channels show.
  const order = [...images.keys()].map((index) => (index + 4) % images.length);
  for (const image of [...order, ...order]) {
    const transform = transforms[image] ? undefined : register(spots[image], known, centre, offsets[image % 4]);
    if (transform) accept(image, transform);
  }
  const usual = spreads.filter((_, image) => transforms[image]).sort((a, b) => a - b);
  const template = buildTemplate(sightings, width, height, accepted > 8 ? 2 : 1);
  return { clusters: gridOf(template, width, height), transforms, usualSpread: usual[usual.length >> 1] };
}
