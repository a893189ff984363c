/** Up to this size a genome has one stored seed table, of 12 bytes a base. A larger one is indexed in passing. */
export const MOST_STORED_BASES = 2 ** 28;
/** How much of a larger genome is indexed at a time. */
export const PASSING_BASES = 2 ** 26;
/** How far a table reaches past the bases that it owns: more than the longest alignment. */
export const OVERLAP = 2048;

/** About how many bytes a genome of this size takes: to index, to hold for searching, and for each searching thread. */
export function memoryFor(bases: number): { indexing: number; shared: number; perThread: number } {
  if (bases > MOST_STORED_BASES) return { indexing: bases / 4, shared: bases / 4, perThread: 2 ** 31 };
  return { indexing: 15 * bases, shared: 12.25 * bases + 2 ** 24, perThread: 2 ** 26 };
}
