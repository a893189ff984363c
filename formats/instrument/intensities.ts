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
    for (let index = 0; index < values.length; index++) values[index] = fields.number('an intensity');
    const count = values.length + countWords(bytes, fields.at, end);
    if (count !== 4 * this.cycles)
      throw this.lines.error(`the line has ${count} intensities, where ${this.cycles} cycles need ${4 * this.cycles}`);
  }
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
      for (let index = 0; index < line.values.length; index++) values[at + index] = line.values[index];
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
  for (let cluster = 0, index = 0; cluster < count; cluster++) {
    writePlace(file, lane, tile, x[cluster], y[cluster]);
    const bytes = file.reserve(4 * cycles * 13);
    let at = file.length;
    for (const end = index + 4 * cycles; index < end; index++) {
      bytes[at++] = index & 3 ? 32 : 9;
      at = putTenths(bytes, at, values[index]);
    }
    file.length = at;
    file.endLine();
  }
}

/** The last four digits of a number of tenths, as `ddd.d` with leading spaces. */
const TAILS = Buffer.from(Array.from({ length: 10_000 }, (_, tenths) => (tenths / 10).toFixed(1).padStart(5)).join(''));

/** As C's `%6.1f`. */
function putTenths(bytes: Buffer, start: number, value: number): number {
  const size = value < 0 ? -value : value;
  const tenths = size < 2e8 ? (size * 10 + 0.5) | 0 : 2e9;
  const isNegative = value < 0 && tenths > 0;
  const thousands = (tenths / 10_000) | 0;
  const tail = 5 * (tenths - 10_000 * thousands);
  let at = start;
  if (thousands === 0) bytes[at++] = 32;
  else {
    if (isNegative) bytes[at++] = 45;
    if (thousands < 10) bytes[at++] = 48 + thousands;
    else at += bytes.write(String(thousands), at, 'latin1');
  }
  // Setting this bit turns a leading space into a zero, and leaves a digit alone.
  const zero = thousands === 0 ? 0 : 16;
  bytes[at] = TAILS[tail] | zero;
  bytes[at + 1] = TAILS[tail + 1] | zero;
  bytes[at + 2] = TAILS[tail + 2];
  bytes[at + 3] = 46;
  bytes[at + 4] = TAILS[tail + 4];
  if (isNegative && thousands === 0) bytes[tenths >= 1000 ? at - 1 : tenths >= 100 ? at : at + 1] = 45;
  return at + 5;
}
