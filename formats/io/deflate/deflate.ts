// A deflate (RFC 1951) for reads, several times as fast as zlib's fastest. The same input always gives the same bytes.
import { instantiate, kernelMemory } from '../kernels.js';
import { makeCodes } from './huffman.js';
import {
  END_OF_BLOCK,
  FIRST_DISTANCE,
  FIRST_LENGTH,
  LONGEST_CODE,
  MEMORY,
  PLAIN_BITS,
  plainBits,
  PlainTokenLoops,
  type TokenLoops,
} from './tokens.js';

/** Positions are 16 bits wide, and this many bytes fit a BGZF block even if they do not compress. */
export const MOST_DEFLATED_BYTES = 0xff00;

/** `quick` gives files about as small as `gzip -1` does. `thorough` comes within about a tenth of gzip's default. */
export type Effort = 'quick' | 'thorough';

const LENGTH_SYMBOLS = 286;
const DISTANCE_SYMBOLS = 30;
/** The header lists the lengths of the codes, in a code of its own. Its symbols 17 and 18 stand for runs of zeros. */
const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const LONGEST_HEADER_CODE = 7;
const NO_BITS = plainBits(0, 0);
const HEADER_ROOM = 1024;
const STORED_HEADER_BYTES = 5;

/** To or from the kernel's memory, which is shared, `set` would copy one byte at a time. */
export function copyShared(from: Uint8Array, to: Buffer, at: number): void {
  if (from.length > 0) to.fill(from, at, at + from.length);
}

export class Deflater {
  readonly #bytes: Buffer;
  /** Starts `HEADER_ROOM` before the tokens of the input. */
  readonly #tokens: Uint16Array;
  readonly #counts: Uint32Array;
  readonly #codes: Uint32Array;
  readonly #headerCounts = new Uint32Array(HEADER_ORDER.length);
  readonly #headerCodes = new Uint32Array(HEADER_ORDER.length);

  private constructor(
    private readonly loops: TokenLoops,
    memory: ArrayBufferLike,
  ) {
    this.#bytes = Buffer.from(memory);
    this.#tokens = new Uint16Array(memory, MEMORY.tokens - 2 * HEADER_ROOM);
    this.#counts = new Uint32Array(memory, MEMORY.counts);
    this.#codes = new Uint32Array(memory, MEMORY.codes);
    for (let bits = 0; bits < LONGEST_CODE; bits++)
      for (let value = 0; value < 1 << bits; value++) this.#codes[plainBits(value, bits)] = (bits << 16) | value;
  }

  /** Undefined if WebAssembly gets no memory. */
  static withKernel(): Deflater | undefined {
    const memory = kernelMemory(MEMORY.end);
    return memory && new Deflater(instantiate('formats/io/deflate/kernels/tokens', memory), memory.buffer);
  }

  static plain(): Deflater {
    const loops = new PlainTokenLoops();
    return new Deflater(loops, loops.buffer);
  }

  /** A whole stream of one block. The next call overwrites it. */
  deflate(plain: Uint8Array, effort: Effort): Uint8Array {
    if (plain.length > MOST_DEFLATED_BYTES) throw new RangeError(`${plain.length} bytes are too many for one block`);
    const counts = this.#counts;
    const codes = this.#codes;
    copyShared(plain, this.#bytes, 0);
    let end = this.loops.tokenize(plain.length, effort === 'thorough');
    this.#tokens[HEADER_ROOM + end++] = END_OF_BLOCK;
    this.#tokens.fill(NO_BITS, HEADER_ROOM + end, HEADER_ROOM + end + 3);
    counts.fill(0, 0, PLAIN_BITS);
    this.loops.count(end);
    makeCodes(counts.subarray(0, LENGTH_SYMBOLS), codes.subarray(0, LENGTH_SYMBOLS), LONGEST_CODE);
    const distances = [FIRST_DISTANCE, FIRST_DISTANCE + DISTANCE_SYMBOLS] as const;
    makeCodes(counts.subarray(...distances), codes.subarray(...distances), LONGEST_CODE);
    const size = this.loops.encode(-this.#prependHeader(), end);
    if (size >= plain.length + STORED_HEADER_BYTES) return this.#store(plain);
    return this.#bytes.subarray(MEMORY.output, MEMORY.output + size);
  }

  /** Gives the number of its tokens. They are written backwards, from the first token of the input. */
  #prependHeader(): number {
    const tokens = this.#tokens;
    const counts = this.#headerCounts.fill(0);
    const codes = this.#headerCodes;
    let at = HEADER_ROOM;
    let zeros = 0;
    const add = (symbol: number): void => {
      counts[(tokens[--at] = symbol)]++;
    };
    const addZeros = (): void => {
      if (zeros < 3) for (; zeros > 0; zeros--) add(0);
      else {
        tokens[--at] = zeros < 11 ? plainBits(zeros - 3, 3) : plainBits(zeros - 11, 7);
        add(zeros < 11 ? 17 : 18);
      }
      zeros = 0;
    };
    for (let symbol = FIRST_DISTANCE + DISTANCE_SYMBOLS - 1; symbol >= 0; symbol--) {
      if (symbol === FIRST_DISTANCE - 1) symbol = LENGTH_SYMBOLS - 1;
      const length = this.#codes[symbol] >> 16;
      if (length > 0 || zeros === 138) addZeros();
      if (length > 0) add(length);
      else zeros++;
    }
    addZeros();

    makeCodes(counts, codes, LONGEST_HEADER_CODE);
    for (let index = at; index < HEADER_ROOM; index++) {
      const token = tokens[index];
      if (token < PLAIN_BITS) tokens[index] = plainBits(codes[token] & 0xffff, codes[token] >> 16);
    }
    for (let index = HEADER_ORDER.length - 1; index >= 0; index--)
      tokens[--at] = plainBits(codes[HEADER_ORDER[index]] >> 16, 3);
    tokens[--at] = plainBits(HEADER_ORDER.length - 4, 4);
    tokens[--at] = plainBits(DISTANCE_SYMBOLS - 1, 5);
    tokens[--at] = plainBits(LENGTH_SYMBOLS - FIRST_LENGTH, 5);
    // The last block, with codes of its own.
    tokens[--at] = plainBits(0b101, 3);
    return HEADER_ROOM - at;
  }

  #store(plain: Uint8Array): Uint8Array {
    const stored = this.#bytes.subarray(MEMORY.output, MEMORY.output + STORED_HEADER_BYTES + plain.length);
    stored[0] = 1;
    stored.writeUInt16LE(plain.length, 1);
    stored.writeUInt16LE(plain.length ^ 0xffff, 3);
    stored.set(plain, STORED_HEADER_BYTES);
    return stored;
  }
}
