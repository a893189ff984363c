/** What planning may use of a run that is still being written. */
export interface Arrivals {
  /** Whether a file, by its absolute path, is whole. */
  hasFile(path: string): boolean;
  /** Tiles to leave out, although their files look whole. */
  readonly withheldTiles: ReadonlySet<string>;
  /** How many cycles the last plan had. Going back to fewer would redo every tile for the sake of a late one. */
  readonly leastCycles: number;
}
