/** Up to `count` tiles, spread over all of them. A preview gets the same ones, so the full build reuses its work. */
export function spreadSample<Tile>(tiles: readonly Tile[], count: number): Tile[] {
  const size = Math.min(count, tiles.length);
  return Array.from({ length: size }, (_, index) => tiles[Math.floor(((index + 0.5) * tiles.length) / size)]);
}
