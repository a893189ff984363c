// Byte records that wait on disk. Before each are its key, as a double, and its length in four bytes.
import { ByteBuffer } from '../byte-buffer.js';
import { ScratchFile } from '../scratch-file.js';

export const RECORD_HEADER_BYTES = 12;
const [WRITE_BYTES, READ_BYTES] = [1 << 20, 1 << 17];

export class RecordFile {
  readonly #file: ScratchFile;
  readonly #waiting = new ByteBuffer(2 * WRITE_BYTES);

  constructor(folder: string) {
    this.#file = new ScratchFile(folder);
  }

  /** Where the next record goes. */
  get size(): number {
    return this.#file.size + this.#waiting.length;
  }

  /** The record is `bytes[start..end)`, and its header lies before it. */
  append(bytes: Buffer, start: number, end: number): void {
    this.#waiting.span(bytes, start - RECORD_HEADER_BYTES, end);
    if (this.#waiting.length >= WRITE_BYTES) this.#flush();
  }

  cursor(from: number, to: number): RecordCursor {
    this.#flush();
    return new RecordCursor(this.#file, from, to);
  }

  close(): void {
    this.#file.close();
  }

  #flush(): void {
    this.#file.append(this.#waiting.view());
    this.#waiting.length = 0;
  }
}

export class RecordCursor {
  /** The current record is `bytes[start..end)`. `view` is of the same memory. */
  bytes = Buffer.allocUnsafeSlow(READ_BYTES);
  view = new DataView(this.bytes.buffer);
  start = 0;
  end = 0;
  key = 0;
  /** `bytes[0..held)` is the file from `base`. */
  #held = 0;

  constructor(
    private readonly file: ScratchFile,
    private base: number,
    private to: number,
  ) {}

  /** Of the current record, for `seek`. */
  get offset(): number {
    return this.base + this.start - RECORD_HEADER_BYTES;
  }

  /** The next records are those between these offsets. */
  seek(from: number, to = this.to): void {
    this.to = to;
    if (from < this.base || from > this.base + this.#held) [this.base, this.#held] = [from, 0];
    this.end = (from - this.base) | 0;
  }

  next(): boolean {
    if (this.base + this.end >= this.to) return false;
    if (this.end + RECORD_HEADER_BYTES > this.#held) this.#read(RECORD_HEADER_BYTES);
    const size = RECORD_HEADER_BYTES + this.view.getInt32(this.end + 8, true);
    if (this.end + size > this.#held) this.#read(size);
    this.key = this.view.getFloat64(this.end, true);
    this.start = this.end + RECORD_HEADER_BYTES;
    this.end += size;
    return true;
  }

  /** Holds at least this many bytes after the current record. */
  #read(least: number): void {
    if (least > this.bytes.length) {
      this.bytes = Buffer.allocUnsafeSlow(2 * least);
      this.view = new DataView(this.bytes.buffer);
    }
    this.base += this.end;
    this.end = 0;
    this.#held = Math.min(this.bytes.length, this.to - this.base) | 0;
    this.file.read(this.bytes.subarray(0, this.#held), this.base);
  }
}
