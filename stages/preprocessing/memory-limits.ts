/** Distinct reads may take this much before they go to disk. */
export const COLLAPSING_BYTES = 384 * 2 ** 20;
/** With the sorting of what was on disk, and the buffers. */
export const PEAK_BYTES = 2 * COLLAPSING_BYTES;
