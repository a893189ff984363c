// The places of simulated ChIP-Seq reads, without their bases, so that a genome of any size costs nothing.
import { Random } from '../../dist/stages/simulation/random.js';

const { floor, imul, max, round } = Math;

/**
 * Gives one chromosome's reads in the order of their starts, each as twice its start, plus 1 on the reverse strand. With
 * `gaps`, a read cannot start in that share of the chromosome, as in repeats, which gives the phantom peak.
 */
export function chipReads({ seed = 1, size, reads, sites, bound, fragment, spread = 0.1, readLength, gaps = 0 }) {
  const random = new Random(seed);
  const places = Array.from({ length: sites }, () => 2000 + random.below(size - 4000));
  const isInGap = (start, width) => (imul(floor(start / width), 0x9e3779b1) ** 2 % 1009) / 1009 < gaps / 3;
  const keys = new Float64Array(reads);
  for (let read = 0; read < reads;) {
    const length = max(readLength, round(fragment * (1 + spread * random.normal())));
    const isBound = random.uniform() < bound;
    const left = isBound ? places[random.below(sites)] - random.below(length) : random.below(size - length + 1);
    const strand = random.below(2);
    const start = strand ? left + length - readLength : left;
    if (![17, 301, 200_003].some((width) => isInGap(start, width))) keys[read++] = 2 * start + strand;
  }
  return keys.sort();
}
