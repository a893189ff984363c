// `_int.txt`, `_nse.txt` and `_sig2.txt`: lane, tile, x and y, then for each cycle a tab and four numbers (A, C, G, T).
import type { ByteBuffer } from '../io/byte-buffer.js';
import { FieldScanner, type Place } from '../io/fields.js';
import type { FileWriter } from '../io/file-writer.js';
import { LineReader } from '../io/line-reader.js';
import { MOST_READ_BASES } from '../reads/read.js';

/** Holds the reader's current line, after `parse`. */
export class Intensities implements Place {
  lane = 0;
  tile = 0;
  x = 0;
  y = 0;
  /** In the file; it may hold more than were asked for. */
  cycles = 0;
  /** Indexed by 4 * cycle + channel. */
  values = new Float64Array(0);
  readonly #fields: FieldScanner;

  constructor(
    readonly lines: LineReader,
    private readonly mostCycles = Infinity,
  ) {
    this.#fields = new FieldScanner(lines);
  }

  parse(): void {
    const fields = this.#fields;
    const { bytes, end } = this.lines;
    fields.place(this);
    if (this.cycles === 0) {
      const start = fields.at;
      this.cycles = Math.ceil(countWords(bytes, start, end) / 4);
      if (this.cycles === 0) throw this.lines.error('the line has no intensities');
      if (this.cycles > MOST_READ_BASES) throw this.lines.error(`the line has more than ${MOST_READ_BASES} cycles`);
      this.values = new Float64Array(4 * Math.min(this.cycles, this.mostCycles));
    }
    const { values } = this;
    for (
      let index = readTenths(fields, values, 0);
      index < values.length;
      index = readTenths(fields, values, index + 1)
    )
      values[index] = fields.number('an intensity');
    const count = values.length + countWords(bytes, fields.at, end);
    if (count !== 4 * this.cycles)
      throw this.lines.error(`the line has ${count} intensities, where ${this.cycles} cycles need ${4 * this.cycles}`);
  }
}

/** The quick way for numbers with one decimal, as the vendor writes them. Stops before any other, and gives its index. */
function readTenths(fields: FieldScanner, values: Float64Array, first: number): number {
  const { bytes, end } = fields.lines;
  let done = fields.at;
  let index = first;
  for (; index < values.length; index++) {
    let at = done;
    let byte = bytes[at];
    while (byte <= 32 && at < end) byte = bytes[++at];
    const minus = +(byte === 45);
    const start = (at += minus);
    let whole = 0;
    for (byte = bytes[at]; byte >= 48 && byte <= 57; byte = bytes[++at]) whole = (10 * whole + byte - 48) | 0;
    if (byte !== 46 || at === start || at - start > 8 || at + 2 > end) break;
    const tenth = bytes[at + 1] - 48;
    if (tenth < 0 || tenth > 9 || bytes[at + 2] > 32) break;
    values[index] = ((1 - 2 * minus) * (10 * whole + tenth)) / 10;
    done = at + 2;
  }
  fields.at = done;
  return index;
}

function countWords(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  // Without a branch: the sign bits say "is white space" for this byte and the one before.
  for (let at = start, before = -1; at < end; at++) {
    const here = bytes[at] - 33;
    count += (before & ~here) >>> 31;
    before = here;
  }
  return count;
}

/** A whole tile. A cluster's four values in a cycle are all zero where it has no measurement. */
export interface TileIntensities {
  readonly count: number;
  readonly cycles: number;
  readonly x: Float32Array;
  readonly y: Float32Array;
  /** Indexed by (cluster * cycles + cycle) * 4 + channel. */
  readonly values: Float32Array;
}

export function countClusters(path: string): Promise<number> {
  return LineReader.over([path], async (lines) => {
    let count = 0;
    while (lines.next() || (await lines.more())) count++;
    return count;
  });
}

/** Reads every `step`th cluster, up to `most` of them. */
export function readIntensityText(path: string, most = Infinity, step = 1): Promise<TileIntensities> {
  return LineReader.over([path], async (lines) => {
    const line = new Intensities(lines);
    const [xs, ys]: number[][] = [[], []];
    let values = new Float32Array(0);
    for (let cluster = 0; xs.length < most && (lines.next() || (await lines.more())); cluster++) {
      if (cluster % step !== 0) continue;
      line.parse();
      const at = xs.length * line.values.length;
      if (at === values.length) {
        const larger = new Float32Array(Math.max(128, 6 * xs.length) * line.values.length);
        larger.set(values);
        values = larger;
      }
      values.set(line.values, at);
      xs.push(line.x);
      ys.push(line.y);
    }
    const [x, y] = [Float32Array.from(xs), Float32Array.from(ys)];
    return { count: xs.length, cycles: line.cycles, x, y, values: values.subarray(0, xs.length * line.values.length) };
  });
}

/** Coordinates are written as whole pixels. */
export function writePlace(out: ByteBuffer, lane: number, tile: number, x: number, y: number): void {
  out.number(lane);
  for (const part of [tile, Math.round(x) | 0, Math.round(y) | 0]) {
    out.byte(9);
    out.number(part);
  }
}

export function writeIntensityText(
  file: FileWriter,
  lane: number,
  tile: number,
  { count, cycles, x, y, values }: TileIntensities,
): void {
  for (let cluster = 0; cluster < count; cluster++) {
    writePlace(file, lane, tile, x[cluster], y[cluster]);
    file.length = putValues(file.reserve(4 * cycles * 13), file.length, values, 4 * cycles * cluster, 4 * cycles);
    file.endLine();
  }
}

function putValues(bytes: Buffer, start: number, values: Float32Array, first: number, count: number): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = start;
  for (let index = first; index < first + count; index++) {
    bytes[at++] = index & 3 ? 32 : 9;
    const value = values[index];
    const size = Math.abs(value);
    if (!(size < 9999 && value > -999)) {
      at += bytes.write(longTenths(value), at, 'latin1');
      continue;
    }
    const tenths = (size * 10 + 0.5) | 0;
    const whole = (tenths / 10) | 0;
    view.setInt32(at, WHOLES[whole + (+(value < 0) & +(tenths > 0)) * 10_000], true);
    view.setInt16(at + 4, 0x302e + ((tenths - 10 * whole) << 8), true);
    at += 6;
  }
  return at;
}

/** What comes before the point in C's `%6.1f`, in the four bytes of a number: 0 to 9999, and then -0 to -999. */
const WHOLES = new Int32Array(
  new Uint8Array(
    Buffer.from(
      Array.from({ length: 11_000 }, (_, at) => (at < 10_000 ? `${at}` : `-${at - 10_000}`).padStart(4)).join(''),
    ),
  ).buffer,
);

function longTenths(value: number): string {
  const tenths = Math.abs(value) < 2e8 ? Math.floor(Math.abs(value) * 10 + 0.5) : 2e9;
  return `${value < 0 ? '-' : ''}${Math.floor(tenths / 10)}.${tenths % 10}`;
}
