import type { Size } from './transform.js';

const CELL = 4;

/** Points in a rectangle, filed by cell so that those near a place are quick to find. Points outside go to the edge's cells. */
export class PointGrid {
  readonly x: number[] = [];
  readonly y: number[] = [];
  /** After `near`, the points that it found. */
  readonly found = new Int32Array(4096);
  readonly #columns: number;
  readonly #rows: number;
  readonly #latest: Int32Array;
  readonly #before: number[] = [];

  constructor({ width, height }: Size) {
    this.#columns = Math.ceil(width / CELL);
    this.#rows = Math.ceil(height / CELL);
    this.#latest = new Int32Array(this.#columns * this.#rows).fill(-1);
  }

  add(x: number, y: number): void {
    const cell = cellOf(y, this.#rows) * this.#columns + cellOf(x, this.#columns);
    this.#before.push(this.#latest[cell]);
    this.#latest[cell] = this.x.length;
    this.x.push(x);
    this.y.push(y);
  }

  /** How many points are within the radius. */
  near(x: number, y: number, radius: number): number {
    const { found } = this;
    const firstColumn = cellOf(x - radius, this.#columns);
    const lastColumn = cellOf(x + radius, this.#columns);
    let count = 0;
    for (let row = cellOf(y - radius, this.#rows), lastRow = cellOf(y + radius, this.#rows); row <= lastRow; row++) {
      for (let column = firstColumn; column <= lastColumn; column++) {
        for (let point = this.#latest[row * this.#columns + column]; point >= 0; point = this.#before[point]) {
          if (this.squaredDistance(point, x, y) <= radius * radius && count < found.length) found[count++] = point;
        }
      }
    }
    return count;
  }

  /** -1 if none is within the radius. */
  nearest(x: number, y: number, radius: number): number {
    const latest = this.#latest;
    const before = this.#before;
    const firstColumn = cellOf(x - radius, this.#columns);
    const lastColumn = cellOf(x + radius, this.#columns);
    let best = -1;
    let least = radius * radius;
    for (let row = cellOf(y - radius, this.#rows), lastRow = cellOf(y + radius, this.#rows); row <= lastRow; row++) {
      for (let column = firstColumn; column <= lastColumn; column++) {
        for (let point = latest[row * this.#columns + column]; point >= 0; point = before[point]) {
          const distance = this.squaredDistance(point, x, y);
          if (distance > least) continue;
          least = distance;
          best = point;
        }
      }
    }
    return best;
  }

  squaredDistance(point: number, x: number, y: number): number {
    const dx = this.x[point] - x;
    const dy = this.y[point] - y;
    return dx * dx + dy * dy;
  }
}

function cellOf(coordinate: number, cells: number): number {
  const cell = (coordinate / CELL) | 0;
  return cell < 0 ? 0 : cell < cells ? cell : cells - 1;
}
