import { dirname } from 'node:path';
import { ByteBuffer } from './byte-buffer.js';
import { RECORD_HEADER_BYTES, RecordFile, type RecordCursor } from './record-file.js';

const RUN_BYTES = 1 << 25;
const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

/** The record is `bytes[start..end)`, with its header before it, as `RecordFile` takes it. */
export type RecordListener = (bytes: Buffer, start: number, end: number, key: number) => void;

/** Sorts byte records by a number, keeping equal ones in their order. What outgrows memory goes to sorted runs on disk. */
export class RecordSorter {
  readonly #held = new ByteBuffer(1 << 16);
  #view = new DataView(this.#held.bytes.buffer);
  #count = 0;
  #file: RecordFile | undefined;
  /** Where each run starts in the file, and where the last ends. */
  readonly #bounds = [0];

  private constructor(
    private readonly folder: string,
    private readonly runBytes: number,
  ) {}

  /** Runs go to `folder`, and are gone when `use` ends. */
  static async inFolder(
    folder: string,
    use: (sorter: RecordSorter) => Promise<void>,
    runBytes = RUN_BYTES,
  ): Promise<void> {
    const sorter = new RecordSorter(folder, runBytes);
    try {
      await use(sorter);
    } finally {
      sorter.#file?.close();
    }
  }

  static beside(path: string, use: (sorter: RecordSorter) => Promise<void>, runBytes?: number): Promise<void> {
    return RecordSorter.inFolder(dirname(path), use, runBytes);
  }

  /** How many runs are on disk. */
  get runs(): number {
    return this.#bounds.length - 1;
  }

  add(key: number, bytes: Uint8Array, start: number, end: number): void {
    this.begin(key, end - start).span(bytes, start, end);
  }

  /** Adds a record in pieces: exactly `length` bytes must be appended to the buffer. */
  begin(key: number, length: number): ByteBuffer {
    const held = this.#held;
    if (held.length >= this.runBytes) this.#spill();
    const size = held.bytes.length;
    if (held.reserve(RECORD_HEADER_BYTES + length).length !== size) this.#view = new DataView(held.bytes.buffer);
    // The sum makes -0 a plain zero.
    this.#view.setFloat64(held.length, key + 0, true);
    this.#view.setInt32(held.length + 8, length, true);
    held.length += RECORD_HEADER_BYTES;
    this.#count++;
    return held;
  }

  drain(listener: RecordListener): void {
    if (!this.#file) return this.#inOrder(listener);
    this.#spill();
    const [file, bounds] = [this.#file, this.#bounds];
    const runs = bounds.slice(1).map((end, run) => file.cursor(bounds[run], end));
    merge(
      runs.filter((run) => run.next()),
      listener,
    );
  }

  #inOrder(listener: RecordListener): void {
    const [view, { bytes }] = [this.#view, this.#held];
    const entries = sortedEntries(view, this.#count);
    for (let entry = 2; entry < entries.length; entry += 3) {
      const at = entries[entry];
      const start = at + RECORD_HEADER_BYTES;
      listener(bytes, start, start + view.getInt32(at + 8, true), view.getFloat64(at, true));
    }
  }

  #spill(): void {
    const file = (this.#file ??= new RecordFile(this.folder));
    this.#inOrder((bytes, start, end) => file.append(bytes, start, end));
    this.#bounds.push(file.size);
    this.#held.length = this.#count = 0;
  }
}

/** Three numbers for each record: the low and high words of its key, changed to sort as unsigned, and its offset. */
function sortedEntries(records: DataView, count: number): Int32Array {
  let [entries, spare] = [new Int32Array(3 * count), new Int32Array(3 * count)];
  const varying = new Int32Array(2);
  for (let entry = 0, at = 0; entry < entries.length; entry += 3) {
    const high = records.getInt32(at + 4, true);
    varying[0] |= (entries[entry] = records.getInt32(at, true) ^ (high >> 31)) ^ entries[0];
    varying[1] |= (entries[entry + 1] = high ^ ((high >> 31) | (1 << 31))) ^ entries[1];
    entries[entry + 2] = at;
    at += RECORD_HEADER_BYTES + records.getInt32(at + 8, true);
  }
  for (let word = 0; word < 2; word++) {
    for (let bits = varying[word]; bits !== 0;) {
      const shift = 31 - Math.clz32(bits & -bits);
      radixPass(entries, spare, word, shift);
      [entries, spare] = [spare, entries];
      bits &= ~(DIGIT_MASK << shift);
    }
  }
  return entries;
}

function radixPass(from: Int32Array, to: Int32Array, word: number, shift: number): void {
  const next = new Int32Array(DIGIT_MASK + 2);
  for (let entry = word; entry < from.length; entry += 3) next[((from[entry] >>> shift) & DIGIT_MASK) + 1] += 3;
  for (let digit = 1; digit <= DIGIT_MASK; digit++) next[digit] += next[digit - 1];
  for (let entry = 0; entry < from.length; entry += 3) {
    const digit = (from[entry + word] >>> shift) & DIGIT_MASK;
    const place = next[digit];
    next[digit] = place + 3;
    to[place] = from[entry];
    to[place + 1] = from[entry + 1];
    to[place + 2] = from[entry + 2];
  }
}

/** Each run is at its first record. Of equal keys, the earlier run's goes first. */
function merge(runs: readonly RecordCursor[], listener: RecordListener): void {
  const keys = Float64Array.from(runs, ({ key }) => key);
  const precedes = (a: number, b: number): boolean => keys[a] < keys[b] || (keys[a] === keys[b] && a < b);
  const heap = Int32Array.from(runs.keys()).sort((a, b) => (precedes(a, b) ? -1 : 1));
  for (let size = heap.length; size > 0;) {
    let top = heap[0];
    const run = runs[top];
    listener(run.bytes, run.start, run.end, run.key);
    if (run.next()) keys[top] = run.key;
    else top = heap[--size];
    let place = 0;
    for (let child = 1; child < size; place = child, child = 2 * child + 1) {
      if (child + 1 < size && precedes(heap[child + 1], heap[child])) child++;
      if (precedes(top, heap[child])) break;
      heap[place] = heap[child];
    }
    heap[place] = top;
  }
}
