// Which of a read set's tiles count in its summaries and estimates.
import type { ReadSet, Run, Tile } from '../model.js';

const TILES_FOR_QUALITIES = 3;

/** Up to `count` tiles, spread over all of them. A preview gets the same ones, so the full build reuses its work. */
export function spreadSample<Item>(tiles: readonly Item[], count: number): Item[] {
  const size = Math.min(count, tiles.length);
  return Array.from({ length: size }, (_, index) => tiles[Math.floor(((index + 0.5) * tiles.length) / size)]);
}

/** Leaves out what BAD_TILES and BAD_LANES name. */
export function goodTiles<Item extends Tile>(
  { lane, parameters, tiles }: Pick<ReadSet, 'lane' | 'parameters'> & { readonly tiles: readonly Item[] },
  among = tiles,
): Item[] {
  if (parameters.get('BAD_LANES')?.includes(lane)) return [];
  const bad = new Set(parameters.get('BAD_TILES'));
  return among.filter(({ name }) => !bad.has(name));
}

/** The tiles whose errors are counted by quality. BAD_TILES changes them only if it names them all. */
export function sampledTiles(set: ReadSet): Tile[] {
  const usual = spreadSample(set.allTiles, TILES_FOR_QUALITIES);
  const good = goodTiles(set, set.allTiles);
  return goodTiles(set, usual).length > 0 || good.length === 0 ? usual : spreadSample(good, TILES_FOR_QUALITIES);
}

/** Whether this read's alignments are to give a quality table, for itself or for another. */
export function makesQualityTable({ allSets }: Run, { stem }: ReadSet, read: number): boolean {
  return allSets.some(({ recalibration }) => {
    const source = recalibration[read - 1];
    return source !== undefined && 'stem' in source && source.stem === stem;
  });
}
