import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { decompressed, isCompressed } from './decompress.js';
import { readingError } from './text-decoding.js';

const MOST_BYTES = 1 << 29;

/** All of a binary file, unpacked if it is gzip or bzip2. It goes into `spare` if it fits. */
export async function readWhole(path: string, spare?: ArrayBufferLike): Promise<Buffer> {
  try {
    const stored = readStored(path, spare);
    if (!isCompressed(stored)) return stored;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of decompressed(path)) {
      checkSize((size += chunk.length));
      chunks.push(Buffer.from(chunk));
    }
    // Memory of its own, never the pool's, since the caller may hand it back as a spare.
    const whole = Buffer.allocUnsafeSlow(size);
    chunks.reduce((at, chunk) => at + chunk.copy(whole, at), 0);
    return whole;
  } catch (error) {
    throw readingError(path, undefined, error);
  }
}

/** The same bytes, a chunk at a time. `beforeReading` lets a slow consumer hold the reader back. */
export async function forEachChunk(
  path: string,
  use: (chunk: Buffer) => void,
  beforeReading?: () => Promise<void>,
): Promise<void> {
  const chunks = decompressed(path);
  try {
    for (;;) {
      await beforeReading?.();
      const chunk = await chunks.next().catch((error) => {
        throw readingError(path, undefined, error);
      });
      if (chunk.done) return;
      use(chunk.value);
    }
  } finally {
    await chunks.return(undefined);
  }
}

function readStored(path: string, spare: ArrayBufferLike | undefined): Buffer {
  const file = openSync(path, 'r');
  try {
    const { size } = fstatSync(file);
    checkSize(size);
    const bytes = spare && spare.byteLength >= size ? Buffer.from(spare, 0, size) : Buffer.allocUnsafeSlow(size);
    let done = 0;
    for (let count = 1; count > 0 && done < size; done += count) count = readSync(file, bytes, done, size - done, null);
    return bytes.subarray(0, done);
  } finally {
    closeSync(file);
  }
}

function checkSize(size: number): void {
  if (size > MOST_BYTES) throw new Error(`it is larger than the limit of ${MOST_BYTES} bytes`);
}
