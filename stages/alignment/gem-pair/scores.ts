// An alignment's score is the Phred-scaled odds that the read comes from that place, against its being random bases.
// So the difference between two scores says directly how much likelier one place is than the other.

/** A random base matches one time in four. */
export const MATCH = 6;
/** For each end that is clipped. Its bases earn nothing. */
export const CLIP_COST = 30;
/** A gap of n bases costs GAP_OPEN + n * GAP_EXTEND. */
export const GAP_OPEN = 38;
export const GAP_EXTEND = 4;
export const LEAST_GAP_COST = GAP_OPEN + GAP_EXTEND;
/** What an N in the read earns less than a match. */
export const BLANK_COST = 7;

/** How often the sample is taken to differ from the reference. */
const VARIANT_RATE = 0.001;
/** Even the worst bases cost this much, so that a tail of them which does not match is clipped. */
const LEAST_MISMATCH_COST = 12;

/** By a base's Phred score: what a mismatch earns less than a match. */
export const MISMATCH_COSTS = Uint8Array.from({ length: 256 }, (_, phred) =>
  Math.max(LEAST_MISMATCH_COST, Math.round(-10 * Math.log10((10 ** (-phred / 10) + VARIANT_RATE) / 3))),
);
export const VARIANT_COST = MISMATCH_COSTS[255];

const MOST_TABULATED = 1000;
const ODDS = Float64Array.from({ length: 2 * MOST_TABULATED + 1 }, (_, index) => 10 ** ((index - MOST_TABULATED) / 10));

/** Of a whole number on the Phred scale. */
export function oddsOf(score: number): number {
  return score < -MOST_TABULATED ? 0 : ODDS[Math.min(score, MOST_TABULATED) + MOST_TABULATED];
}

/** The score that random bases reach somewhere on either strand of a genome. */
export function chanceScore(genomeSize: number): number {
  return Math.round(10 * Math.log10(2 * Math.max(1, genomeSize)));
}
