import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { gzipSync, type ZlibOptions } from 'node:zlib';
import { ByteBuffer } from './byte-buffer.js';

const FLUSH_BYTES = 1 << 20;

/** A buffered output file. Gzipped, it is a series of members, which every gzip reader takes as one stream. */
export class FileWriter extends ByteBuffer {
  readonly #descriptor: number;
  #written = 0;

  private constructor(
    path: string,
    private readonly gzip: ZlibOptions | undefined,
  ) {
    super(1 << 14);
    this.#descriptor = openSync(path, 'w');
  }

  /** Creates files for the length of `use`, and flushes them if it succeeds. */
  static async to<Result>(
    paths: readonly string[],
    use: (...writers: FileWriter[]) => Result | Promise<Result>,
    options: { readonly gzip?: ZlibOptions } = {},
  ): Promise<Result> {
    const writers: FileWriter[] = [];
    try {
      for (const path of paths) writers.push(new FileWriter(path, options.gzip));
      const result = await use(...writers);
      for (const writer of writers) writer.#flush();
      return result;
    } finally {
      for (const writer of writers) closeSync(writer.#descriptor);
    }
  }

  endLine(): void {
    this.byte(10);
    this.flushIfFull();
  }

  flushIfFull(): void {
    if (this.length >= FLUSH_BYTES) this.#flush();
  }

  /** Writes a large array straight through. */
  block(array: ArrayBufferView): void {
    this.#flush();
    for (let start = 0; start < array.byteLength; start += 1 << 28) {
      this.#write(new Uint8Array(array.buffer, array.byteOffset + start, Math.min(1 << 28, array.byteLength - start)));
    }
  }

  copyFile(path: string): void {
    const source = openSync(path, 'r');
    try {
      for (let count = 1; count > 0;) {
        this.#flush();
        this.length = count = readSync(source, this.reserve(FLUSH_BYTES), 0, FLUSH_BYTES, null);
      }
    } finally {
      closeSync(source);
    }
  }

  #flush(): void {
    // An empty gzip file still needs one member.
    if (this.length > 0 || this.#written === 0) this.#write(this.view());
    this.length = 0;
  }

  #write(plain: Uint8Array): void {
    const bytes = this.gzip ? gzipSync(plain, { ...this.gzip, chunkSize: 1 << 19 }) : plain;
    for (let done = 0; done < bytes.length;) done += writeSync(this.#descriptor, bytes, done);
    this.#written += bytes.length;
  }
}
