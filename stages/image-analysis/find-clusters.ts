import { PointGrid } from './point-grid.js';
import { fromImage, register, type Centre, type Transform } from './registration.js';
import { singleSpread, type Spots } from './spots.js';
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
 * From the spots in each image of the first cycles, four to a cycle. Channels of one cycle share few spots or none, but any two images
 * of different cycles share a quarter; so images are registered as they can be, to the spots of those that already are.
 */
export function findClusters(spots: readonly Spots[], centre: Centre, offsets: readonly Transform[]): FoundClusters {
  const [width, height] = [2 * centre[0], 2 * centre[1]];
  const spreads = spots.map(singleSpread);
  const transforms = spots.map((): Transform | undefined => undefined);
  const room = (): Float32Array => new Float32Array(spots.reduce((sum, { x }) => sum + x.length, 0));
  const sightings: Sightings = { count: 0, x: room(), y: room(), spread: room(), strength: room() };
  const known = new PointGrid(width, height);
  let accepted = 0;
  const accept = (image: number, transform: Transform): void => {
    const { x, y, spread, strength } = spots[image];
    transforms[image] = transform;
    accepted++;
    for (let spot = 0; spot < x.length; spot++, sightings.count++) {
      const ownX = (sightings.x[sightings.count] = fromImage(transform, centre, 0, x[spot]));
      const ownY = (sightings.y[sightings.count] = fromImage(transform, centre, 1, y[spot]));
      if (accepted <= REFERENCE_IMAGES && known.nearest(ownX, ownY, 1) < 0) known.add(ownX, ownY);
      sightings.spread[sightings.count] = spread[spot] / spreads[image];
      sightings.strength[sightings.count] = strength[spot];
    }
  };

  const most = Math.max(...spots.map(({ x }) => x.length));
  const first = spots.findIndex(({ x }) => x.length >= most / 3);
  accept(first, offsets[first % 4]);
  // Later cycles first: they bring in the clusters that the first cycle's other channels show.
  const order = [...spots.keys()].map((index) => (index + 4) % spots.length);
  for (const image of [...order, ...order]) {
    const transform = transforms[image] ? undefined : register(spots[image], known, centre, offsets[image % 4]);
    if (transform) accept(image, transform);
  }
  const usual = spreads.filter((_, image) => transforms[image]).sort((a, b) => a - b);
  const template = buildTemplate(sightings, width, height, accepted > 8 ? 2 : 1);
  return { clusters: gridOf(template, width, height), transforms, usualSpread: usual[usual.length >> 1] };
}
