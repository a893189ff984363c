import type { Site } from '../eland/match-descriptor.js';
import type { Genome } from '../../genome/genome.js';
import { forEachScoredCluster, type AlignedTile } from './scored-tile.js';

export const ORIENTATIONS = ['Fm', 'Fp', 'Rm', 'Rp'] as const;
/** Rp: the mates face each other. Rm: they face apart. Fp and Fm: one strand, with read 2 after or before read 1. */
export type Orientation = (typeof ORIENTATIONS)[number];

export const LONGEST_INSERT = 10_000;
/** Below these percentages, the sample does not say what a proper pair is. */
export const [LEAST_UNIQUE_PERCENT, LEAST_CONSISTENT_PERCENT] = [10, 70];
const CLUSTERS_PER_TILE = 100_000;

export interface InsertLimits {
  readonly least?: number;
  readonly most?: number;
}

/** Stored as JSON, in `s_L_insert_size.json`. */
export interface InsertModel {
  readonly version: 1;
  /** False if the sample was too poor, so that mates are placed each for itself. */
  readonly isUsable: boolean;
  readonly nominal: Orientation;
  readonly median: number;
  readonly lowDeviation: number;
  readonly highDeviation: number;
  readonly least: number;
  readonly most: number;
  readonly given: InsertLimits;
  readonly sampled: number;
  readonly unique: number;
  readonly used: number;
}

/** The distance between the outer ends, and how the mates lie. Undefined if they are in different entries. */
export function layoutOf(
  first: Site,
  firstLength: number,
  second: Site,
  secondLength: number,
): { orientation: Orientation; insert: number } | undefined {
  if (first.entry !== second.entry) return undefined;
  const [firstEnd, secondEnd] = [first.offset + firstLength, second.offset + secondLength];
  const insert = Math.max(firstEnd, secondEnd) - Math.min(first.offset, second.offset);
  if (first.isReverse === second.isReverse) {
    return {
      orientation: (first.isReverse ? secondEnd <= firstEnd : second.offset >= first.offset) ? 'Fp' : 'Fm',
      insert,
    };
  }
  const facing = first.isReverse ? firstEnd - second.offset : secondEnd - first.offset;
  return facing > 0 ? { orientation: 'Rp', insert: facing } : { orientation: 'Rm', insert };
}

/** From passing clusters whose mates have one hit each. The limits are the percentiles of three standard deviations. */
export async function estimateInsertSize(
  tiles: readonly AlignedTile[],
  genome: Genome,
  seedLength: number,
  given: InsertLimits,
): Promise<InsertModel> {
  const inserts: Record<Orientation, number[]> = { Fm: [], Fp: [], Rm: [], Rp: [] };
  let [sampled, unique] = [0, 0];
  for (const tile of tiles) {
    const enough = sampled + CLUSTERS_PER_TILE;
    await forEachScoredCluster(tile, genome, seedLength, ({ passed, reads: [first, second] }) => {
      if (passed && first.sites.length === 1 && second.sites.length === 1) {
        unique++;
        const layout = layoutOf(first.sites[0], first.bases.length, second.sites[0], second.bases.length);
        if (layout && layout.insert <= LONGEST_INSERT) inserts[layout.orientation].push(layout.insert);
      }
      return !passed || ++sampled < enough;
    });
  }
  const nominal = ORIENTATIONS.reduce((best, other) => (inserts[other].length >= inserts[best].length ? other : best));
  const sizes = inserts[nominal].sort((a, b) => a - b);
  const percentile = (share: number): number =>
    sizes[Math.min(sizes.length - 1, Math.floor(share * sizes.length))] ?? 0;
  const isSound =
    unique > 0 &&
    100 * unique >= LEAST_UNIQUE_PERCENT * sampled &&
    100 * sizes.length >= LEAST_CONSISTENT_PERCENT * unique;
  return {
    version: 1,
    isUsable: isSound || given.most !== undefined,
    nominal,
    median: percentile(0.5),
    lowDeviation: percentile(0.5) - percentile(0.1587),
    highDeviation: percentile(0.8413) - percentile(0.5),
    least: given.least ?? (isSound ? percentile(0.00135) : 0),
    most: given.most ?? percentile(0.99865),
    given,
    sampled,
    unique,
    used: sizes.length,
  };
}
