import { viewOf } from './printing.js';

/** A growing run of bytes that is filled again and again without allocating. */
export class ByteBuffer {
  bytes: Buffer;
  length = 0;
  #view: DataView;
  /** The large array that was copied from last, which is most likely the next too. */
  #source: Uint8Array | undefined;
  #sourceView: DataView;

  /** Takes a size, or memory that is no longer needed elsewhere. */
  constructor(capacity: number | ArrayBuffer = 256) {
    this.bytes = typeof capacity === 'number' ? Buffer.allocUnsafeSlow(capacity) : Buffer.from(capacity);
    this.#view = this.#sourceView = viewOf(this.bytes);
  }

  /** Makes room for `count` more bytes, and gives the array to write them into. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.length + count));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
      this.#view = viewOf(larger);
    }
    return this.bytes;
  }

  /** The same, for writing several bytes at a time. */
  viewWithRoom(count: number): DataView {
    this.reserve(count);
    return this.#view;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  /** Loops, because `set` costs more than it saves on spans as short as a read. */
  span(source: Uint8Array, start: number, end: number): void {
    const bytes = this.reserve(end - start);
    let at = this.length;
    let index = start;
    this.length += end - start;
    if (end - start > 400) return bytes.set(source.subarray(start, end), at);
    if (end - start >= 24 && source.length > 4096) {
      if (source !== this.#source) [this.#source, this.#sourceView] = [source, viewOf(source)];
      const from = this.#sourceView;
      const to = this.#view;
      for (; index + 4 <= end; index += 4, at += 4) to.setInt32(at, from.getInt32(index, true), true);
    }
    while (index < end) bytes[at++] = source[index++];
  }

  text(value: string): void {
    const bytes = this.reserve(3 * value.length);
    for (let index = 0; index < value.length; index++) {
      const code = value.charCodeAt(index);
      if (code > 127) return void (this.length += bytes.write(value, this.length));
      bytes[this.length + index] = code;
    }
    this.length += value.length;
  }

  number(value: number): void {
    if ((value | 0) !== value) return this.text(String(value));
    const bytes = this.reserve(11);
    if (value < 0) bytes[this.length++] = 45;
    let rest = value < 0 ? -value : value;
    for (let power = 10; power <= rest; power *= 10) this.length++;
    let at = this.length++;
    do {
      const quotient = (rest / 10) | 0;
      bytes[at--] = 48 + rest - 10 * quotient;
      rest = quotient;
    } while (rest > 0);
  }

  /** Little-endian, in 1, 2 or 4 bytes. */
  integer(value: number, size: number): void {
    const bytes = this.reserve(size);
    for (let index = 0; index < size; index++) bytes[this.length++] = value >>> (8 * index);
  }

  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  toString(): string {
    return this.bytes.toString('utf8', 0, this.length);
  }
}
