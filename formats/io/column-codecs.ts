// How one column of a block lies on disk: eight bytes whose first names the encoding, then the values, little-endian,
// padded to a multiple of eight. Numbers take the narrowest type that holds them, and equal ones are stored once.
import type { ByteBuffer } from './byte-buffer.js';
import { copyBytes, viewOf } from './printing.js';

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
  /**
   * Texts that are much like the one before. Each is stored as how many of its first and of its last bytes are that
   * one's too, in a byte each, and then the bytes between.
   */
  names: Uint8Array,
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
const DIFFERENCES = 9;
const MOST_SHARED = 255;
const LETTER_N = 78;
/** Bits 1 and 2 of the letters A, C, T and G are 0, 1, 2 and 3. */
const UNPACKED = Int32Array.from({ length: 256 }, (_, byte) =>
  [0, 1, 2, 3].reduce((word, place) => word | ('ACTG'.charCodeAt((byte >> (2 * place)) & 3) << (8 * place)), 0),
);

let lengths = new Uint32Array(0);

/** `count` is the number of items, which for starts is one less than the array holds. Names need their `starts`. */
export function encodeColumn(
  out: ByteBuffer,
  type: ColumnType,
  values: ColumnArray,
  count: number,
  starts?: Uint32Array,
): void {
  if (type === 'names' && count > 0 && encodeNames(out, values as Uint8Array, starts!)) return;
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
  const blanks: number[] = [];
  if (pack(bases, count, packed)) {
    const letters = Buffer.from(bases.buffer, bases.byteOffset, count);
    for (let at = letters.indexOf(LETTER_N); at >= 0; at = letters.indexOf(LETTER_N, at + 1)) {
      if (blanks.push(at) <= count >> 3) continue;
      out.length = begun;
      return false;
    }
  }
  out.bytes.writeUInt32LE(blanks.length, begun + 4);
  new Uint32Array(...append(out, PACKED, blanks.length, 4)).set(blanks);
  return true;
}

/** Says whether there are Ns. */
function pack(bases: Uint8Array, count: number, packed: Uint8Array): boolean {
  const view = viewOf(bases);
  // The product gathers the four pairs of bits in its top byte.
  const gathered = (word: number): number => Math.imul((word >> 1) & 0x03030303, 0x01041040) >>> 24;
  const whole = count >> 2;
  let bits = 0;
  for (let index = 0; index < whole; index++) {
    const word = view.getInt32(4 * index, true);
    packed[index] = gathered(word);
    bits |= word;
  }
  let rest = 0;
  for (let at = count - 1; at >= 4 * whole; at--) rest = (rest << 8) | bases[at];
  if (count > 4 * whole) packed[whole] = gathered(rest);
  // Of the five letters, only N has bit 3.
  return ((bits | rest) & 0x08080808) !== 0;
}

/** Declines unless that saves a third. */
function encodeNames(out: ByteBuffer, names: Uint8Array, starts: Uint32Array): boolean {
  const begun = out.length;
  const count = starts.length - 1;
  const end = writeDifferences(out.viewWithRoom(16 + 2 * count + starts[count]), begun + 8, viewOf(names), starts);
  const size = end - begun - 8;
  if (3 * size > 2 * starts[count]) return false;
  append(out, DIFFERENCES, size, 1);
  out.bytes.writeUInt32LE(size, begun + 4);
  return true;
}

function writeDifferences(to: DataView, at: number, names: DataView, starts: Uint32Array): number {
  for (let name = 1, before = 0, start = 0; name < starts.length; name++) {
    const end = starts[name] | 0;
    const most = Math.min(MOST_SHARED, start - before, end - start);
    let first = 0;
    let differences = 0;
    for (; first + 4 <= most && differences === 0; first += 4)
      differences = names.getInt32(before + first) ^ names.getInt32(start + first);
    if (differences !== 0) first += (Math.clz32(differences) >> 3) - 4;
    let last = 0;
    for (differences = 0; first + last + 4 <= most && differences === 0; last += 4)
      differences = names.getInt32(start - last - 4, true) ^ names.getInt32(end - last - 4, true);
    if (differences !== 0) last += (Math.clz32(differences) >> 3) - 4;
    to.setUint16(at, first | (last << 8), true);
    at = copyBytes(to, at + 2, names, start + first, end - last);
    before = start;
    start = end;
  }
  return at;
}

function readDifferences(from: DataView, names: DataView, starts: Uint32Array): void {
  for (let name = 1, before = 0, start = 0, at = 0; name < starts.length; name++) {
    const end = starts[name] | 0;
    const first = from.getUint8(at);
    const last = from.getUint8(at + 1);
    if (first + last > Math.min(start - before, end - start)) throw new RangeError('a name shares more than it has');
    copyBytes(names, start, names, before, before + first);
    copyBytes(names, start + first, from, at + 2, (at += 2 + end - start - first - last));
    copyBytes(names, end - last, names, start - last, start);
    before = start;
    start = end;
  }
}

/** Reads the columns of one block after another, into arrays that it uses again. Damage gives a RangeError. */
export class ColumnDecoder {
  #column: Buffer = Buffer.alloc(0);
  #at = 0;
  readonly #memory = new Map<string, ArrayBuffer>();
  /** The columns that were constant in the last block. Most are so in every block, and need no filling again. */
  readonly #constants = new Map<string, { value: number; values: ColumnArray }>();

  /** The column must start at a multiple of eight in its memory. */
  decode(column: Buffer, name: string, type: ColumnType, count: number, starts?: Uint32Array): ColumnArray {
    this.#column = column;
    this.#at = 0;
    const encoding = this.#column.readUInt8(this.#at);
    if (encoding === PACKED && type === 'bases') return this.#unpack(name, count);
    if (encoding === DIFFERENCES && type === 'names') return this.#rebuildNames(name, count, starts!);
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

  #rebuildNames(name: string, count: number, starts: Uint32Array): Uint8Array {
    const stored = new DataView(...this.#take(this.#column.readUInt32LE(this.#at + 4), 1));
    const names = new Uint8Array(this.#room(name, count), 0, count);
    readDifferences(stored, viewOf(names), starts);
    return names;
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
