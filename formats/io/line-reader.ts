import { InputError } from './input-error.js';
import { readingError, textChunks } from './text-decoding.js';

/** An unwrapped chromosome is one line, so genomes are not read through this class. */
export const MOST_LINE_BYTES = 1 << 20;

/**
 * Reads a text file line by line without making a string or an object for each. Blank lines are skipped.
 *
 *     while (lines.next() || (await lines.more())) use(lines.bytes, lines.start, lines.end);
 */
export class LineReader {
  /** The current line is `bytes[start..end)`, without its ending or trailing spaces. */
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** Counted from 1. */
  number = 0;
  /** True on a last line that has no newline, which may mean that the file was cut off. */
  isUnterminated = false;
  /** Awaited before each read from the file, so that a slow consumer can hold the reader back. */
  beforeReading: (() => Promise<void>) | undefined;
  /** Tabs at the end of a line go like spaces, for formats whose last column is never empty. */
  trimsTabs = false;
  #next = 0;
  /** The rest of a chunk, while `bytes` is the line that began in the chunk before. */
  #waiting: Buffer | undefined;
  readonly #chunks: AsyncGenerator<Buffer>;

  private constructor(readonly path: string) {
    this.#chunks = textChunks(path);
  }

  /** Opens files for the length of `use`. */
  static async over<Result>(
    paths: readonly string[],
    use: (...readers: LineReader[]) => Promise<Result>,
  ): Promise<Result> {
    const readers = paths.map((path) => new LineReader(path));
    try {
      return await use(...readers);
    } finally {
      for (const reader of readers) await reader.#chunks.return(undefined);
    }
  }

  /** Moves to the next line if it is already in memory. */
  next(): boolean {
    const { bytes } = this;
    for (;;) {
      const start = this.#next;
      let end = bytes.indexOf(10, start);
      if (end < 0) return false;
      this.#next = end + 1;
      this.number++;
      while (end > start && bytes[end - 1] <= 32 && this.#isTrimmed(bytes[end - 1])) end--;
      if (end === start || (bytes[start] === 9 && isBlank(bytes, start, end))) continue;
      this.start = start;
      this.end = end;
      return true;
    }
  }

  #isTrimmed(byte: number): boolean {
    return byte === 13 || byte === 32 || (byte === 9 && this.trimsTabs);
  }

  /** Reads on, and moves to the next line. False at the end of the file. */
  async more(): Promise<boolean> {
    while (!this.next()) {
      if (this.#waiting) [this.bytes, this.#waiting] = [this.#waiting, undefined];
      else if (!(await this.#readChunk())) return false;
      this.#next = 0;
    }
    return true;
  }

  async #readChunk(): Promise<boolean> {
    const begun = Buffer.from(this.bytes.subarray(this.#next));
    if (begun.length > MOST_LINE_BYTES)
      throw new InputError(this.path, this.number + 1, `the line is longer than ${MOST_LINE_BYTES} bytes`);
    await this.beforeReading?.();
    const chunk = await this.#chunks.next().catch((error) => {
      throw readingError(this.path, this.number + 1, error);
    });
    if (chunk.done && begun.length === 0) {
      [this.bytes, this.#next] = [begun, 0];
      return false;
    }
    this.isUnterminated = chunk.done === true;
    const added = chunk.done ? Buffer.from('\n') : chunk.value;
    const lineEnd = added.indexOf(10) + 1 || added.length;
    this.bytes = Buffer.concat([begun, added.subarray(0, lineEnd)]);
    if (lineEnd < added.length) this.#waiting = added.subarray(lineEnd);
    return true;
  }

  /** Where in `bytes` the next line starts. */
  get nextStart(): number {
    return this.#next;
  }

  /** Moves past so many lines, which the caller has read from `bytes` by itself. */
  skipTo(start: number, lines: number): void {
    this.#next = start;
    this.number += lines;
  }

  /** Makes the current line the next one again. */
  unread(): void {
    this.#next = this.start;
    this.number--;
  }

  text(): string {
    return this.bytes.toString('utf8', this.start, this.end);
  }

  /** A fault on the current line. */
  error(reason: string): InputError {
    return new InputError(
      this.path,
      this.number,
      this.isUnterminated ? `${reason}; the file seems to be truncated` : reason,
    );
  }

  /** For a file that has ended, though the one that it must match line for line goes on. */
  endedBefore(other: { readonly path: string }): InputError {
    return new InputError(this.path, this.number + 1, `the file ends here, but ${other.path} has more clusters`);
  }
}

function isBlank(bytes: Buffer, start: number, end: number): boolean {
  while (start < end && bytes[start] <= 32) start++;
  return start === end;
}
