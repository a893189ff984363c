const { floor, max, min, sqrt } = Math;

/** For each point, the nearest other and its distance; -1 and Infinity if it is alone. */
export function nearestNeighbours(
  xs: ArrayLike<number>,
  ys: ArrayLike<number>,
): { nearest: Int32Array; distances: Float64Array } {
  const x = Float64Array.from(xs);
  const y = Float64Array.from(ys);
  const { side, columns, rows, cells, starts, members } = gridOf(x, y);
  const nearest = new Int32Array(x.length).fill(-1);
  const distances = new Float64Array(x.length).fill(Infinity);
  const isBefore = (a: number, b: number): boolean => x[a] < x[b] || (x[a] === x[b] && a < b);
  /** Of two that are as near, in the order of x and then of the input: the last before the point, else the first after it. */
  const wins = (a: number, b: number, point: number): boolean =>
    isBefore(a, point) === isBefore(b, point) ? isBefore(a, point) !== isBefore(a, b) : isBefore(a, point);

  for (const point of members) {
    const column = cells[point] % columns;
    const row = (cells[point] - column) / columns;
    let best = Infinity;
    // Ever wider squares of cells, until no point outside can be as near.
    for (let reach = 1; ; reach *= 2) {
      for (let line = max(0, row - reach); line <= min(rows - 1, row + reach); line++) {
        const end = starts[line * columns + min(columns, column + reach + 1)];
        for (let at = starts[line * columns + max(0, column - reach)]; at < end && best > 0; at++) {
          const other = members[at];
          const dx = x[other] - x[point];
          const dy = y[other] - y[point];
          const square = dx * dx + dy * dy;
          if (other === point || !(square < best || (square === best && wins(other, nearest[point], point)))) continue;
          best = square;
          nearest[point] = other;
        }
      }
      if (best < (reach * side) ** 2 || reach >= max(columns, rows)) break;
    }
    distances[point] = sqrt(best);
  }
  return { nearest, distances };
}

interface Grid {
  readonly side: number;
  readonly columns: number;
  readonly rows: number;
  /** By point. */
  readonly cells: Int32Array;
  /** The points in the order of their cells, and where each cell's begin. */
  readonly members: Int32Array;
  readonly starts: Int32Array;
}

/** Square cells with about two points each. A point without a place is in none. */
function gridOf(x: Float64Array, y: Float64Array): Grid {
  const placed = new Int32Array(x.length)
    .map((_, point) => point)
    .filter((point) => Number.isFinite(x[point] + y[point]));
  const [across, down] = [x, y].map((values) => {
    const least = placed.reduce((found, point) => min(found, values[point]), Infinity);
    return { least, size: placed.reduce((found, point) => max(found, values[point] - least), 0) };
  });
  const side = max(sqrt((2 * across.size * down.size) / placed.length), (across.size + down.size) / placed.length) || 1;
  const columns = floor(across.size / side) + 1;
  const rows = floor(down.size / side) + 1;
  const cells = new Int32Array(x.length);
  const starts = new Int32Array(columns * rows + 1);
  for (const point of placed) {
    cells[point] = floor((y[point] - down.least) / side) * columns + floor((x[point] - across.least) / side);
    starts[cells[point]]++;
  }
  for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  const members = new Int32Array(placed.length);
  for (const point of placed) members[--starts[cells[point]]] = point;
  return { side, columns, rows, cells, members, starts };
}
