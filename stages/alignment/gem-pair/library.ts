// How the mates of a library lie: their orientation, and the sizes of their inserts.
import { ORIENTATIONS, type Orientation } from '../../../formats/alignments/placements.js';
import type { InsertLimits } from '../pairing/insert-size.js';

/** Fewer pairs than this do not say what a proper one is. */
const LEAST_PAIRS = 20;
/** Mates that are further apart are taken for a chimera. */
export const LONGEST_SAMPLED_INSERT = 20_000;
const DEFAULT_MOST = 1000;
/** Libraries have longer tails than a normal distribution, so no insert within the limits costs more than this. */
const MOST_INSERT_COST = 20;

export interface Library {
  readonly orientation: Orientation;
  /** The limits of a proper pair. */
  readonly least: number;
  readonly most: number;
  /** Undefined if too few pairs were placed to tell. Then all inserts within the limits are equally likely. */
  readonly spread?: { readonly median: number; readonly lowDeviation: number; readonly highDeviation: number };
  /** How many pairs were tried, and how many the estimate rests on. */
  readonly sampled: number;
  readonly used: number;
}

/** `inserts` has those of the pairs whose mates were each placed with confidence, without help from the other. */
export function estimateLibrary(inserts: Record<Orientation, number[]>, sampled: number, given: InsertLimits): Library {
  const orientation = ORIENTATIONS.reduce((best, other) =>
    inserts[other].length >= inserts[best].length ? other : best,
  );
  const sizes = inserts[orientation].toSorted((a, b) => a - b);
  const used = sizes.length;
  const limits = (least: number, most: number): Pick<Library, 'least' | 'most'> => ({
    least: given.least ?? Math.min(least, given.most ?? least),
    most: given.most ?? Math.max(most, given.least ?? most),
  });
  if (used < LEAST_PAIRS) return { orientation: 'Rp', ...limits(1, DEFAULT_MOST), sampled, used };

  const percentile = (share: number): number => sizes[Math.floor(share * used)];
  const median = percentile(0.5);
  // Three times the distance between the quartiles is 4.7 standard deviations. A small sample gets more room.
  const reach = Math.ceil(3 * Math.max(5, percentile(0.75) - percentile(0.25)) * (1 + LEAST_PAIRS / used));
  const fence = percentile(0.75) + reach;
  const most = Math.max(fence, Math.min(2 * fence, percentile(0.995)));
  // Mates that face each other over a short insert are no anomaly: every such library has some.
  const least = orientation === 'Rp' ? 1 : Math.max(1, percentile(0.25) - reach);
  const spread = {
    median,
    lowDeviation: Math.max(5, median - percentile(0.1587)),
    highDeviation: Math.max(5, percentile(0.8413) - median),
  };
  return { orientation, ...limits(least, most), spread, sampled, used };
}

/** How much less likely than the commonest this insert is, on the Phred scale. */
export function insertCost({ spread }: Library, insert: number): number {
  if (!spread) return 0;
  const deviations = (insert - spread.median) / (insert < spread.median ? spread.lowDeviation : spread.highDeviation);
  return Math.min(MOST_INSERT_COST, Math.round(5 * Math.LOG10E * deviations * deviations)) | 0;
}

const ORIENTATION_WORDS: Readonly<Record<Orientation, string>> = {
  Rp: 'face each other',
  Rm: 'face apart',
  Fp: 'lie on one strand, read 1 first',
  Fm: 'lie on one strand, read 2 first',
};

export function describeLibrary({ orientation, least, most, spread, sampled, used }: Library): string {
  const proper = `mates that ${ORIENTATION_WORDS[orientation]} over ${least} to ${most} bases are proper pairs`;
  return spread
    ? `the median insert of ${used} pairs is ${spread.median} bases; ${proper}`
    : `the insert size cannot be told from ${used} well-placed pairs among ${sampled} sampled, so ${proper}`;
}
