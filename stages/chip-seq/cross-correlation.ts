// Pearson's correlation between the 5' ends on the two strands, for each shift of one against the other. A fragment is read
// from either end, so around a binding site the reverse ends follow the forward ones by the fragments' length.
import { RING_SIZE, type UsableRead } from './usable-reads.js';

/** A shift counts the bases from a forward end to a reverse one, both included. */
export const FIRST_SHIFT = -1000;
export const LAST_SHIFT = 1500;
const SHIFTS = LAST_SHIFT - FIRST_SHIFT + 1;
const MASK = RING_SIZE - 1;
/**
 * ENCODE's limits for NSC were set with spp, whose curve stands on a baseline of so many times the ends per base. Without
 * it, the floor would be near 0, and NSC many times as large.
 */
const BASELINE = 16;

/** The ends on one strand that a later read may still be near. A place counts once, however many reads end there. */
class Ends {
  /** A ring, in the order of their arrival. Those from `oldest` up to `count` are held. */
  readonly places = new Int32Array(RING_SIZE);
  oldest = 0;
  count = 0;
  readonly #seen = new Int32Array(RING_SIZE).fill(-1);

  /** False if the place is known already. */
  add(place: number): boolean {
    if (this.#seen[place & MASK] === place) return false;
    this.#seen[place & MASK] = place;
    this.places[this.count++ & MASK] = place;
    return true;
  }

  forgetBefore(place: number): void {
    while (this.oldest < this.count && this.places[this.oldest & MASK] < place) this.oldest++;
  }

  clear(): void {
    for (let index = 0; index < Math.min(this.count, RING_SIZE); index++) this.#seen[this.places[index] & MASK] = -1;
    this.oldest = this.count = 0;
  }
}

/** Each chromosome is correlated alone, and weighs as much as it has ends. */
export class CrossCorrelation {
  /** Of a forward and a reverse end that lie within the shifts, on the chromosomes that are done. */
  pairCount = 0;
  readonly #forward = new Ends();
  readonly #reverse = new Ends();
  /** By shift, on the present chromosome. */
  readonly #pairs = new Int32Array(SHIFTS);
  readonly #weighted = new Float64Array(SHIFTS);
  #weight = 0;
  #entry = 0;

  constructor(private readonly entries: readonly { readonly length: number }[]) {}

  add({ entry, start, end, isReverse }: UsableRead): void {
    if (entry !== this.#entry) this.#endEntry();
    this.#entry = entry;
    this.#forward.forgetBefore(start - LAST_SHIFT);
    this.#reverse.forgetBefore(start + FIRST_SHIFT);
    if (!(isReverse ? this.#reverse.add(end) : this.#forward.add(start))) return;
    const { places, oldest, count } = isReverse ? this.#forward : this.#reverse;
    const pairs = this.#pairs;
    for (let index = oldest; index < count; index++) {
      const other = places[index & MASK];
      const slot = (isReverse ? end - other : other - start) - FIRST_SHIFT;
      if (slot >= 0 && slot < SHIFTS) pairs[slot]++;
    }
  }

  /** For every shift from the first to the last. It is 0 throughout if no chromosome has ends on both strands. */
  finish(): Float64Array {
    this.#endEntry();
    return this.#weighted.map((value) => value / (this.#weight || 1));
  }

  #endEntry(): void {
    const { length } = this.entries[this.#entry];
    const forward = this.#forward.count;
    const reverse = this.#reverse.count;
    const spread = Math.sqrt(forward * (1 - forward / length) * reverse * (1 - reverse / length));
    if (spread > 0) {
      this.#weight += forward + reverse;
      const baseline = (BASELINE * Math.sqrt(forward * reverse)) / length;
      for (let slot = 0; slot < SHIFTS; slot++) {
        this.pairCount += this.#pairs[slot];
        const overlap = Math.max(0, length - Math.abs(slot + FIRST_SHIFT - 1));
        const byChance = (forward / length) * (reverse / length) * overlap;
        const pearson = (this.#pairs[slot] - byChance) / spread;
        this.#weighted[slot] += ((forward + reverse) * (pearson + baseline)) / (1 + baseline);
      }
    }
    this.#pairs.fill(0);
    this.#forward.clear();
    this.#reverse.clear();
  }
}
