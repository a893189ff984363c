// From a column for each cycle, as instruments write, to a row for each cluster, as reads need.
import type { CallBlock } from '../../formats/instrument/bcl/tile-files.js';
import type { CycleColumn, LoadedTile } from './load-tile.js';

/** So many rows fit a core's cache while all their cycles are filled in. */
const STRETCH = 512;
/** Readers of a row take four bytes at a time, and so may reach past the last. */
const SLACK = 4;

/** Four cycles, whose calls make one word of each row. */
type Four = readonly [CycleColumn, CycleColumn, CycleColumn, CycleColumn];

export class Transposer {
  #words = new Int32Array(0);
  #starts = new Uint32Array(0);

  /** `first` must be even. The block lasts until the next. */
  block(tile: LoadedTile, first: number, count: number): CallBlock {
    const width = (tile.cycles.length + 3) >> 2;
    // An odd count is filled up to the next pair.
    if (this.#words.length < (count + 1) * width + SLACK) this.#words = new Int32Array((count + 1) * width + SLACK);
    if (this.#starts.length <= count || this.#starts[1] !== 4 * width)
      this.#starts = Uint32Array.from({ length: count + 2 }, (_, cluster) => 4 * width * cluster);
    const words = this.#words;
    const fours = Array.from({ length: width }, (_, word) => fourAt(tile.cycles, 4 * word));
    for (let from = 0; from < count; from += STRETCH) {
      const length = Math.min(STRETCH, count - from);
      for (let word = 0; word < width; word++) {
        const four = fours[word];
        const fill = four.every(isHalves) ? fillFromHalves : four.some(isHalves) ? fillFromEither : fillFromBytes;
        fill(four, first + from, length, words, from * width + word, width);
      }
    }
    const part = <Values extends Int32Array | Uint8Array>(values: Values): Values =>
      values.subarray(first, first + count) as Values;
    return {
      count,
      starts: this.#starts,
      calls: new Uint8Array(words.buffer),
      x: part(tile.x),
      y: part(tile.y),
      passed: part(tile.passed),
    };
  }
}

function isHalves(column: CycleColumn): boolean {
  return column.calls.length === 16;
}

/** An absent cycle borrows another's bytes, and reads every value as a no-call. */
function fourAt(cycles: LoadedTile['cycles'], first: number): Four {
  const own = [0, 1, 2, 3].map((step) => cycles[first + step]);
  const model = own.find(Boolean) ?? cycles.find(Boolean) ?? { bytes: new Uint8Array(0), calls: new Uint8Array(16) };
  return own.map(
    (column) => column ?? { bytes: model.bytes, calls: new Uint8Array(model.calls.length) },
  ) as unknown as Four;
}

function fillFromHalves(four: Four, first: number, count: number, words: Int32Array, at: number, width: number): void {
  const { bytes: bytes0, calls: calls0 } = four[0];
  const { bytes: bytes1, calls: calls1 } = four[1];
  const { bytes: bytes2, calls: calls2 } = four[2];
  const { bytes: bytes3, calls: calls3 } = four[3];
  for (let pair = first >> 1, end = (first + count + 1) >> 1; pair < end; pair++, at += 2 * width) {
    const a = bytes0[pair];
    const b = bytes1[pair];
    const c = bytes2[pair];
    const d = bytes3[pair];
    words[at] = calls0[a & 15] | (calls1[b & 15] << 8) | (calls2[c & 15] << 16) | (calls3[d & 15] << 24);
    words[at + width] = calls0[a >> 4] | (calls1[b >> 4] << 8) | (calls2[c >> 4] << 16) | (calls3[d >> 4] << 24);
  }
}

function fillFromBytes(four: Four, first: number, count: number, words: Int32Array, at: number, width: number): void {
  const { bytes: bytes0, calls: calls0 } = four[0];
  const { bytes: bytes1, calls: calls1 } = four[1];
  const { bytes: bytes2, calls: calls2 } = four[2];
  const { bytes: bytes3, calls: calls3 } = four[3];
  for (let cluster = first; cluster < first + count; cluster++, at += width)
    words[at] =
      calls0[bytes0[cluster]] |
      (calls1[bytes1[cluster]] << 8) |
      (calls2[bytes2[cluster]] << 16) |
      (calls3[bytes3[cluster]] << 24);
}

function fillFromEither(four: Four, first: number, count: number, words: Int32Array, at: number, width: number): void {
  for (let cluster = first; cluster < first + count; cluster++, at += width) {
    words[at] = four.reduce((word, column, step) => {
      const value = isHalves(column) ? (column.bytes[cluster >> 1] >> (4 * (cluster & 1))) & 15 : column.bytes[cluster];
      return word | (column.calls[value] << (8 * step));
    }, 0);
  }
}
