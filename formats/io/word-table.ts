import { ByteBuffer } from './byte-buffer.js';

const { imul, min, clz32 } = Math;
const MOST_WORDS = 1 << 18;
const MOST_BYTES = 1 << 25;

/** Numbers the distinct words among a tile's reads, from 0. Its memory is bounded: once full, it takes no new ones. */
export class WordTable {
  size = 0;
  readonly capacity: number;
  /** Two for each slot: the hash, and the word's number plus 1. */
  readonly #slots: Int32Array;
  /** Word n is `text.bytes[starts[n]..starts[n + 1])`. */
  readonly starts: Int32Array;
  readonly text = new ByteBuffer(1 << 14);

  constructor(expected: number) {
    this.capacity = min(MOST_WORDS, expected + 1);
    this.#slots = new Int32Array(4 << (32 - clz32(this.capacity - 1)));
    this.starts = new Int32Array(this.capacity + 1);
  }

  /** -1 for a new word that there is no room for. */
  numberOf(bytes: Uint8Array, start: number, end: number): number {
    const slots = this.#slots;
    let hash = 0;
    for (let at = start; at < end; at++) hash = imul(hash ^ bytes[at], 0x01000193);
    const mask = slots.length - 2;
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.#equals(slots[slot + 1] - 1, bytes, start, end)) return slots[slot + 1] - 1;
    }
    if (this.size === this.capacity || this.text.length > MOST_BYTES) return -1;
    this.text.span(bytes, start, end);
    slots[slot] = hash;
    slots[slot + 1] = ++this.size;
    this.starts[this.size] = this.text.length;
    return this.size - 1;
  }

  word(number: number): string {
    return this.text.bytes.toString('latin1', this.starts[number], this.starts[number + 1]);
  }

  #equals(number: number, bytes: Uint8Array, start: number, end: number): boolean {
    const text = this.text.bytes;
    let at = this.starts[number];
    if (this.starts[number + 1] - at !== end - start) return false;
    while (start < end) if (text[at++] !== bytes[start++]) return false;
    return true;
  }
}
