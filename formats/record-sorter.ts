import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { ByteBuffer } from './byte-buffer.js';

/** Before each record: its key as a double, and its length in four bytes. */
const HEADER_BYTES = 12;
const RUN_BYTES = 1 << 26;
const READ_BYTES = 1 << 16;

export type RecordListener = (bytes: Buffer, start: number, end: number) => void;

/** Sorts byte records by a number, keeping equal ones in their order. What outgrows memory goes to sorted runs on disk. */
export class RecordSorter {
  readonly #held = new ByteBuffer(1 << 16);
  readonly #runs: string[] = [];
  #keys: number[] = [];
  #starts: number[] = [];

  private constructor(
    private readonly stem: string,
    private readonly runBytes: number,
  ) {}

  /** Runs are named after `path`, and are gone when `use` ends. */
  static async beside(path: string, use: (sorter: RecordSorter) => Promise<void>, runBytes = RUN_BYTES): Promise<void> {
    const sorter = new RecordSorter(path, runBytes);
    try {
      await use(sorter);
    } finally {
      for (const run of sorter.#runs) rmSync(run, { force: true });
    }
  }

  add(key: number, bytes: Uint8Array, start: number, end: number): void {
    const held = this.#held;
    this.#keys.push(key);
    this.#starts.push(held.length);
    held.length = held.reserve(HEADER_BYTES).writeDoubleLE(key, held.length);
    held.integer(end - start, 4);
    held.span(bytes, start, end);
    if (held.length >= this.runBytes) this.#spill();
  }

  drain(listener: RecordListener): void {
    if (this.#runs.length === 0)
      return this.#inOrder((bytes, start, end) => listener(bytes, start + HEADER_BYTES, end));
    this.#spill();
    const readers = this.#runs.map((path, run) => new RunReader(path, run));
    try {
      // The next record's run is last. Runs are few, so keeping them in order by insertion is as quick as a heap.
      const queue = readers.filter((reader) => reader.next()).sort((a, b) => (a.precedes(b) ? 1 : -1));
      while (queue.length > 0) {
        let place = queue.length - 1;
        const reader = queue[place];
        listener(reader.bytes, reader.start, reader.end);
        if (!reader.next()) queue.pop();
        else
          for (; place > 0 && queue[place - 1].precedes(reader); place--)
            [queue[place], queue[place - 1]] = [queue[place - 1], reader];
      }
    } finally {
      for (const reader of readers) reader.close();
    }
  }

  #inOrder(listener: RecordListener): void {
    const [keys, starts, { bytes, length }] = [this.#keys, this.#starts, this.#held];
    const order = Uint32Array.from(keys.keys()).sort((a, b) =>
      keys[a] === keys[b] ? a - b : keys[a] < keys[b] ? -1 : 1,
    );
    for (const record of order) listener(bytes, starts[record], starts[record + 1] ?? length);
  }

  #spill(): void {
    const sorted = new ByteBuffer(this.#held.length);
    this.#inOrder((bytes, start, end) => sorted.span(bytes, start, end));
    this.#runs.push(`${this.stem}.run${this.#runs.length}`);
    writeFileSync(this.#runs.at(-1)!, sorted.view());
    [this.#held.length, this.#keys, this.#starts] = [0, [], []];
  }
}

class RunReader {
  bytes = Buffer.alloc(0);
  start = 0;
  end = 0;
  #key = 0;
  readonly #descriptor: number;

  constructor(
    path: string,
    private readonly run: number,
  ) {
    this.#descriptor = openSync(path, 'r');
  }

  precedes(other: RunReader): boolean {
    return this.#key === other.#key ? this.run < other.run : this.#key < other.#key;
  }

  next(): boolean {
    if (!this.#have(HEADER_BYTES)) return false;
    const length = this.bytes.readUInt32LE(this.end + 8);
    if (!this.#have(HEADER_BYTES + length)) throw new Error('a sorted run on disk is truncated');
    this.#key = this.bytes.readDoubleLE(this.end);
    this.start = this.end + HEADER_BYTES;
    this.end = this.start + length;
    return true;
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  /** Whether this many bytes follow the current record, reading more if need be. */
  #have(count: number): boolean {
    if (this.bytes.length - this.end >= count) return true;
    const more = Buffer.allocUnsafe(count + READ_BYTES);
    const kept = this.bytes.copy(more, 0, this.end);
    this.bytes = more.subarray(0, kept + readSync(this.#descriptor, more, kept, more.length - kept, null));
    this.end = 0;
    return this.bytes.length >= count;
  }
}
