// The counts of seeds that have too many exact hits to list. Such seeds are the dearest to search, and since the
// genome has many copies of each, they are also the ones that come again.
import type { SeedHits } from './seed-hits.js';
import { SEARCHED, type Seeds } from './seeds.js';

const SLOT_BITS = 17;
/** A seed's four numbers, then its length and its three counts, a byte each. */
const SLOT_SIZE = 5;
const LEAST_COPIES = 16;
/** A read's status while the search is to leave it out. */
const KNOWN = 255;

export class SeedMemo {
  #slots: Int32Array | undefined;

  /** Calls `search` with the seeds that are not known, and fills in the counts of the others. */
  around(seeds: Seeds, hits: SeedHits, search: () => void): void {
    const { statuses } = seeds;
    for (let read = 0; this.#slots && read < statuses.length; read++)
      if (statuses[read] === SEARCHED && recall(this.#slots, seeds, hits, read)) statuses[read] = KNOWN;
    search();
    const least = Math.max(LEAST_COPIES, hits.mostListed + 1);
    for (let read = 0; read < statuses.length; read++) {
      if (statuses[read] === KNOWN) statuses[read] = SEARCHED;
      else if (hits.counts[3 * read] >= least)
        remember((this.#slots ??= new Int32Array(SLOT_SIZE << SLOT_BITS)), seeds, hits, read);
    }
  }
}

function slotOf({ bits }: Seeds, read: number): number {
  const hash = Math.imul(Math.imul(bits[8 * read], 0x9e3779b1) ^ bits[8 * read + 1], 0x85ebca6b);
  return SLOT_SIZE * (Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35) >>> (32 - SLOT_BITS));
}

function remember(slots: Int32Array, seeds: Seeds, { counts }: SeedHits, read: number): void {
  const slot = slotOf(seeds, read);
  for (let word = 0; word < 4; word++) slots[slot + word] = seeds.bits[8 * read + word];
  const packed = counts[3 * read] | (counts[3 * read + 1] << 8) | (counts[3 * read + 2] << 16);
  slots[slot + 4] = packed | (seeds.lengths[read] << 24);
}

function recall(slots: Int32Array, seeds: Seeds, { counts }: SeedHits, read: number): boolean {
  const slot = slotOf(seeds, read);
  for (let word = 0; word < 4; word++) if (slots[slot + word] !== seeds.bits[8 * read + word]) return false;
  if (slots[slot + 4] >> 24 !== seeds.lengths[read]) return false;
  for (let stratum = 0; stratum < 3; stratum++) counts[3 * read + stratum] = slots[slot + 4] >> (8 * stratum);
  return true;
}
