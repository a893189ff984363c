import { dirname } from 'node:path';
import { ByteBuffer } from '../byte-buffer.js';
import { RECORD_HEADER_BYTES, RecordFile, type RecordCursor } from './record-file.js';
import { KeySorter } from '../sorting/key-sorter.js';

const RUN_BYTES = 1 << 25;

/** The record is `bytes[start..end)`, with its header before it, as `RecordFile` takes it. */
export type RecordListener = (bytes: Buffer, start: number, end: number, key: number) => void;

/** Sorts byte records by a number, keeping equal ones in their order. What outgrows memory goes to sorted runs on disk. */
export class RecordSorter {
  readonly #held = new ByteBuffer(1 << 16);
  #view = new DataView(this.#held.bytes.buffer);
  readonly #sorter = new KeySorter();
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
    this.#sorter.add(key, held.length);
    held.length += RECORD_HEADER_BYTES;
    return held;
  }

  drain(listener: RecordListener): void {
    if (!this.#file) return this.#inOrder(listener);
    this.#spill();
    const file = this.#file;
    const bounds = this.#bounds;
    const runs = bounds.slice(1).map((end, run) => file.cursor(bounds[run], end));
    merge(
      runs.filter((run) => run.next()),
      listener,
    );
  }

  #inOrder(listener: RecordListener): void {
    const view = this.#view;
    const { bytes } = this.#held;
    const order = this.#sorter.drain();
    for (let index = 0; index < order.length; index++) {
      const at = order[index];
      const start = at + RECORD_HEADER_BYTES;
      listener(bytes, start, start + view.getInt32(at + 8, true), view.getFloat64(at, true));
    }
  }

  #spill(): void {
    const file = (this.#file ??= new RecordFile(this.folder));
    this.#inOrder((bytes, start, end) => file.append(bytes, start, end));
    this.#bounds.push(file.size);
    this.#held.length = 0;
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
