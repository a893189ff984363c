// Every place where phageAlign may put a read, laid out so that neighbouring places lie side by side in memory.
import type { Site } from '../../../formats/alignments/eland.js';
import { MOST_READ_BASES } from '../../../formats/reads/read.js';
import type { Genome } from '../../genome/genome.js';

/** After A, C, G, T and N: the end of an entry, which no read may cross. */
const BOUNDARY = 5;
/** Added to a code: the base is a circle's own first ones again, so no read starts here. */
export const REPEATED = 8;
/** The kernel looks at this many sites at once. */
export const SITES_AT_ONCE = 128;

/**
 * `anywhere`: at every position, on both strands. `circular`: the same, and a read may run on from an entry's end to its
 * start. `start`: at the first base of each entry, forward.
 */
export type Anchoring = 'anywhere' | 'circular' | 'start';

export interface Sites {
  /** Rounded up to `SITES_AT_ONCE`. */
  readonly count: number;
  /** A read's base `cycle` faces `codes[site + cycle * stride]`. */
  readonly codes: Uint8Array;
  readonly stride: number;
  /** A longer read has no place. */
  readonly longest: number;
  siteOf(site: number, length: number): Site;
}

export function sitesOf(genome: Genome, anchoring: Anchoring): Sites {
  return anchoring === 'start' ? entryStarts(genome) : allPositions(genome, anchoring === 'circular');
}

function roundUp(count: number): number {
  return Math.ceil(count / SITES_AT_ONCE) * SITES_AT_ONCE;
}

/**
 * Each entry and then its reverse complement, with a boundary after each. On a circle a strand's first bases come again
 * before the boundary, and every strand begins a group of `SITES_AT_ONCE`, so that the kernel can skip the repeats.
 */
function allPositions(genome: Genome, isCircular: boolean): Sites {
  const { entries } = genome;
  const repeated = (length: number): number => (isCircular ? Math.max(0, Math.min(length, MOST_READ_BASES) - 1) : 0);
  const starts = [0];
  for (const { length } of entries) {
    const room = isCircular ? roundUp(length + repeated(length) + 1) : length + 1;
    starts.push(starts.at(-1)! + room, starts.at(-1)! + 2 * room);
  }
  const count = roundUp(starts.at(-1)!);
  const codes = new Uint8Array(count + MOST_READ_BASES + 1).fill(BOUNDARY);
  entries.forEach(({ length }, entry) => {
    const [forward, reverse] = [starts[2 * entry], starts[2 * entry + 1]];
    genome.copyBases(entry, 0, length, codes.subarray(forward));
    for (let at = 0; at < length; at++) {
      const code = codes[forward + length - 1 - at];
      codes[reverse + at] = code < 4 ? 3 - code : code;
    }
    for (const strand of [forward, reverse])
      for (let at = repeated(length) - 1; at >= 0; at--) codes[strand + length + at] = codes[strand + at] | REPEATED;
  });
  const siteOf = (site: number, length: number): Site => {
    let [strand, end] = [0, starts.length - 1];
    while (end - strand > 1) {
      const middle = (strand + end) >>> 1;
      if (starts[middle] <= site) strand = middle;
      else end = middle;
    }
    const [entry, isReverse, along] = [strand >> 1, strand % 2 === 1, site - starts[strand]];
    const size = entries[entry].length;
    return { entry, offset: isReverse ? (2 * size - along - length) % size : along, isReverse };
  };
  return { count, codes, stride: 1, longest: MOST_READ_BASES, siteOf };
}

/** The first base of every entry, then the second of every entry, and so on. */
function entryStarts(genome: Genome): Sites {
  const count = roundUp(genome.entries.length);
  const longest = genome.entries.reduce((least, { length }) => Math.min(least, length), MOST_READ_BASES);
  const codes = new Uint8Array(count * (longest + 1)).fill(BOUNDARY);
  const bases = new Uint8Array(longest);
  for (let entry = 0; entry < genome.entries.length; entry++) {
    genome.copyBases(entry, 0, longest, bases);
    for (let cycle = 0; cycle < longest; cycle++) codes[entry + cycle * count] = bases[cycle];
  }
  return { count, codes, stride: count, longest, siteOf: (entry) => ({ entry, offset: 0, isReverse: false }) };
}
