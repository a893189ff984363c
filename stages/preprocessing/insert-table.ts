import { MOST_READ_BASES } from '../../formats/reads/read.js';
import { keyWords } from './packed-insert.js';

const { imul } = Math;
/** An entry is its count, its rank in the order of first appearance, and its key. */
export const [COUNT, RANK, KEY] = [0, 1, 2];
export const MOST_ENTRY_WORDS = KEY + keyWords(2 * MOST_READ_BASES);
const FIRST_SLOTS = 1 << 14;

export function hashOf(keys: Int32Array, at: number): number {
  let hash = 0;
  for (const end = at + keyWords(keys[at]); at < end; at++) {
    hash = imul(hash ^ keys[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return imul(hash, 0x85ebca6b);
}

/** Counts distinct keys in flat arrays. Its entries stand end to end, in the order in which they came. */
export class InsertTable {
  entries: Int32Array;
  /** Where the last entry ends. */
  end = 0;
  size = 0;
  /** Keeps the loads that only warm the cache from being optimised away. */
  warmth = 0;
  /** Pairs of a hash and where its key starts, or 0. The top bits of the hash choose the pair. */
  #slots = new Int32Array(2 * FIRST_SLOTS);
  #shift = Math.clz32(FIRST_SLOTS) + 1;

  /** Pages that are never written take no memory, so room for the entries is set aside at once. */
  constructor(bytes: number) {
    this.entries = new Int32Array(Math.ceil(bytes / 4));
  }

  /** What it holds now, and what more slots would take while they are filled. */
  get bytes(): number {
    return 4 * this.end + 32 * this.size;
  }

  /** Has the slots and then the entries of these hashes fetched side by side. One by one, each would wait for memory. */
  warm(hashes: Int32Array, start: number, end: number): void {
    const { entries } = this;
    const slots = this.#slots;
    const shift = this.#shift;
    let warmth = 0;
    for (let index = start; index < end; index++) warmth ^= slots[2 * (hashes[index] >>> shift)];
    for (let index = start; index < end; index++) {
      const slot = 2 * (hashes[index] >>> shift);
      warmth ^= entries[slots[slot + 1] & -Number(slots[slot] === hashes[index])];
    }
    this.warmth ^= warmth;
  }

  /** `rank` is kept if the key is new. Counts are unsigned. */
  add(keys: Int32Array, at: number, hash: number, count: number, rank: number): void {
    const slots = this.#slots;
    const words = keyWords(keys[at]);
    let slot = 2 * (hash >>> this.#shift);
    for (let key; (key = slots[slot + 1]) !== 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot] !== hash) continue;
      const { entries } = this;
      let word = 0;
      while (word < words && entries[key + word] === keys[at + word]) word++;
      if (word < words) continue;
      entries[key - KEY + COUNT] += count;
      return;
    }
    if (this.end + KEY + words > this.entries.length) this.#growEntries();
    const { entries, end } = this;
    entries[end + COUNT] = count;
    entries[end + RANK] = rank;
    for (let word = 0; word < words; word++) entries[end + KEY + word] = keys[at + word];
    slots[slot] = hash;
    slots[slot + 1] = end + KEY;
    this.end = end + KEY + words;
    if (4 * ++this.size > slots.length) this.#growSlots();
  }

  /** The rank that came with this key; -1 if it is not there. */
  rankOf(keys: Int32Array, at: number): number {
    const { entries } = this;
    const slots = this.#slots;
    const hash = hashOf(keys, at);
    const words = keyWords(keys[at]);
    for (
      let slot = 2 * (hash >>> this.#shift), key;
      (key = slots[slot + 1]) !== 0;
      slot = (slot + 2) & (slots.length - 1)
    ) {
      let word = slots[slot] === hash ? 0 : -1;
      while (word >= 0 && word < words && entries[key + word] === keys[at + word]) word++;
      if (word === words) return entries[key - KEY + RANK];
    }
    return -1;
  }

  /** The entry after this one. */
  after(entry: number): number {
    return entry + KEY + keyWords(this.entries[entry + KEY]);
  }

  clear(): void {
    this.#slots.fill(0);
    this.end = this.size = 0;
  }

  #growEntries(): void {
    const larger = new Int32Array(2 * this.entries.length + MOST_ENTRY_WORDS);
    larger.set(this.entries);
    this.entries = larger;
  }

  #growSlots(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(2 * old.length));
    const shift = --this.#shift;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = 2 * (old[from] >>> shift);
      while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
