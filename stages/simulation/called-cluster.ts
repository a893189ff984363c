import type { Random } from './random.js';

const { exp, log10, max, min, round } = Math;
const MEAN_BRIGHTNESS = 4000;
const FIRST_CYCLE_NOISE = 330;
/** The noise doubles over this many cycles. */
const NOISE_CYCLES = 36;
const MIXED_SHARE = 0.12;
const BLANK_SHARE = 0.001;

export interface CalledCycle {
  /** Corrected intensities of A, C, G and T, to one decimal. */
  readonly signal: readonly number[];
  readonly call: string;
  /** The four Solexa scores. */
  readonly scores: readonly number[];
}

/** The cycles of one cluster as a base caller would leave them. Some clusters are a mixture of two molecules. */
export function callCluster(random: Random, reads: readonly string[], light = 1): CalledCycle[] {
  const brightness = light * MEAN_BRIGHTNESS * exp(0.2 * random.normal());
  const intruder = random.uniform() < MIXED_SHARE ? brightness * (0.5 + 0.5 * random.uniform()) : 0;
  return reads.flatMap((bases) =>
    [...bases].map((base, cycle): CalledCycle => {
      if (random.uniform() < BLANK_SHARE) return { signal: [0, 0, 0, 0], call: '.', scores: [-5, -5, -5, -5] };
      const noise = FIRST_CYCLE_NOISE * (1 + cycle / NOISE_CYCLES);
      const other = random.below(4);
      const signal = [...'ACGT'].map((letter, channel) => {
        const level = (letter === base ? brightness : 0) + (channel === other ? intruder : 0);
        return round(10 * (level + noise * random.normal())) / 10;
      });
      const brightest = max(...signal);
      const weights = signal.map((value) => exp(((value - brightest) * brightness) / noise ** 2 / 2));
      const total = weights.reduce((sum, weight) => sum + weight, 0);
      const scores = weights.map((weight) => max(-40, min(40, round(10 * log10(weight / (total - weight))))));
      return { signal, call: 'ACGT'[signal.indexOf(brightest)], scores };
    }),
  );
}

/** The base caller's verdict on the first 12 cycles. Written apart from the analysis, which it is used to test. */
export function judgeCluster(cycles: readonly CalledCycle[]): { purity: number; chastity: number } {
  const ranked = cycles.slice(0, 12).map(({ signal }) => signal.toSorted((a, b) => b - a));
  const worst = (channels: number): number =>
    min(
      ...ranked.map((values) => {
        const sum = values.slice(0, channels).reduce((total, value) => total + value, 0);
        return sum > 0 ? values[0] / sum : 0;
      }),
    );
  return { purity: worst(4), chastity: worst(2) };
}
