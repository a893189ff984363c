// Fills a sparse table's word filter, which `formats/genome/seed-table.ts` describes.
import { FILTER_AFTER, FILTER_FREE, keysOf, type SeedTable } from '../../formats/genome/seed-table.js';
import { windowAt } from './genome.js';
import { stepsOf } from './table-memory.js';
import type { Bases } from './table-sorter.js';

const AT_ONCE = 1 << 10;

/** Threads share the work by taking different cells. */
export function fillFilter(genome: Bases, table: SeedTable, share: number, shares: number): void {
  const cells = table.filter.length / 2;
  const firstCell = Math.floor((cells * share) / shares);
  const endCell = Math.floor((cells * (share + 1)) / shares);
  if (firstCell === endCell) return;
  table.filter.fill(0, 2 * firstCell, 2 * endCell);
  const bits = new Int32Array(3 * AT_ONCE);
  for (const [start, end] of stepsOf(genome, table)) {
    for (let steps = start; steps < end; steps += AT_ONCE) {
      const stop = Math.min(end, steps + AT_ONCE);
      setBits(table.filter, bits, listBits(genome.words, table, steps, stop, firstCell, endCell, bits));
    }
  }
}

/** Lists the numbers of the bits for the places from step `start` up to `end`, and gives how many there are. */
function listBits(
  words: Int32Array,
  table: SeedTable,
  start: number,
  end: number,
  firstCell: number,
  endCell: number,
  bits: Int32Array,
): number {
  const { filter, firstWord, keyLength, step } = table;
  const [firstKey, endKey] = keysOf(table);
  const cellsForHash = filter.length / 2 / 2 ** 28;
  let count = 0;
  for (let steps = start; steps < end; steps++) {
    const position = Math.imul(step, steps);
    const key = windowAt(words, firstWord, position) >>> (32 - 2 * keyLength);
    const after = windowAt(words, firstWord, position + keyLength) >>> (32 - 2 * FILTER_AFTER);
    let hash = Math.imul(((key >>> (2 * FILTER_FREE)) << (2 * FILTER_AFTER)) | after, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    const cell = ((hash >>> 4) * cellsForHash) | 0;
    const turns = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    bits[count] = (cell << 6) | ((key + (turns >>> 26)) & 63);
    bits[count + 1] = (cell << 6) | ((key + (turns >>> 20)) & 63);
    bits[count + 2] = (cell << 6) | ((key + (turns >>> 14)) & 63);
    count += 3 * (+((cell - firstCell) >>> 0 < endCell - firstCell) & +((key - firstKey) >>> 0 < endKey - firstKey));
  }
  return count;
}

/** In a loop of its own, so that the cache misses overlap. */
function setBits(filter: Int32Array, bits: Int32Array, count: number): void {
  for (let index = 0; index < count; index++) filter[bits[index] >>> 5] |= 1 << bits[index];
}
