// A sort that many threads share, in bounded memory. First each sorts batches of records into runs in one scratch file,
// and marks every few kilobytes of each. The marks then cut the final order into slices of about equal size, even
// where millions of records have one key, and any thread can put a slice together from its share of every run.
//
// A record starts with the number of its other bytes, in 32 bits. The order is by key, then run, then place in the run.
import { ByteBuffer } from '../byte-buffer.js';
import { readAt, writeAt } from '../scratch-file.js';
import { KeySorter } from './key-sorter.js';

export type KeyOf = (records: DataView, start: number) => number;

/** An open file, and how much of it is given out. It can be cloned to other threads. */
export interface RunFile {
  readonly descriptor: number;
  readonly size: BigInt64Array;
}

export interface Run {
  /** The key and the offset in the file of each marked record. The first record is one. */
  readonly marks: Float64Array;
  readonly end: number;
}

/** All runs, in shared memory. */
export interface Slices {
  readonly count: number;
  /** Of the marks, run by run. */
  readonly keys: Float64Array;
  readonly offsets: Float64Array;
  /** For each run, and one more. */
  readonly firstMarks: readonly number[];
  readonly runEnds: readonly number[];
  /** The mark with which each slice starts. */
  readonly cuts: readonly number[];
}

const BATCH_BYTES = 1 << 18;

export function runFileOf(descriptor: number): RunFile {
  return { descriptor, size: new BigInt64Array(new SharedArrayBuffer(8)) };
}

/** Cuts before every `marksPerSlice`th mark of the final order. */
export function planSlices(runs: readonly Run[], marksPerSlice: number): Slices {
  const firstMarks = [0];
  for (const { marks } of runs) firstMarks.push(firstMarks.at(-1)! + marks.length / 2);
  const [keys, offsets] = [0, 1].map(() => new Float64Array(new SharedArrayBuffer(8 * firstMarks.at(-1)!)));
  const sorter = new KeySorter();
  for (const { marks } of runs) {
    for (let at = 0; at < marks.length; at += 2) {
      keys[sorter.count] = marks[at];
      offsets[sorter.count] = marks[at + 1];
      sorter.add(marks[at], sorter.count);
    }
  }
  const cuts = [...sorter.drain().filter((_, rank) => rank % marksPerSlice === 0)];
  return { count: cuts.length, keys, offsets, firstMarks, runEnds: runs.map(({ end }) => end), cuts };
}

/** One thread's memory for either half of the sort. */
export class RunSorter {
  /** Where records are put for `writeRun`. */
  readonly records = new ByteBuffer(1 << 16);
  readonly #sorter = new KeySorter();

  constructor(
    private readonly file: RunFile,
    private readonly keyOf: KeyOf,
  ) {}

  /** Sorts the records into the file, with a mark about every `markBytes`. */
  writeRun(markBytes: number): Run {
    const size = this.records.length;
    const view = this.#view(size);
    for (let at = 0; at < size; at += 4 + view.getInt32(at, true)) this.#sorter.add(this.keyOf(view, at), at);
    let offset = Number(Atomics.add(this.file.size, 0, BigInt(size)));
    let nextMark = offset;
    const marks: number[] = [];
    this.#drain(BATCH_BYTES, (batch) => {
      const sorted = new DataView(batch.buffer, batch.byteOffset);
      for (let at = 0; at < batch.length; at += 4 + sorted.getInt32(at, true)) {
        if (offset + at < nextMark) continue;
        marks.push(this.keyOf(sorted, at), offset + at);
        nextMark = offset + at + markBytes;
      }
      writeAt(this.file.descriptor, batch, offset);
      offset += batch.length;
    });
    return { marks: Float64Array.from(marks), end: offset };
  }

  /** Gives a slice's records in order, in batches of whole records that stay within `batchBytes` if they can. */
  readSlice(slices: Slices, slice: number, batchBytes: number, take: (batch: Buffer) => void): void {
    for (let run = 0; run < slices.runEnds.length; run++) this.#readShare(slices, slice, run);
    this.#drain(batchBytes, take);
  }

  #readShare(slices: Slices, slice: number, run: number): void {
    const { records, keyOf } = this;
    const first = slices.firstMarks[run];
    const last = slices.firstMarks[run + 1];
    const low = cutIn(slices, slice, run);
    const high = cutIn(slices, slice + 1, run);
    if (high.nextMark === first) return;
    const from = slices.offsets[Math.max(first, low.isInRun ? low.nextMark : low.nextMark - 1)];
    const to = high.nextMark === last ? slices.runEnds[run] : slices.offsets[high.nextMark];
    const view = this.#view(records.length + to - from);
    readAt(this.file.descriptor, records.bytes.subarray(records.length, records.length + to - from), from);

    // Unless a cut is a mark of this run, what lies between it and the nearest mark belongs to another slice.
    const end = records.length + to - from;
    let at = records.length;
    while (at < end && keyOf(view, at) < low.leastKey && !low.isInRun) at += 4 + view.getInt32(at, true);
    const skipped = at - records.length;
    for (; at < end; at += 4 + view.getInt32(at, true)) {
      const key = keyOf(view, at);
      if (key >= high.leastKey && !high.isInRun) break;
      this.#sorter.add(key, at - skipped);
    }
    if (skipped > 0) records.bytes.copyWithin(records.length, records.length + skipped, at);
    records.length = at - skipped;
  }

  /** The batches are gathered behind the records, since a copy within one array is the quickest. */
  #drain(batchBytes: number, take: (batch: Buffer) => void): void {
    const start = this.records.length;
    let view = this.#view(start + batchBytes);
    let { bytes } = this.records;
    let end = start;
    const order = this.#sorter.drain();
    for (let index = 0; index < order.length; index++) {
      const at = order[index];
      const size = 4 + view.getInt32(at, true);
      if (end + size > start + batchBytes) {
        if (end > start) take(bytes.subarray(start, end));
        end = start;
        view = this.#view(start + size);
        bytes = this.records.bytes;
      }
      bytes.copyWithin(end, at, at + size);
      end += size;
    }
    if (end > start) take(bytes.subarray(start, end));
    this.records.length = 0;
  }

  #view(size: number): DataView {
    return new DataView(this.records.reserve(size - this.records.length).buffer);
  }
}

/** A cut as one run sees it. Keys are whole numbers. */
interface Cut {
  readonly isInRun: boolean;
  /** The run's first mark that is not before the cut. */
  readonly nextMark: number;
  /** For a cut in another run: the records of this one are after it from this key on. */
  readonly leastKey: number;
}

function cutIn({ keys, firstMarks, cuts }: Slices, slice: number, run: number): Cut {
  let low = firstMarks[run];
  let high = firstMarks[run + 1];
  if (slice === cuts.length) return { isInRun: false, nextMark: high, leastKey: Infinity };
  const cut = cuts[slice];
  if (cut >= low && cut < high) return { isInRun: true, nextMark: cut, leastKey: keys[cut] };
  const leastKey = cut < low ? keys[cut] : keys[cut] + 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keys[middle] < leastKey) low = middle + 1;
    else high = middle;
  }
  return { isInRun: false, nextMark: low, leastKey };
}
