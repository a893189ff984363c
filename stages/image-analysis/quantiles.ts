const { floor, max, min } = Math;
/** More values than this are sampled, at even steps. */
const MOST_VALUES = 2000;

function sortedSample(values: ArrayLike<number>): Float32Array {
  const count = min(values.length, MOST_VALUES);
  const sample = new Float32Array(count);
  for (let index = 0; index < count; index++) sample[index] = values[floor((index * values.length) / count)];
  return sample.sort();
}

/** The value below which that share of them lie; 0 if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = sortedSample(values);
  return sorted[floor(share * sorted.length)] ?? 0;
}

/**
 * The brightness of real clusters, among which there may be many times as many faint spots of noise, and a few specks
 * that outshine them. It is a median in which the brighter values have more weight, up to the 99th percentile.
 */
export function typicalBrightness(values: ArrayLike<number>): number {
  const sorted = sortedSample(values);
  const most = sorted[floor(0.99 * sorted.length)] ?? 0;
  const weights = sorted.map((value) => max(0, min(value, most)) ** 1.5);
  let half = weights.reduce((sum, weight) => sum + weight, 0) / 2;
  return min(most, sorted.find((_, index) => (half -= weights[index]) <= 0) ?? 0);
}
