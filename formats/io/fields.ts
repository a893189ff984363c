import type { InputError } from './input-error.js';
import type { LineReader } from './line-reader.js';

/** Walks along a line whose fields have spaces or tabs between them. */
export class FieldScanner {
  /** The last field that `word` found is `lines.bytes[start..at)`. */
  start = 0;
  at = 0;

  constructor(readonly lines: LineReader) {}

  /** Goes to the start of the reader's current line. */
  begin(): void {
    this.at = this.lines.start;
  }

  get isAtEnd(): boolean {
    const { bytes, end } = this.lines;
    while (this.at < end && bytes[this.at] <= 32) this.at++;
    return this.at >= end;
  }

  word(what: string): void {
    if (this.isAtEnd) throw this.lines.error(`the line ends where ${what} should be`);
    const { bytes, end } = this.lines;
    let at = (this.start = this.at);
    while (at < end && bytes[at] > 32) at++;
    this.at = at;
  }

  /** Plain decimals are read in place, and are exact: a whole number over a power of ten. */
  number(what: string): number {
    const { bytes, end } = this.lines;
    let at = this.at;
    while (at < end && bytes[at] <= 32) at++;
    const sign = bytes[at] === 45 ? -1 : 1;
    const first = sign < 0 ? ++at : at;
    let [value, scale] = [0, 1];
    for (let digit; at < end && (digit = bytes[at] - 48) >= 0 && digit <= 9; at++) value = value * 10 + digit;
    const hasDigits = at > first;
    if (at < end && bytes[at] === 46) {
      for (let digit; ++at < end && (digit = bytes[at] - 48) >= 0 && digit <= 9; scale *= 10)
        value = value * 10 + digit;
    }
    if (!hasDigits || at - first > 15 || (at < end && bytes[at] > 32)) return this.#unusualNumber(what);
    this.at = at;
    return (sign * value) / scale;
  }

  #unusualNumber(what: string): number {
    this.word(what);
    const text = this.lines.bytes.toString('utf8', this.start, Math.min(this.at, this.start + 40));
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) || !Number.isFinite(Number(text)))
      throw this.lines.error(`"${printable(text)}" is not a number (${what})`);
    return Number(text);
  }

  /** Reads the lane, tile, x and y that begin a line of the vendor's tile files. */
  place(place: Place): void {
    this.begin();
    place.lane = this.number('the lane');
    place.tile = this.number('the tile');
    place.x = this.number('the x coordinate');
    place.y = this.number('the y coordinate');
  }
}

/** Where a cluster is. A part that the input does not give is NaN. */
export interface Place {
  lane: number;
  tile: number;
  x: number;
  y: number;
}

export function printable(text: string): string {
  return text.slice(0, 60).replace(/[\p{Cc}\uFFFD]/gu, '?');
}

/** Finds the tabs of the current line. Field n is then `bytes[starts[n]..starts[n + 1] - 1)`. Gives the number of fields. */
export function splitAtTabs(lines: LineReader, starts: Int32Array): number {
  const { bytes, end } = lines;
  let count = 1;
  starts[0] = lines.start;
  for (let at = lines.start; at < end; at++) if (bytes[at] === 9) starts[count++] = at + 1;
  starts[count] = end + 1;
  return count;
}

export function wrongColumnCount(lines: LineReader, found: number, expected: number): InputError {
  return lines.error(`the line has ${found} tab-separated columns, not ${expected}`);
}
