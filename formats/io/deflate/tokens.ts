// The loops of deflate, which turn bytes into tokens and tokens into bits. `kernels/tokens.ts` gives the same bytes faster.
//
// A token is a 16-bit number that stands for one code of at most 14 bits, so that writing them needs no branch:
//   0 to 285      deflate's symbols for a byte, the end of the block, and the length of a match
//   288 to 317    its symbols for the distance of a match
//   320 + 2^n + v the value v in n plain bits

const { clz32, imul, min } = Math;

/** Offsets in the memory. The input is at 0, and there is room before the tokens for those of a block's header. */
export const MEMORY = {
  /** For each hash of a word as long as the shortest match, where it was last seen. */
  places: 0x10100,
  tokens: 0x19000,
  /** For each token, 32 bits. */
  counts: 0x3a000,
  /** For each token, its code in 16 bits and then the code's length. */
  codes: 0x4b000,
  output: 0x5c000,
  end: 0x7a000,
};
export const END_OF_BLOCK = 256;
export const FIRST_LENGTH = 257;
export const FIRST_DISTANCE = 288;
export const PLAIN_BITS = 320;
export const LONGEST_CODE = 14;

/** One less than deflate allows, since 258 has a symbol outside the pattern. */
const LONGEST_MATCH = 257;
const FARTHEST_MATCH = 32768;
const HASH_BITS = 14;

/** `count` and `encode` take tokens in fours, so the last must be followed by three that have no bits. */
export interface TokenLoops {
  /** Gives the number of tokens for this many bytes of input. */
  tokenize(size: number, isThorough: boolean): number;
  count(tokens: number): void;
  /** Gives the number of bytes of output. */
  encode(first: number, end: number): number;
}

export function plainBits(value: number, bits: number): number {
  return PLAIN_BITS + (1 << bits) + value;
}

export class PlainTokenLoops implements TokenLoops {
  readonly buffer = new ArrayBuffer(MEMORY.end);
  readonly #bytes = new Uint8Array(this.buffer);
  readonly #view = new DataView(this.buffer);
  readonly #places = new Uint16Array(this.buffer, MEMORY.places, 1 << HASH_BITS);
  readonly #tokens = new Uint16Array(this.buffer, MEMORY.tokens);
  readonly #counts = new Uint32Array(this.buffer, MEMORY.counts);
  readonly #codes = new Uint32Array(this.buffer, MEMORY.codes);

  tokenize(size: number, isThorough: boolean): number {
    // Among bases and qualities, shorter matches are mostly chance, and save nothing.
    const shortest = isThorough ? 7 : 8;
    const bytes = this.#bytes;
    const places = this.#places.fill(0);
    const tokens = this.#tokens;
    let out = 0;
    let done = 0;
    for (let at = 1; at + 8 <= size;) {
      const slot = this.#slotAt(at, shortest);
      let from = places[slot];
      places[slot] = at;
      const most = min(LONGEST_MATCH, size - at);
      let length = at - from > FARTHEST_MATCH ? 0 : this.#commonLength(from, at, most);
      if (length < shortest) {
        // The longer nothing has matched, the less closely it looks.
        at += 1 + min((at - done) >> (isThorough ? 4 : 3), 2);
        continue;
      }
      const found = at;
      // A longer match would include the byte at which this one fails, so look up the word that ends there.
      const tail = at + length + 1 - shortest;
      const distance = isThorough && tail + 8 <= size ? tail - places[this.#slotAt(tail, shortest)] : size;
      if (distance <= min(at, FARTHEST_MATCH)) {
        const other = this.#commonLength(at + 2 - distance, at + 2, most - 2);
        if (other >= length) {
          at += 2;
          from = at - distance;
          length = other;
        }
      }
      for (; at > done && from > 0 && length < LONGEST_MATCH && bytes[at - 1] === bytes[from - 1]; length++) {
        at--;
        from--;
      }
      while (done < at) tokens[out++] = bytes[done++];
      this.#addRange(out, FIRST_LENGTH, length - 3, 2);
      this.#addRange(out + 2, FIRST_DISTANCE, at - from - 1, 1);
      out += 4;
      done = at += length;
      for (let inner = found + 1; inner < done; inner += isThorough ? 2 : 3)
        places[this.#slotAt(inner, shortest)] = inner;
    }
    while (done < size) tokens[out++] = bytes[done++];
    return out;
  }

  count(tokens: number): void {
    for (let index = 0; index < tokens; index++) this.#counts[this.#tokens[index]]++;
  }

  encode(first: number, end: number): number {
    const bytes = this.#bytes;
    let out = MEMORY.output;
    let bits = 0;
    let held = 0;
    for (let index = first; index < end; index++) {
      const code = this.#codes[this.#view.getUint16(MEMORY.tokens + 2 * index, true)];
      bits |= (code & 0xffff) << held;
      for (held += code >> 16; held >= 8; held -= 8, bits >>= 8) bytes[out++] = bits;
    }
    if (held > 0) bytes[out++] = bits;
    return out - MEMORY.output;
  }

  /** The top bits of a 64-bit product: a word of 7 or 8 bytes times 0x9e3779b1001a2b3d. */
  #slotAt(at: number, bytes: number): number {
    const low = this.#view.getInt32(at, true);
    const high = this.#view.getInt32(at + 4, true) & (bytes === 7 ? 0xffffff : -1);
    const carry = (((low >>> 0) * 0x1a2b3d) / 0x100000000) | 0;
    return (carry + imul(low, 0x9e3779b1) + imul(high, 0x1a2b3d)) >>> (32 - HASH_BITS);
  }

  #commonLength(from: number, at: number, most: number): number {
    const bytes = this.#bytes;
    let length = 0;
    while (length < most && bytes[from + length] === bytes[at + length]) length++;
    return length;
  }

  /** Two tokens: a symbol for the value's size and the `leadingBits` after its highest, and then its other bits. */
  #addRange(out: number, first: number, value: number, leadingBits: number): void {
    const extraBits = 31 - leadingBits - clz32(value | (1 << leadingBits));
    this.#tokens[out] = first + (extraBits << leadingBits) + (value >> extraBits);
    this.#tokens[out + 1] = plainBits(value & ((1 << extraBits) - 1), extraBits);
  }
}
