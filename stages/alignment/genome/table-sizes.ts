/** Up to this size a genome has one stored seed table, of 8 bytes a base. A larger one is indexed in passing. */
export const MOST_STORED_BASES = 2 ** 28;
/** How much of a larger genome is indexed at a time. */
export const PASSING_BASES = 2 ** 26;

/** About how many bytes a genome of this size takes: to index, to hold for searching, and for each searching thread. */
export function memoryFor(bases: number): { indexing: number; shared: number; perThread: number } {
  if (bases > MOST_STORED_BASES) return { indexing: bases / 4, shared: bases / 4, perThread: 2 ** 31 };
  return { indexing: 11 * bases, shared: 8.25 * bases + 2 ** 24, perThread: 2 ** 26 };
}
