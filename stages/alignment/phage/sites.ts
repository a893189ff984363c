// Every place where phageAlign may put a read, laid out so that neighbouring places lie side by side in memory.
import { MOST_READ_BASES } from '../../../formats/read.js';
import type { Site } from '../eland/match-descriptor.js';
import type { Genome } from '../genome/genome.js';

/** After A, C, G, T and N: the end of an entry, which no read may cross. */
export const BOUNDARY = 5;
/** The kernel looks at this many sites at once. */
export const SITES_AT_ONCE = 64;

/** `anywhere`: at every position, on both strands. `start`: at the first base of each entry, forward. */
export type Anchoring = 'anywhere' | 'start';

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
  return anchoring === 'start' ? entryStarts(genome) : allPositions(genome);
}

function roundUp(count: number): number {
  return Math.ceil(count / SITES_AT_ONCE) * SITES_AT_ONCE;
}

/** The entries with a boundary after each, and then all of that backwards and complemented. */
function allPositions(genome: Genome): Sites {
  const half = genome.size + genome.entries.length;
  const count = roundUp(2 * half);
  const codes = new Uint8Array(count + MOST_READ_BASES + 1).fill(BOUNDARY);
  const starts = new Int32Array(genome.entries.length + 1);
  genome.entries.forEach(({ length }, entry) => {
    genome.copyBases(entry, 0, length, codes.subarray(starts[entry]));
    starts[entry + 1] = starts[entry] + length + 1;
  });
  for (let at = 0; at < half; at++) codes[2 * half - 1 - at] = codes[at] < 4 ? 3 - codes[at] : codes[at];
  const siteOf = (site: number, length: number): Site => {
    const leftmost = site < half ? site : 2 * half - site - length;
    let [entry, end] = [0, starts.length - 1];
    while (end - entry > 1) {
      const middle = (entry + end) >>> 1;
      if (starts[middle] <= leftmost) entry = middle;
      else end = middle;
    }
    return { entry, offset: leftmost - starts[entry], isReverse: site >= half };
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
