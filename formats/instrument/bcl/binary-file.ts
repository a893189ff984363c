// Reading parts of the instrument's binary files. Every fault names its file.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../io/input-error.js';
import { readingError } from '../../io/text-decoding.js';

export const MOST_TILE_CLUSTERS = 30_000_000;
export const MOST_LANE_TILES = 10_000;

export class BinaryFile {
  readonly size: number;
  /** Changes whenever the file does. */
  readonly stamp: string;

  private constructor(
    readonly path: string,
    private readonly descriptor: number,
  ) {
    const { size, ctimeMs } = fstatSync(descriptor);
    this.size = size;
    this.stamp = `${size} ${ctimeMs}`;
  }

  static over<Result>(path: string, use: (file: BinaryFile) => Result): Result {
    let descriptor: number | undefined;
    try {
      return use(new BinaryFile(path, (descriptor = openSync(path, 'r'))));
    } catch (error) {
      throw (error as NodeJS.ErrnoException).syscall ? readingError(path, undefined, error) : error;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  /** The bytes have memory of their own, so typed arrays can be laid over them. */
  read(start: number, length: number): Buffer {
    if (start + length > this.size) throw this.truncated(start + length);
    const bytes = Buffer.allocUnsafeSlow(length);
    for (let done = 0; done < length;) {
      const count = readSync(this.descriptor, bytes, done, length - done, start + done);
      if (count === 0) throw this.truncated(start + length);
      done += count;
    }
    return bytes;
  }

  get isGzip(): boolean {
    return (
      this.size >= 18 &&
      this.read(0, 4)
        .toString('hex')
        .search(/^1f8b08[01]/) === 0
    );
  }

  /** Unpacks gzip members that must give exactly so many bytes. */
  gunzip(start: number, length: number, expected: number): Buffer {
    if (length > 2 * expected + (1 << 16))
      throw this.error(`${length} bytes of gzip are too many for ${expected} of calls`);
    const packed = this.read(start, length);
    let plain: Buffer;
    try {
      plain = gunzipSync(packed, { chunkSize: expected + 64, maxOutputLength: expected + 1 });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'ERR_BUFFER_TOO_LARGE') throw this.error('it holds more clusters than the filter file');
      throw this.error(code === 'Z_BUF_ERROR' ? 'the file is truncated' : `the file is damaged (${message})`);
    }
    if (plain.length === expected) return plain;
    throw this.error(`it unpacks to ${plain.length} bytes, but the tile's clusters take ${expected}`);
  }

  /** Throws unless the file's own count of clusters is the tile's. */
  checkCount(stated: number, expected: number): void {
    if (stated !== expected) throw this.error(`it has ${stated} clusters, but the tile's other files have ${expected}`);
  }

  truncated(wanted: number): InputError {
    return this.error(`the file is truncated: it has ${this.size} bytes, but needs at least ${wanted}`);
  }

  error(reason: string): InputError {
    return new InputError(this.path, undefined, reason);
  }
}
