import type { GenomeEntry, PackedGenome } from '../../formats/genome/packed.js';
import { MOST_READ_BASES } from '../../formats/reads/read.js';

/** Sixteen bases from a position that counts from `firstWord`, modulo 2^32. The first is in the top bits. */
export function windowAt(words: Int32Array, firstWord: number, position: number): number {
  const index = (firstWord + (position >> 4)) & 0xfffffff;
  const shift = (position & 15) << 1;
  // Two shifts, because one of 32 would be none.
  return (words[index] << shift) | ((words[index + 1] >>> 1) >>> (31 - shift));
}

/** Looks up positions in a packed genome. They may exceed 2^31. */
export class Genome {
  readonly words: Int32Array;
  readonly runs: Uint32Array;
  readonly entries: readonly GenomeEntry[];
  /** The bases of all entries. */
  readonly size: number;
  readonly #entryStarts: Uint32Array;

  constructor({ words, runs, entries }: PackedGenome) {
    this.words = words;
    this.runs = runs;
    this.entries = entries;
    this.size = entries.reduce((sum, entry) => sum + entry.length, 0);
    this.#entryStarts = Uint32Array.from(entries, (entry) => entry.start);
  }

  /** 0 to 3; 0 where there is no valid base. */
  baseAt(position: number): number {
    return (this.words[position >>> 4] >>> (30 - 2 * (position & 15))) & 3;
  }

  /** Copies bases from an offset in an entry, as 0 to 3, with 4 where there is none or it is not valid. */
  copyBases(entry: number, offset: number, length: number, into: Uint8Array): void {
    const { start, length: entryLength } = this.entries[entry];
    if (offset >= 0 && offset + length <= entryLength && this.isUnbroken(start + offset, length)) {
      const firstWord = (start + offset) >>> 4;
      const skipped = (start + offset) & 15;
      for (let index = 0, word = 0; index < length; index++, word <<= 2) {
        if ((index & 15) === 0) word = windowAt(this.words, firstWord, skipped + index);
        into[index] = word >>> 30;
      }
      return;
    }
    for (let index = 0; index < length; index++) {
      const at = offset + index;
      into[index] = at >= 0 && at < entryLength && this.isUnbroken(start + at, 1) ? this.baseAt(start + at) : 4;
    }
  }

  /** The index in `runs` of the last run that starts at or before this position; -2 if there is none. */
  runAt(position: number): number {
    return 2 * lastAtMost(this.runs, 2, position);
  }

  /** Whether these bases are all valid, and all in one entry. */
  isUnbroken(start: number, length: number): boolean {
    const run = this.runAt(start);
    return run >= 0 && start + length <= this.runs[run + 1];
  }

  /** The index of the entry that a valid position is in. */
  entryAt(position: number): number {
    return lastAtMost(this.#entryStarts, 1, position);
  }
}

function lastAtMost(sorted: Uint32Array, stride: number, value: number): number {
  let low = 0;
  let high = (sorted.length / stride) | 0;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle * stride] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Keys that put alignments in the genome's order, even those that hang over the start of an entry. */
export function sortKeys(entries: readonly GenomeEntry[]): (entry: number, offset: number) => number {
  return (entry, offset) => entries[entry].start + (entry + 1) * MOST_READ_BASES + offset;
}
