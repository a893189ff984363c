// For printers that reserve a line's room once and then fill it. Each function gives the place after what it wrote.

export const TAB = 9;
export const NEWLINE = 10;
/** With its sign. */
export const MOST_DIGITS = 11;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Four bytes at a time, since a call to `set` costs more than a read's whole copy. */
export function copyBytes(to: DataView, at: number, from: DataView, start: number, end: number): number {
  const after = at + end - start;
  if (end - start < 4) {
    while (start < end) to.setUint8(at++, from.getUint8(start++));
    return after;
  }
  for (; start + 4 < end; start += 4, at += 4) to.setInt32(at, from.getInt32(start, true), true);
  to.setInt32(after - 4, from.getInt32(end - 4, true), true);
  return after;
}

export function printBytes(to: DataView, at: number, bytes: Uint8Array): number {
  for (let index = 0; index < bytes.length; index++) to.setUint8(at++, bytes[index]);
  return at;
}

/** A whole number of at most 32 bits, signed or not. */
export function printNumber(to: DataView, at: number, value: number): number {
  if (value < 0) to.setUint8(at++, 45);
  let rest = (value < 0 ? -value : value) >>> 0;
  if (rest >= 10) for (let power = 10; power <= rest; power *= 10) at++;
  const after = at + 1;
  do {
    const quotient = (rest / 10) >>> 0;
    to.setUint8(at--, 48 + rest - 10 * quotient);
    rest = quotient;
  } while (rest > 0);
  return after;
}

/** Gives where the copy ends. To or from a kernel's shared memory, `copy` and `set` go a byte at a time; `fill` does not. */
export function copyWhole(source: Uint8Array, target: Uint8Array, at: number): number {
  if (source.length > 0) Buffer.from(target.buffer, target.byteOffset + at, source.length).fill(source);
  return at + source.length;
}
