/** Counts stop here, as the vendor's do. */
const MOST_COUNTED = 255;

/** For each read, how many hits have 0, 1 and 2 mismatches, and the first few of each kind as a linked list. */
export class SeedHits {
  readonly counts: Uint8Array;
  /** A read's latest hit, or 0 for none; hits are numbered from 1. */
  readonly latest: Int32Array;
  /** Three numbers a hit: the read's hit before it, its position, and 2 * mismatches + strand. */
  #hits = new Uint32Array(3 << 10);
  #used = 1;

  constructor(
    reads: number,
    readonly mostListed: number,
  ) {
    this.counts = new Uint8Array(3 * reads);
    this.latest = new Int32Array(reads);
  }

  add(seed: number, position: number, mismatches: number): void {
    const read = seed >> 1;
    const count = this.counts[3 * read + mismatches];
    if (count < MOST_COUNTED) this.counts[3 * read + mismatches] = count + 1;
    if (count < this.mostListed) this.list(seed, position, mismatches);
  }

  /** Keeps a hit that has been counted. */
  list(seed: number, position: number, mismatches: number): void {
    const read = seed >> 1;
    if (3 * this.#used === this.#hits.length) {
      const larger = new Uint32Array(2 * this.#hits.length);
      larger.set(this.#hits);
      this.#hits = larger;
    }
    const at = 3 * this.#used;
    this.#hits[at] = this.latest[read];
    this.#hits[at + 1] = position;
    this.#hits[at + 2] = 2 * mismatches + (seed & 1);
    this.latest[read] = this.#used++;
  }

  /** The hits that a `_eland_multi.txt` line lists, in the genome's order, given a limit for each number of mismatches. */
  listed(read: number, limits: readonly number[]): number[] {
    const [exact, one, two] = [0, 1, 2].map((mismatches) => this.counts[3 * read + mismatches]);
    const most = exact > limits[0] ? -1 : one > limits[1] ? 0 : exact > 0 || two > limits[2] ? 1 : 2;
    const hits: number[] = [];
    for (let hit = this.latest[read]; hit !== 0; hit = this.before(hit))
      if (this.mismatches(hit) <= most) hits.push(hit);
    return hits.length > 1
      ? hits.sort((a, b) => this.position(a) - this.position(b) || this.strand(a) - this.strand(b))
      : hits;
  }

  before(hit: number): number {
    return this.#hits[3 * hit] | 0;
  }

  /** Of the seed's leftmost base. */
  position(hit: number): number {
    return this.#hits[3 * hit + 1];
  }

  mismatches(hit: number): number {
    return this.#hits[3 * hit + 2] >> 1;
  }

  /** 0 forward, 1 reverse. */
  strand(hit: number): number {
    return this.#hits[3 * hit + 2] & 1;
  }
}
