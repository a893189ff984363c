// How one column of a block lies on disk: eight bytes whose first names the encoding, then the values, little-endian,
// padded to a multiple of eight. Numbers take the narrowest type that holds them, and equal ones are stored once.
import type { ByteBuffer } from './byte-buffer.js';

export const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float64: Float64Array,
  /** Where each item's run starts in another column, and where the last ends. The lengths are stored. */
  starts: Uint32Array,
  /** Text, which is not worth narrowing. */
  bytes: Uint8Array,
  /** The letters A, C, G, T and N. They are stored four to a byte, followed by the places of the Ns. */
  bases: Uint8Array,
};
export type ColumnType = keyof typeof ARRAYS;
export type ColumnArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

const STORED = [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float64Array];
const BYTE = 0;
const DOUBLE = 6;
const CONSTANT = 7;
const PACKED = 8;
const LETTER_N = 78;
/** Bits 1 and 2 of the letters A, C, T and G are 0, 1, 2 and 3. */
const UNPACKED = Int32Array.from({ length: 256 }, (_, byte) =>
  [0, 1, 2, 3].reduce((word, place) => word | ('ACTG'.charCodeAt((byte >> (2 * place)) & 3) << (8 * place)), 0),
);

let lengths = new Uint32Array(0);

/** `count` is the number of items, which for starts is one less than the array holds. */
export function encodeColumn(out: ByteBuffer, type: ColumnType, values: ColumnArray, count: number): void {
  if (type === 'bases' && encodeBases(out, values as Uint8Array, count)) return;
  if (type === 'starts') {
    if (lengths.length < count) lengths = new Uint32Array(count);
    for (let index = 0; index < count; index++) lengths[index] = values[index + 1] - values[index];
    values = lengths;
  }
  values = values.subarray(0, count);
  if (isConstant(values)) return void (new Float64Array(...append(out, CONSTANT, 1, 8))[0] = values[0] ?? 0);
  const encoding = values instanceof Uint8Array ? BYTE : narrowest(values);
  new STORED[encoding](...append(out, encoding, count, STORED[encoding].BYTES_PER_ELEMENT)).set(values);
}

/** Whether the array equals itself moved on by one item. */
function isConstant({ buffer, byteOffset, byteLength, BYTES_PER_ELEMENT: size }: ColumnArray): boolean {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  return byteLength === 0 || bytes.compare(bytes, size, byteLength, 0, byteLength - size) === 0;
}

function narrowest(values: ColumnArray): number {
  let least = 0;
  let most = 0;
  if (values instanceof Uint32Array) most = allBits(values);
  else {
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (value > most) most = value;
      if (value < least) least = value;
      if (Math.floor(value) !== value) return DOUBLE;
    }
  }
  for (let encoding = 0; encoding < DOUBLE; encoding += 2) {
    const range = 256 ** STORED[encoding].BYTES_PER_ELEMENT;
    if (least >= 0 && most < range) return encoding;
    if (least >= -range / 2 && most < range / 2) return encoding + 1;
  }
  return DOUBLE;
}

/** It needs as many bytes as the largest value does. */
function allBits(values: Uint32Array): number {
  let bits = 0;
  for (let index = 0; index < values.length; index++) bits |= values[index];
  return bits >>> 0;
}

/** Adds a column's head and its padded room, and gives the arguments for an array over that room. */
function append(out: ByteBuffer, encoding: number, count: number, size: number): [ArrayBuffer, number, number] {
  const start = out.length + 8;
  const bytes = out.reserve(8 + padded(count * size));
  bytes.fill(0, out.length, start);
  bytes[out.length] = encoding;
  out.length = start + padded(count * size);
  bytes.fill(0, start + count * size, out.length);
  return [bytes.buffer as ArrayBuffer, bytes.byteOffset + start, count];
}

function padded(size: number): number {
  return 8 * Math.ceil(size / 8);
}

/** Declines if the places of the Ns would take more room than packing saves. */
function encodeBases(out: ByteBuffer, bases: Uint8Array, count: number): boolean {
  const begun = out.length;
  const packed = new Uint8Array(...append(out, PACKED, (count + 3) >> 2, 1));
  const view = new DataView(bases.buffer, bases.byteOffset, count);
  const blanks: number[] = [];
  for (let at = 0; at < count; at += 4) {
    let word = 0;
    if (at + 4 <= count) word = view.getInt32(at, true);
    else for (let last = count - 1; last >= at; last--) word = (word << 8) | bases[last];
    // The product gathers the four pairs of bits in its top byte. Of the five letters, only N has bit 3.
    packed[at >> 2] = Math.imul((word >> 1) & 0x03030303, 0x01041040) >>> 24;
    if ((word & 0x08080808) === 0) continue;
    for (let place = 0; place < 4; place++) if ((word >> (8 * place)) & 8) blanks.push(at + place);
    if (blanks.length <= count >> 3) continue;
    out.length = begun;
    return false;
  }
  out.bytes.writeUInt32LE(blanks.length, begun + 4);
  new Uint32Array(...append(out, PACKED, blanks.length, 4)).set(blanks);
  return true;
}

/** Reads the columns of one block after another, into arrays that it uses again. Damage gives a RangeError. */
export class ColumnDecoder {
  #column: Buffer = Buffer.alloc(0);
  #at = 0;
  readonly #memory = new Map<string, ArrayBuffer>();
  /** The columns that were constant in the last block. Most are so in every block, and need no filling again. */
  readonly #constants = new Map<string, { value: number; values: ColumnArray }>();

  /** The column must start at a multiple of eight in its memory. */
  decode(column: Buffer, name: string, type: ColumnType, count: number): ColumnArray {
    this.#column = column;
    this.#at = 0;
    const encoding = this.#column.readUInt8(this.#at);
    if (encoding === PACKED && type === 'bases') return this.#unpack(name, count);
    if (encoding > CONSTANT) throw new RangeError('unknown encoding');
    const Stored = STORED[encoding === CONSTANT ? DOUBLE : encoding];
    const stored = new Stored(...this.#take(encoding === CONSTANT ? 1 : count, Stored.BYTES_PER_ELEMENT));
    const Wanted = ARRAYS[type];
    if (encoding !== CONSTANT && type !== 'starts' && Stored === Wanted) return stored as ColumnArray;
    const first = type === 'starts' ? 1 : 0;
    const known = this.#constants.get(name);
    if (encoding === CONSTANT && known?.value === stored[0] && known.values.length === count + first)
      return known.values;
    const values = new Wanted(this.#room(name, (count + first) * Wanted.BYTES_PER_ELEMENT), 0, count + first);
    if (encoding === CONSTANT) values.fill(stored[0], first);
    else values.set(stored, first);
    if (type === 'starts') accumulate(values as Uint32Array);
    if (encoding === CONSTANT) this.#constants.set(name, { value: stored[0], values });
    return values;
  }

  #unpack(name: string, count: number): Uint8Array {
    const blanks = this.#column.readUInt32LE(this.#at + 4);
    const packed = new Int32Array(...this.#take((count + 15) >> 4, 4));
    const words = new Int32Array(this.#room(name, 16 * packed.length), 0, 4 * packed.length);
    unpack(packed, words);
    const bases = new Uint8Array(words.buffer, 0, count);
    for (const at of new Uint32Array(...this.#take(blanks, 4))) bases[at] = LETTER_N;
    return bases;
  }

  #take(count: number, size: number): [ArrayBuffer, number, number] {
    const start = this.#at + 8;
    this.#at = start + padded(count * size);
    if (this.#at > this.#column.length) throw new RangeError('the column is too short for its items');
    return [this.#column.buffer as ArrayBuffer, this.#column.byteOffset + start, count];
  }

  #room(name: string, size: number): ArrayBuffer {
    this.#constants.delete(name);
    if ((this.#memory.get(name)?.byteLength ?? -1) < size) this.#memory.set(name, new ArrayBuffer(size + (size >> 3)));
    return this.#memory.get(name)!;
  }
}

function unpack(packed: Int32Array, words: Int32Array): void {
  const letters = UNPACKED;
  for (let index = 0, at = 0, end = packed.length | 0; index < end; index++, at += 4) {
    const sixteen = packed[index];
    words[at] = letters[sixteen & 255];
    words[at + 1] = letters[(sixteen >>> 8) & 255];
    words[at + 2] = letters[(sixteen >>> 16) & 255];
    words[at + 3] = letters[sixteen >>> 24];
  }
}

/** No column has more items than this. */
export const MOST_COLUMN_ITEMS = 2 ** 28;

function accumulate(starts: Uint32Array): void {
  let total = (starts[0] = 0);
  for (let index = 1; index < starts.length; index++) starts[index] = total += starts[index];
  if (total > MOST_COLUMN_ITEMS) throw new RangeError('the column is too long');
}

/** The array, or a larger copy of it that has room for `count` items. */
export function withRoom<Values extends ColumnArray>(values: Values, count: number): Values {
  if (count <= values.length) return values;
  const larger = new (values.constructor as new (length: number) => Values)(2 * count);
  larger.set(values);
  return larger;
}
