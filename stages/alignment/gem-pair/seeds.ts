// Finds where a read may lie: the places at which one of its seeds matches exactly. A seed that occurs too often is
// not followed but marked as crowded, which bounds the cost of a read in a repeat and tells what may have been missed.
import { MOST_UNSORTED } from '../../../formats/genome/seed-table.js';
import { withRoom } from '../../../formats/io/column-codecs.js';
import type { Genome } from '../../genome/genome.js';
import type { SeedIndex } from '../../genome/seed-index.js';
import { LONGEST_READ } from '../gem/query.js';
import type { ReadStrands, Strand } from './read-strands.js';

/** The bases from `start` up to `end` of the read as it was sequenced. */
export interface Seed {
  readonly start: number;
  readonly end: number;
  /** On one strand. */
  readonly mostPlaces: number;
}

/** How hard a search tries. Most reads are settled by the quick one. */
export interface Effort {
  /** At most `MOST_SEEDS`, in the order of their ends. */
  seedsOf(length: number): readonly Seed[];
  /** How many places of a crowded seed are taken all the same, so that a read in a vast repeat gets one. */
  readonly sampledPlaces: number;
  /** For each read. */
  readonly mostGappedAlignments: number;
  readonly mostRescues: number;
}

/** Each has a bit in a number. */
export const MOST_SEEDS = 32;
const QUICK_SEED = 20;
/** With so many in each mate, a rival that they all miss is too far behind to matter. */
const MOST_QUICK_SEEDS = 4;
/** The index tells no longer words apart. */
const LONG_SEED = 36;
const MOST_CANDIDATES = 3000;
/** A read may hang over the genome's start, and a candidate is not negative. */
const DIAGONAL_BIAS = LONGEST_READ;

export function effortsFor(genomeSize: number): readonly Effort[] {
  // The shortest word that seldom occurs by chance.
  const rare = Math.max(12, Math.ceil(Math.log2(genomeSize + 1) / 2) + 2);
  const quick = (length: number): Seed[] => {
    const size = length < 32 ? length : Math.min(QUICK_SEED, length >> 1);
    return spread(length, size, Math.min(MOST_QUICK_SEEDS, Math.floor(length / size)), 16);
  };
  const thorough = (length: number): Seed[] => {
    const size = Math.min(length, rare, Math.max(12, length >> 1));
    const long = Math.min(LONG_SEED, length);
    return [
      ...spread(length, size, Math.min(length - size + 1, 22, Math.max(6, Math.ceil(length / 11))), 60),
      ...spread(length, long, Math.min(10, 1 + Math.ceil((2 * (length - long)) / long)), 250),
    ].sort((a, b) => a.end - b.end);
  };
  return [
    { seedsOf: remembered(quick), sampledPlaces: 0, mostGappedAlignments: 6, mostRescues: 4 },
    { seedsOf: remembered(thorough), sampledPlaces: 4, mostGappedAlignments: 24, mostRescues: 24 },
  ];
}

function spread(length: number, size: number, count: number, mostPlaces: number): Seed[] {
  return Array.from({ length: count }, (_, seed) => {
    const start = Math.floor((seed * (length - size)) / Math.max(1, count - 1));
    return { start, end: start + size, mostPlaces };
  });
}

function remembered(seedsOf: (length: number) => Seed[]): Effort['seedsOf'] {
  const known = Array.from({ length: LONGEST_READ + 1 }, (_, length): Seed[] | undefined => (length ? undefined : []));
  return (length) => (known[length] ??= seedsOf(length));
}

/** A diagonal is the genome's position that faces the first base of the strand. Candidates sort by it. */
export function candidateAt(diagonal: number, isReverse: boolean): number {
  return 2 * (diagonal + DIAGONAL_BIAS) + (isReverse ? 1 : 0);
}

export function diagonalOf(candidate: number): number {
  return Math.floor(candidate / 2) - DIAGONAL_BIAS;
}

/** The candidates of many reads, each under a number of the caller's choice. They may come from table after table. */
export class Candidates {
  /** For each read, a bit for each of its crowded seeds. */
  crowded = new Int32Array(0);
  /** What `gather` found. */
  readonly gathered = new Float64Array(MOST_CANDIDATES);
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;
  #counts = new Int32Array(0);
  /** For each seed of each read, how many candidates it has given in all tables so far. */
  #given = new Uint16Array(0);
  /** Each read's candidates are a linked list, from its latest. */
  #latest = new Int32Array(0);
  #earlier = new Int32Array(1 << 12);
  #values = new Float64Array(1 << 12);
  #used = 0;
  /** The first and end place of a seed, for each base that it is looked up from. */
  readonly #ranges = new Int32Array(8);

  clear(reads: number): void {
    this.crowded = withRoom(this.crowded, reads).fill(0, 0, reads);
    this.#counts = withRoom(this.#counts, reads).fill(0, 0, reads);
    this.#latest = withRoom(this.#latest, reads).fill(-1, 0, reads);
    this.#given = withRoom(this.#given, MOST_SEEDS * reads).fill(0, 0, MOST_SEEDS * reads);
    this.#used = 0;
  }

  addFrom(index: SeedIndex, read: ReadStrands, owner: number, effort: Effort): void {
    const seeds = effort.seedsOf(read.length);
    for (let number = 0; number < seeds.length; number++) {
      const seed = seeds[number];
      if (read.hasBlankIn(seed.start, seed.end)) continue;
      const before = this.#counts[owner];
      // A seed that is crowded in one table is so in the genome, and the other tables only add a sample each.
      const given = this.#given[MOST_SEEDS * owner + number];
      const isSpent = (this.crowded[owner] & (1 << number)) !== 0 || given > 2 * seed.mostPlaces;
      // A short range is not narrowed, so most of its places are other words'.
      const most = isSpent ? 0 : seed.mostPlaces + MOST_UNSORTED * (index.step - 1);
      const sampled = isSpent ? Math.min(1, effort.sampledPlaces) : effort.sampledPlaces;
      const isForwardWhole = this.#follow(index, read.forward, seed, owner, most, sampled);
      const isReverseWhole = this.#follow(index, read.reverse, seed, owner, most, sampled);
      this.#given[MOST_SEEDS * owner + number] = given + this.#counts[owner] - before;
      if (!isForwardWhole || !isReverseWhole) this.crowded[owner] |= 1 << number;
    }
  }

  /** Has the genome's bases at all the candidates fetched side by side. One after another, each would wait for memory. */
  warm({ words }: Genome): void {
    const values = this.#values;
    const last = words.length - 1;
    for (let at = 0; at < this.#used; at++) {
      const word = Math.max(0, (values[at] / 32 - DIAGONAL_BIAS / 16) | 0);
      this.warmth ^= words[Math.min(last, word)] ^ words[Math.min(last, word + 8)];
    }
  }

  /** Puts a read's candidates into `gathered`, in order and each once, and gives their number. */
  gather(owner: number): number {
    const { gathered } = this;
    let count = 0;
    for (let at = this.#latest[owner]; at >= 0; at = this.#earlier[at]) gathered[count++] = this.#values[at];
    if (count < 2) return count;
    sortStart(gathered, count);
    let kept = 1;
    for (let at = 1; at < count; at++) if (gathered[at] !== gathered[kept - 1]) gathered[kept++] = gathered[at];
    return kept;
  }

  /** False if the seed has more than `most` places. Then only so many as `sampled` are taken. */
  #follow(index: SeedIndex, strand: Strand, seed: Seed, owner: number, most: number, sampled: number): boolean {
    const { step, keyLength } = index;
    const ranges = this.#ranges;
    const start = startOn(strand, seed);
    const size = seed.end - seed.start;
    let places = 0;
    for (let shift = 0; shift < step; shift++) {
      index.find(strand.windows, start + shift, size - shift);
      ranges[2 * shift] = index.first;
      ranges[2 * shift + 1] = index.end;
      places += index.end - index.first;
    }
    const room = MOST_CANDIDATES - this.#counts[owner];
    const isWhole = places <= Math.min(room, most);
    let left = isWhole ? places : Math.min(room, sampled, places);
    // Each read takes another sample, or all the reads of a repeat would pile up on its first copies.
    let skipped = isWhole ? 0 : (Math.imul(strand.windows[0] + start, 0x9e3779b1) >>> 2) % (places - left + 1);
    for (let shift = 0; shift < step; shift++) {
      const at = start + shift;
      const checked = Math.min(index.basesAfter, size - shift - keyLength);
      const mask = checked > 0 ? -1 << (32 - 2 * checked) : 0;
      const after = checked > 0 ? strand.windows[at + keyLength] : 0;
      const first = ranges[2 * shift] + skipped;
      skipped = Math.max(0, first - ranges[2 * shift + 1]);
      for (let place = first; place < ranges[2 * shift + 1] && left > 0; place++, left--)
        if (((index.after(place) ^ after) & mask) === 0)
          this.#add(owner, candidateAt(index.inGenome(index.position(place) - at), strand.isReverse));
    }
    return isWhole;
  }

  #add(owner: number, candidate: number): void {
    const latest = this.#latest[owner];
    if (latest >= 0 && this.#values[latest] === candidate) return;
    const at = this.#used++;
    if (at === this.#values.length) {
      this.#values = withRoom(this.#values, at + 1);
      this.#earlier = withRoom(this.#earlier, this.#values.length);
    }
    this.#values[at] = candidate;
    this.#earlier[at] = latest;
    this.#latest[owner] = at;
    this.#counts[owner]++;
  }
}

/** The built-in sort costs much to call, and most reads have few candidates. */
function sortStart(values: Float64Array, count: number): void {
  if (count > 24) return void values.subarray(0, count).sort();
  for (let next = 1; next < count; next++) {
    const value = values[next];
    let at = next;
    for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

function startOn({ isReverse, length }: Strand, { start, end }: Seed): number {
  return isReverse ? length - end : start;
}

/** Adds the keys that `addFrom` will look up, for `SeedIndex.warm`. Gives the new count. */
export function addKeys(keys: Int32Array, count: number, index: SeedIndex, strand: Strand, effort: Effort): number {
  const seeds = effort.seedsOf(strand.length);
  const unused = 32 - 2 * index.keyLength;
  for (let number = 0; number < seeds.length; number++) {
    const start = startOn(strand, seeds[number]);
    for (let at = start; at < start + index.step; at++) keys[count++] = strand.windows[at] >>> unused;
  }
  return count;
}
