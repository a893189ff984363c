const { sqrt } = Math;

/** For each point, the nearest other and its distance; -1 and Infinity if it is alone. */
export function nearestNeighbours(
  xs: ArrayLike<number>,
  ys: ArrayLike<number>,
): { nearest: Int32Array; distances: Float64Array } {
  const nearest = new Int32Array(xs.length).fill(-1);
  const order = nearest.map((_, point) => point).sort((a, b) => xs[a] - xs[b]);
  const [x, y] = [xs, ys].map((values) => Float64Array.from(order, (point) => values[point]));
  const distances = new Float64Array(order.length);
  for (let rank = 0; rank < order.length; rank++) {
    let best = Infinity;
    // Outwards in x, until x alone is too far.
    for (let step = -1; step <= 1; step += 2) {
      for (let other = rank + step; other >= 0 && other < order.length; other += step) {
        const dx = x[other] - x[rank];
        const dy = y[other] - y[rank];
        if (dx * dx >= best) break;
        if (dx * dx + dy * dy >= best) continue;
        best = dx * dx + dy * dy;
        nearest[order[rank]] = order[other];
      }
    }
    distances[order[rank]] = sqrt(best);
  }
  return { nearest, distances };
}
