import type { Lane, Tile } from './lane.js';

/** Up to `count` tiles spread over the whole lane. A preview gets the same ones, so the full build reuses its work. */
export function sampleTiles({ allTiles }: Lane, count: number): Tile[] {
  const size = Math.min(count, allTiles.length);
  return Array.from({ length: size }, (_, index) => allTiles[Math.floor(((index + 0.5) * allTiles.length) / size)]);
}
