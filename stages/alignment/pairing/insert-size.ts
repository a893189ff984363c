// What a proper pair is, estimated from a few tiles.
import type { Hits } from '../../../formats/alignments/hits.js';
import { LONGEST_INSERT, ORIENTATIONS, PairLayout, type Orientation } from '../../../formats/alignments/placements.js';
import { TileColumns, type TileBlock, type TileFiles } from '../../../formats/alignments/tile-columns.js';

/** Below these percentages, the sample does not say what a proper pair is. */
export const LEAST_UNIQUE_PERCENT = 10;
export const LEAST_CONSISTENT_PERCENT = 70;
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

/** Sets `layout` to that of a hit of read 1 and one of read 2. False if they are in different entries. */
export function layOut(
  layout: PairLayout,
  first: Hits,
  firstHit: number,
  firstLength: number,
  second: Hits,
  secondHit: number,
  secondLength: number,
): boolean {
  if (first.entry[firstHit] !== second.entry[secondHit]) return false;
  const start = first.offset[firstHit];
  const mateStart = second.offset[secondHit];
  const isMateReverse = second.strand[secondHit] === 1;
  layout.set(
    start,
    start + firstLength,
    first.strand[firstHit] === 1,
    mateStart,
    mateStart + secondLength,
    isMateReverse,
  );
  return true;
}

export function hasOneHitEach({ hits }: TileBlock, cluster: number): boolean {
  return (
    hits[0].first[cluster + 1] - hits[0].first[cluster] === 1 &&
    hits[1].first[cluster + 1] - hits[1].first[cluster] === 1
  );
}

/** `layOut` for a cluster whose mates have one hit each. */
export function layOutUnique(layout: PairLayout, { reads, hits }: TileBlock, cluster: number): boolean {
  const firstLength = reads[0].starts[cluster + 1] - reads[0].starts[cluster];
  const secondLength = reads[1].starts[cluster + 1] - reads[1].starts[cluster];
  return layOut(layout, hits[0], hits[0].first[cluster], firstLength, hits[1], hits[1].first[cluster], secondLength);
}

/** From passing clusters whose mates have one hit each. The limits are the percentiles of three standard deviations. */
export function estimateInsertSize(tiles: readonly TileFiles[], given: InsertLimits): InsertModel {
  const inserts: Record<Orientation, number[]> = { Fm: [], Fp: [], Rm: [], Rp: [] };
  const layout = new PairLayout();
  let sampled = 0;
  let unique = 0;
  for (const tile of tiles) {
    const enough = sampled + CLUSTERS_PER_TILE;
    for (const block of new TileColumns(tile, undefined, ['names', 'bases', 'qualities'])) {
      for (let cluster = 0; cluster < block.count && sampled < enough; cluster++) {
        if (!block.passed[cluster]) continue;
        sampled++;
        if (!hasOneHitEach(block, cluster)) continue;
        unique++;
        if (layOutUnique(layout, block, cluster) && layout.insert <= LONGEST_INSERT)
          inserts[layout.orientation].push(layout.insert);
      }
      if (sampled === enough) break;
    }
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
