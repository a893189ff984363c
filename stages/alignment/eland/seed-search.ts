// Finds every place where a seed has at most two mismatches. The seed is cut into three parts, of which one at least
// must match exactly, so each part's key is looked up. A hit is counted at the first key that matches it.
// Cache misses set the pace. Each step therefore runs over many probes at once, so that their misses overlap.
import type { SeedTable } from '../../../formats/seed-table-file.js';
import { windowAt, type Genome } from '../genome/genome.js';
import type { SeedHits } from './seed-hits.js';
import { differences, LOW_BITS, SEARCHED, sixteenFrom, type Seeds } from './seeds.js';

const { clz32 } = Math;
const READS_AT_ONCE = 128;
/** Two strands, three parts, and up to 16 ways to fill in two Ns. */
const MOST_PROBES = READS_AT_ONCE * 2 * 18;
const CANDIDATES_AT_ONCE = 512;

// The fields of a probe. FIRST and END are keys at first, then numbers of places. PARTS is three starts and the end of
// the called bases, a byte each.
const [SEED, PART, PARTS, FIRST, END, CONTEXT, CONTEXT_MASK, PROBE_SIZE] = [0, 1, 2, 3, 4, 5, 6, 8];

export class SeedSearch {
  readonly #probes = new Int32Array(PROBE_SIZE * MOST_PROBES);
  #probesEnd = 0;
  /** Pairs of a probe and the position that the seed would start at. */
  readonly #candidates = new Int32Array(2 * CANDIDATES_AT_ONCE);
  #candidatesEnd = 0;
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;

  constructor(
    private readonly genome: Genome,
    private readonly table: SeedTable,
    private readonly seeds: Seeds,
    private readonly hits: SeedHits,
  ) {}

  run(): void {
    const { seeds } = this;
    const count = seeds.lengths.length;
    for (let first = 0; first < count; first += READS_AT_ONCE) {
      this.#probesEnd = 0;
      for (let read = first; read < first + READS_AT_ONCE && read < count; read++) {
        if (seeds.statuses[read] !== SEARCHED) continue;
        this.#addProbes(2 * read);
        if (!seeds.isPalindrome(read)) this.#addProbes(2 * read + 1);
      }
      this.#findPlaces();
      for (let probe = 0; probe < this.#probesEnd; probe += PROBE_SIZE) this.#scan(probe);
      this.#verify();
    }
  }

  #addProbes(seed: number): void {
    const { bits } = this.seeds;
    const probes = this.#probes;
    const { keyLength } = this.table;
    const high = bits[4 * seed];
    const low = bits[4 * seed + 1];
    const highMask = bits[4 * seed + 2];
    const lowMask = bits[4 * seed + 3];
    const first = highMask !== 0 ? clz32(highMask) >> 1 : 16 + (clz32(lowMask) >> 1);
    const end = lowMask !== 0 ? 17 + (clz32(lowMask & -lowMask) >> 1) : 1 + (clz32(highMask & -highMask) >> 1);
    const second = first + (((end - first + 2) / 3) | 0);
    const third = second + ((end - second + 1) >> 1);
    const parts = first | (second << 8) | (third << 16) | (end << 24);

    for (let part = 0; part < 3; part++) {
      const start = partStart(parts, part);
      const unused = 2 * (keyLength - keyLengthOf(parts, part, keyLength));
      const keyShift = 32 - 2 * keyLength + unused;
      const key = sixteenFrom(high, low, start) >>> keyShift;
      const ns = (~sixteenFrom(highMask, lowMask, start) & LOW_BITS) >>> keyShift;
      const context =
        (sixteenFrom(high, low, start - 8) & ~0xffff) | (sixteenFrom(high, low, start + keyLength) >>> 16);
      const contextMask =
        (sixteenFrom(highMask, lowMask, start - 8) & ~0xffff) |
        (sixteenFrom(highMask, lowMask, start + keyLength) >>> 16);
      // Goes through every setting of the Ns' bits.
      const free = ns | (ns << 1);
      let filling = 0;
      do {
        const at = this.#probesEnd;
        probes[at + SEED] = seed;
        probes[at + PART] = part;
        probes[at + PARTS] = parts;
        probes[at + FIRST] = (key | filling) << unused;
        probes[at + END] = ((key | filling) + 1) << unused;
        probes[at + CONTEXT] = context;
        probes[at + CONTEXT_MASK] = contextMask;
        this.#probesEnd = at + PROBE_SIZE;
        filling = (filling - free) & free;
      } while (filling !== 0);
    }
  }

  #findPlaces(): void {
    const { offsets, places } = this.table;
    const [probes, end] = [this.#probes, this.#probesEnd];
    for (let probe = 0; probe < end; probe += PROBE_SIZE) {
      probes[probe + FIRST] = offsets[probes[probe + FIRST]];
      probes[probe + END] = offsets[probes[probe + END]];
    }
    let warmth = 0;
    for (let probe = 0; probe < end; probe += PROBE_SIZE) {
      const first = 2 * probes[probe + FIRST];
      const last = 2 * probes[probe + END] - 1;
      if (first < last) warmth ^= places[first] ^ places[last];
    }
    this.warmth ^= warmth;
  }

  /** Keeps the places whose context allows a hit that would still be counted. */
  #scan(probe: number): void {
    const { places } = this.table;
    const probes = this.#probes;
    const candidates = this.#candidates;
    const part = probes[probe + PART];
    const start = partStart(probes[probe + PARTS], part);
    const context = probes[probe + CONTEXT];
    const mask = probes[probe + CONTEXT_MASK];
    const end = 2 * probes[probe + END];
    for (let place = 2 * probes[probe + FIRST]; place < end;) {
      // A hit that belongs to this part has a mismatch in each part before it.
      const open = this.hits.openMismatches(probes[probe + SEED] >> 1);
      if (open < part) return;
      const forgiveFirst = open >= 1 ? 1 : 0;
      const forgiveSecond = open >= 2 ? 1 : 0;
      let count = this.#candidatesEnd;
      for (; place < end && count < 2 * CANDIDATES_AT_ONCE; place += 2) {
        let wrong = differences(places[place + 1], context, mask);
        wrong &= wrong - forgiveFirst;
        wrong &= wrong - forgiveSecond;
        // Without a branch, which in a repeat would be a coin toss.
        candidates[count] = probe;
        candidates[count + 1] = places[place] - start;
        count += ((wrong - 1) >>> 31) << 1;
      }
      this.#candidatesEnd = count;
      if (count === 2 * CANDIDATES_AT_ONCE) this.#verify();
    }
  }

  #verify(): void {
    const { words } = this.genome;
    const { firstWord } = this.table;
    const { bits } = this.seeds;
    const [probes, candidates, end] = [this.#probes, this.#candidates, this.#candidatesEnd];
    let warmth = 0;
    for (let at = 0; at < end; at += 2) warmth ^= words[firstWord + (candidates[at + 1] >> 4) + 1];
    this.warmth ^= warmth;
    for (let at = 0; at < end; at += 2) {
      const probe = candidates[at];
      const position = candidates[at + 1];
      const seed = 4 * probes[probe + SEED];
      const high = differences(windowAt(words, firstWord, position), bits[seed], bits[seed + 2]);
      const low = differences(windowAt(words, firstWord + 1, position), bits[seed + 1], bits[seed + 3]);
      let rest = (high << 1) | low;
      rest &= (rest - 1) | 0;
      if ((rest & ((rest - 1) | 0)) === 0)
        this.#count(probe, position, high, low, rest !== 0 ? 2 : (high | low) !== 0 ? 1 : 0);
    }
    this.#candidatesEnd = 0;
  }

  #count(probe: number, position: number, high: number, low: number, mismatches: number): void {
    const probes = this.#probes;
    const { keyLength, firstWord } = this.table;
    const parts = probes[probe + PARTS];
    if (mismatches < probes[probe + PART] || position < 0 || position >= this.table.ownedBases) return;
    for (let part = 0; part < probes[probe + PART]; part++) {
      if (sixteenFrom(high, low, partStart(parts, part)) >>> (32 - 2 * keyLengthOf(parts, part, keyLength)) === 0)
        return;
    }
    const seed = probes[probe + SEED];
    const start = 16 * firstWord + position;
    if (this.genome.isUnbroken(start, this.seeds.lengths[seed >> 1])) this.hits.add(seed, start, mismatches);
  }
}

function partStart(parts: number, part: number): number {
  return (parts >> (8 * part)) & 255;
}

function keyLengthOf(parts: number, part: number, most: number): number {
  const length = partStart(parts, part + 1) - partStart(parts, part);
  return length < most ? length : most;
}
