/** A growing run of bytes that is filled again and again without allocating. */
export class ByteBuffer {
  bytes: Buffer;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
  }

  /** Makes room for `count` more bytes, and gives the array to write them into. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.length + count));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  /** A loop, because `copy` costs more than it saves on spans as short as a read. */
  span(source: Uint8Array, start: number, end: number): void {
    const bytes = this.reserve(end - start);
    if (end - start > 200) {
      bytes.set(source.subarray(start, end), this.length);
      return void (this.length += end - start);
    }
    let at = this.length;
    for (let index = start; index < end; index++) bytes[at++] = source[index];
    this.length = at;
  }

  append(other: ByteBuffer): void {
    this.span(other.bytes, 0, other.length);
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
