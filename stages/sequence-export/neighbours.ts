const { sqrt } = Math;

/** For each point, the distance to the nearest other; Infinity if it is alone. */
export function nearestDistances(xs: readonly number[], ys: readonly number[]): Float64Array {
  const order = Int32Array.from(xs.keys()).sort((a, b) => xs[a] - xs[b]);
  const [x, y] = [xs, ys].map((values) => Float64Array.from(order, (point) => values[point]));
  const distances = new Float64Array(order.length);
  for (let rank = 0; rank < order.length; rank++) {
    let best = Infinity;
    // Outwards in x, until x alone is too far.
    for (let step = -1; step <= 1; step += 2) {
      for (let other = rank + step; other >= 0 && other < order.length; other += step) {
        const [dx, dy] = [x[other] - x[rank], y[other] - y[rank]];
        if (dx * dx >= best) break;
        if (dx * dx + dy * dy < best) best = dx * dx + dy * dy;
      }
    }
    distances[order[rank]] = sqrt(best);
  }
  return distances;
}
