// ENCODE's measures of how many different fragments a library holds.
import { LONGEST_FRAGMENT, type UsableRead } from './usable-reads.js';

/** A place is a read's start, end and strand, or the two ends of a pair. */
export interface PlaceCounts {
  reads: number;
  places: number;
  withOneRead: number;
  withTwoReads: number;
}

/** Null where the divisor is 0. */
export interface Complexity {
  readonly nrf: number | null;
  readonly pbc1: number | null;
  readonly pbc2: number | null;
}

export class PlaceCounter {
  readonly counts: PlaceCounts = { reads: 0, places: 0, withOneRead: 0, withTwoReads: 0 };
  /** By length and strand: the reads so far at the present start, and which start that count is of. */
  readonly #reads = new Uint32Array(2 * LONGEST_FRAGMENT + 2);
  readonly #starts = new Uint32Array(2 * LONGEST_FRAGMENT + 2);
  #startNumber = 0;
  #entry = -1;
  #start = -1;

  add({ entry, start, end, isReverse, fragmentLength }: UsableRead): void {
    if (entry !== this.#entry || start !== this.#start) this.#startNumber++;
    this.#entry = entry;
    this.#start = start;
    const place = 2 * (fragmentLength || end - start) + (isReverse ? 1 : 0);
    if (this.#starts[place] !== this.#startNumber) this.#reads[place] = 0;
    this.#starts[place] = this.#startNumber;
    const before = this.#reads[place]++;
    const { counts } = this;
    counts.reads++;
    if (before === 0) {
      counts.places++;
      counts.withOneRead++;
    } else if (before === 1) {
      counts.withOneRead--;
      counts.withTwoReads++;
    } else if (before === 2) counts.withTwoReads--;
  }
}

export function complexityOf({ reads, places, withOneRead, withTwoReads }: PlaceCounts): Complexity {
  const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
  return { nrf: ratio(places, reads), pbc1: ratio(withOneRead, places), pbc2: ratio(withOneRead, withTwoReads) };
}
