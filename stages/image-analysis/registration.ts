// Lays an image over the clusters that are known. In each part of the image, the spots vote for the shift that puts them
// on clusters. The parts' shifts show how the image is turned and stretched, and a fit to all spots then refines that.
import type { PointGrid } from './point-grid.js';
import { quantile } from './quantiles.js';
import type { Spots } from './spots.js';
import type { Matches, Size, Transform } from './transform.js';

const { floor, hypot, log, max, min } = Math;
/** The image is cut into so many parts each way, and into fewer if those have too few spots to agree. */
const DIVISIONS = [4, 2, 1];
const VOTERS = 800;
const MOST_VOTERS_IN_PART = 400;
const FITTED_SPOTS = 1000;
const LEAST_MATCHES = 8;
/** Two parts' shifts may differ by this share of the distance between them, which allows a turn of two degrees. */
const MOST_STRAIN = 0.035;
/** In each round of fitting, how far a spot may lie from its cluster, as a multiple of a spot's standard deviation. */
const MATCH_RADII = [1, 0.55];
/** In natural logarithms: how unlikely by chance a part's best shift must be, and the matches of the final fit. */
const PART_SURPRISE = 11;
const FIT_SURPRISE = 18;
/** Spots that are moved so far, in standard deviations, match only by chance. */
const DECOY_SHIFT = 4;

export interface Registration {
  readonly transform: Transform;
  /** How many spots it rests on. */
  readonly matches: number;
}

interface PartVote {
  readonly surprise: number;
  readonly shiftX: number;
  readonly shiftY: number;
  /** The spots that voted for it, each with its cluster. */
  readonly pairs: readonly (readonly [spot: number, cluster: number])[];
}

/** Looks up to `reach` pixels from the guess. Undefined if nothing there fits better than chance. */
export function register(spots: Spots, known: PointGrid, guess: Transform, reach: number): Registration | undefined {
  if (spots.x.length < LEAST_MATCHES) return undefined;
  const chosen = evenly([...spots.x.keys()], FITTED_SPOTS);
  const seen = { x: chosen.map((spot) => spots.x[spot]), y: chosen.map((spot) => spots.y[spot]) };
  const deviation = max(1, Math.sqrt(spots.singleSpread));
  const expected = guess.invert(seen.x, seen.y);
  const matchesOf = (pairs: PartVote['pairs']): Matches => ({
    x: pairs.map(([, cluster]) => known.x[cluster]),
    y: pairs.map(([, cluster]) => known.y[cluster]),
    imageX: pairs.map(([spot]) => seen.x[spot]),
    imageY: pairs.map(([spot]) => seen.y[spot]),
  });
  const pairUp = (transform: Transform, radius: number, shift = 0): PartVote['pairs'] => {
    const { x, y } = transform.invert(seen.x, seen.y);
    const pairs: [number, number][] = [];
    for (let spot = 0; spot < x.length; spot++) {
      const cluster = known.nearest(x[spot] + shift * deviation, y[spot], radius * deviation);
      if (cluster >= 0) pairs.push([spot, cluster]);
    }
    return pairs;
  };

  for (const division of DIVISIONS) {
    const votes = partsOf(seen, guess.size, division)
      .map((part) => vote(evenly(part, min(MOST_VOTERS_IN_PART, VOTERS / division ** 2)), expected, known, reach))
      .filter(({ surprise }) => surprise > PART_SURPRISE);
    if (votes.length === 0) continue;
    let pairs: PartVote['pairs'] = agreeing(votes, seen).flatMap((part) => part.pairs);
    let transform = guess.fittedTo(matchesOf(pairs));
    for (const radius of MATCH_RADII) {
      pairs = pairUp(transform, radius);
      if (pairs.length >= LEAST_MATCHES) transform = guess.fittedTo(matchesOf(pairs));
    }
    const byChance = 1 + pairUp(transform, MATCH_RADII.at(-1)!, DECOY_SHIFT).length;
    if (pairs.length > 2 * byChance && surprise(pairs.length, byChance) > FIT_SURPRISE)
      return { transform, matches: pairs.length };
  }
  return undefined;
}

/** How far the brighter spots typically lie from their clusters, in pixels, in the worse quarter of the image. */
export function residual(spots: Spots, known: PointGrid, transform: Transform): number {
  const farthest = 3;
  const least = max(quantile(spots.contrast, 0.5), spots.typicalContrast / 3);
  const bright = evenly(
    [...spots.x.keys()].filter((spot) => spots.contrast[spot] >= least),
    FITTED_SPOTS / 2,
  );
  const seen = { x: bright.map((spot) => spots.x[spot]), y: bright.map((spot) => spots.y[spot]) };
  const { x, y } = transform.invert(seen.x, seen.y);
  const distanceOf = (spot: number): number => {
    const cluster = known.nearest(x[spot], y[spot], farthest);
    return cluster < 0 ? farthest : Math.sqrt(known.squaredDistance(cluster, x[spot], y[spot]));
  };
  // In a part with a handful of spots, a few overlapping clusters would decide.
  const division = DIVISIONS.find((sides) => bright.length >= 2 * LEAST_MATCHES * sides ** 2) ?? 1;
  const parts = partsOf(seen, transform.size, division).filter((part) => part.length >= LEAST_MATCHES);
  return quantile(
    parts.map((part) => quantile(part.map(distanceOf), 0.5)),
    0.75,
  );
}

interface Points {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

function partsOf({ x, y }: Points, { width, height }: Size, division: number): number[][] {
  const parts = Array.from({ length: division ** 2 }, (): number[] => []);
  for (let point = 0; point < x.length; point++)
    parts[floor((division * y[point]) / height) * division + floor((division * x[point]) / width)].push(point);
  return parts;
}

function evenly(items: number[], most: number): number[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, index) => items[floor((index * items.length) / most)]);
}

/** About minus the logarithm of the chance of so many events, where so many are expected. */
function surprise(count: number, expected: number): number {
  return count > expected ? count * log(count / expected) - count + expected : 0;
}

/** The square of two by two pixels into which most shifts from a voter to a cluster fall. */
function vote(voters: readonly number[], { x, y }: Points, known: PointGrid, reach: number): PartVote {
  const side = 2 * reach + 2;
  const votes = new Int32Array(side * side);
  for (const spot of voters) {
    for (let index = known.near(x[spot], y[spot], reach) - 1; index >= 0; index--) {
      const cluster = known.found[index];
      votes[((y[spot] - known.y[cluster] + reach) | 0) * side + ((x[spot] - known.x[cluster] + reach) | 0)]++;
    }
  }
  let best = 0;
  let most = 0;
  for (let cell = 0; cell < side * (side - 1) - 1; cell++) {
    const sum = votes[cell] + votes[cell + 1] + votes[cell + side] + votes[cell + side + 1];
    if (sum > most) best = cell;
    most = max(most, sum);
  }
  const shiftX = (best % side) + 1 - reach;
  const shiftY = floor(best / side) + 1 - reach;
  // Clusters are seldom spread evenly, so chance is judged from the shifts round about.
  let around = 0;
  let cells = 0;
  for (let row = shiftY - 6; row < shiftY + 6; row++) {
    for (let column = shiftX - 6; column < shiftX + 6; column++) {
      if ((row + 0.5) * (row + 0.5) + (column + 0.5) * (column + 0.5) > reach * reach) continue;
      around += votes[(row + reach) * side + column + reach];
      cells++;
    }
  }
  const pairs = voters
    .map((spot) => [spot, known.nearest(x[spot] - shiftX, y[spot] - shiftY, 1.3)] as const)
    .filter(([, cluster]) => cluster >= 0);
  return { surprise: surprise(most, (4 * around) / cells), shiftX, shiftY, pairs };
}

/** Leaves out the parts whose shift cannot belong to the same image as that of the surest part. */
function agreeing(votes: readonly PartVote[], { x, y }: Points): PartVote[] {
  const surest = votes.reduce((best, part) => (part.surprise > best.surprise ? part : best));
  const middle = ({ pairs }: PartVote, axis: ArrayLike<number>): number =>
    pairs.reduce((sum, [spot]) => sum + axis[spot], 0) / pairs.length;
  return votes.filter((part) => {
    const distance = hypot(middle(part, x) - middle(surest, x), middle(part, y) - middle(surest, y));
    return hypot(part.shiftX - surest.shiftX, part.shiftY - surest.shiftY) <= 2 + MOST_STRAIN * distance;
  });
}
