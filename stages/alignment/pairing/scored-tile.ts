/** One tile's files; `reads` and `results` have one for each read of a cluster. */
export interface AlignedTile {
  readonly passFlags: string;
  readonly reads: readonly string[];
  readonly results: readonly string[];
}
