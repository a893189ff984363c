// Where to draw each base of a fold: helices are ladders, and loops are regular polygons. Neighbours are 1 apart.
import { partnersOf } from '../folding/fold.js';

const { atan2, cos, PI, sin } = Math;

export type Point = readonly [x: number, y: number];

/** The longest way through the picture runs from left to right, and the least x and y are 0. */
export function layOut(structure: string): Point[] {
  // An imagined pair around the whole makes the open chain a loop like any other.
  const partners = partnersOf(`(${structure})`);
  const points = new Array<Point>(partners.length);
  [points[0], points[partners.length - 1]] = [
    [0, 0],
    [0, 1],
  ];
  const waiting = [0];
  for (let left; (left = waiting.pop()) !== undefined;) {
    const corners = [left];
    for (let at = left + 1; at < partners[left]; at++) {
      corners.push(at);
      if (partners[at] < at) continue;
      waiting.push(at);
      corners.push((at = partners[at]));
    }
    // Walk round the polygon, having come along the pair that closes it.
    const [from, to] = [points[partners[left]], points[left]];
    let heading = atan2(to[1] - from[1], to[0] - from[0]);
    for (let corner = 1; corner < corners.length; corner++) {
      heading += (2 * PI) / (corners.length + 1);
      const [x, y] = points[corners[corner - 1]];
      points[corners[corner]] = [x + cos(heading), y + sin(heading)];
    }
  }
  return levelled(points.slice(1, -1));
}

/** Turns the points onto their principal axis, with the 5' end on the left. */
function levelled(points: readonly Point[]): Point[] {
  const mean = (of: (point: Point) => number): number =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [midX, midY] = [mean(([x]) => x), mean(([, y]) => y)];
  const spread = mean(([x, y]) => (x - midX) ** 2 - (y - midY) ** 2);
  let angle = atan2(2 * mean(([x, y]) => (x - midX) * (y - midY)), spread) / 2;
  if ((points[0][0] - midX) * cos(angle) + (points[0][1] - midY) * sin(angle) > 0) angle += PI;
  const turned = points.map(([x, y]) => [x * cos(angle) + y * sin(angle), y * cos(angle) - x * sin(angle)]);
  const [left, top] = [0, 1].map((axis) => Math.min(...turned.map((point) => point[axis])));
  return turned.map(([x, y]) => [x - left, y - top]);
}
