// Two clusters that touch and have the same sequence shine together in every cycle, so no image shows either alone. They
// are one spot that is always drawn out the same way. Among amplicons and small RNAs they are common, and counting each
// pair as one would cost the most abundant sequences the most reads.
import type { Image } from '../../formats/instrument/tiff.js';
import type { PointGrid } from './point-grid.js';
import { quantile } from './quantiles.js';
import { SMOOTHING_VARIANCE, type Spots } from './spots.js';

const { abs, atan2, cos, hypot, max, min, round, sin, sqrt, PI } = Math;
/** That of twins whose centres are 1.3 standard deviations of a spot apart. Single clusters vary by about half of it. */
const LEAST_ELONGATION = 0.18;
/** In standard deviations of a spot: a neighbour this near on the long axis, lit at the same time, explains the elongation. */
const NEIGHBOUR_DISTANCE = 3.3;
const ALONG_AXIS = cos(PI / 6);

/**
 * How much less a spot is curved along its long axis than across it, as a share of both curvatures together. The two
 * parts are that share times the cosine and the sine of twice the axis's angle, so that they can be averaged.
 */
export interface Elongations {
  readonly straight: ArrayLike<number>;
  readonly diagonal: ArrayLike<number>;
}

/** Of each spot, less what the lens does to all of them. */
export function measureElongations({ width, height, pixels }: Image, { x, y }: Spots): Elongations {
  const column = (at: number): number => pixels[at - width] + 2 * pixels[at] + pixels[at + width];
  const smooth = (at: number): number => column(at - 1) + 2 * column(at) + column(at + 1);
  const straight = new Float32Array(x.length);
  const diagonal = new Float32Array(x.length);
  for (let spot = 0; spot < x.length; spot++) {
    const at = min(height - 3, round(y[spot])) * width + min(width - 3, round(x[spot]));
    const twice = 2 * smooth(at);
    const across = twice - smooth(at - 1) - smooth(at + 1);
    const down = twice - smooth(at - width) - smooth(at + width);
    const twist = smooth(at - width - 1) + smooth(at + width + 1) - smooth(at - width + 1) - smooth(at + width - 1);
    straight[spot] = (down - across) / max(1, across + down);
    diagonal[spot] = twist / 2 / max(1, across + down);
  }
  const centred = (values: Float32Array): Float32Array => {
    const median = quantile(values, 0.5);
    return values.map((value) => value - median);
  };
  return { straight: centred(straight), diagonal: centred(diagonal) };
}

/** From the middle of a pair of twins to either of them; undefined if the cluster is single. */
export function twinOffset(
  clusters: PointGrid,
  cluster: number,
  { straight, diagonal }: { straight: number; diagonal: number },
  spread: number,
  shinesWith: (other: number) => boolean,
): [x: number, y: number] | undefined {
  const elongation = min(1, hypot(straight, diagonal));
  if (elongation < LEAST_ELONGATION) return undefined;
  const angle = atan2(diagonal, straight) / 2;
  const axisX = cos(angle);
  const axisY = sin(angle);
  const x = clusters.x[cluster];
  const y = clusters.y[cluster];
  for (const other of clusters.found.subarray(0, clusters.near(x, y, NEIGHBOUR_DISTANCE * sqrt(spread)))) {
    const along = (clusters.x[other] - x) * axisX + (clusters.y[other] - y) * axisY;
    if (shinesWith(other) && abs(along) > ALONG_AXIS * sqrt(clusters.squaredDistance(other, x, y))) return undefined;
  }
  // Two equal spots of variance v, each h from the middle, are curved 1 - hh / v times as much along as across.
  const half = sqrt(((spread + SMOOTHING_VARIANCE) * 2 * elongation) / (1 + elongation));
  return [half * axisX, half * axisY];
}
