const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
/** The low and high words of a key, changed to sort as unsigned, and its value. */
const ENTRY_WORDS = 3;

/** A radix sort of 32-bit values by any numbers, which keeps equal ones in their order. It uses its memory again. */
export class KeySorter {
  count = 0;
  #entries = new Int32Array(ENTRY_WORDS << 10);
  #spare = new Int32Array(0);
  readonly #key = new DataView(new ArrayBuffer(8));

  add(key: number, value: number): void {
    const entry = ENTRY_WORDS * this.count++;
    if (entry === this.#entries.length) {
      const larger = new Int32Array(2 * entry);
      larger.set(this.#entries);
      this.#entries = larger;
    }
    // The sum makes -0 a plain zero.
    this.#key.setFloat64(0, key + 0, true);
    const high = this.#key.getInt32(4, true);
    this.#entries[entry] = this.#key.getInt32(0, true) ^ (high >> 31);
    this.#entries[entry + 1] = high ^ ((high >> 31) | (1 << 31));
    this.#entries[entry + 2] = value;
  }

  /** Gives the values in order, and empties the sorter. They last until it is used again. */
  drain(): Int32Array {
    const { count } = this;
    const end = ENTRY_WORDS * count;
    if (this.#spare.length < this.#entries.length) this.#spare = new Int32Array(this.#entries.length);
    for (let word = 0; word < 2; word++) {
      for (let bits = varyingBits(this.#entries, end, word); bits !== 0;) {
        const shift = 31 - Math.clz32(bits & -bits);
        const sorted = this.#spare;
        radixPass(this.#entries, sorted, end, word, shift);
        this.#spare = this.#entries;
        this.#entries = sorted;
        bits &= ~(DIGIT_MASK << shift);
      }
    }
    const entries = this.#entries;
    const values = this.#spare.subarray(0, count);
    for (let index = 0; index < count; index++) values[index] = entries[ENTRY_WORDS * index + 2];
    this.count = 0;
    return values;
  }
}

function varyingBits(entries: Int32Array, end: number, word: number): number {
  let bits = 0;
  for (let entry = word; entry < end; entry += ENTRY_WORDS) bits |= entries[entry] ^ entries[word];
  return bits;
}

function radixPass(from: Int32Array, to: Int32Array, end: number, word: number, shift: number): void {
  const next = new Int32Array(DIGIT_MASK + 2);
  for (let entry = word; entry < end; entry += ENTRY_WORDS)
    next[((from[entry] >>> shift) & DIGIT_MASK) + 1] += ENTRY_WORDS;
  for (let digit = 1; digit <= DIGIT_MASK; digit++) next[digit] += next[digit - 1];
  for (let entry = 0; entry < end; entry += ENTRY_WORDS) {
    const digit = (from[entry + word] >>> shift) & DIGIT_MASK;
    const place = next[digit];
    next[digit] = place + ENTRY_WORDS;
    to[place] = from[entry];
    to[place + 1] = from[entry + 1];
    to[place + 2] = from[entry + 2];
  }
}
