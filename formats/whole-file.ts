import { statSync } from 'node:fs';
import { decompressed } from './decompress.js';
import { readingError } from './text-decoding.js';

const MOST_BYTES = 1 << 29;

/** All of a binary file, unpacked if it is gzip or bzip2. */
export async function readWhole(path: string): Promise<Buffer> {
  let [bytes, size] = [Buffer.allocUnsafe(0), 0];
  try {
    for await (const chunk of decompressed(path)) {
      if (size + chunk.length > MOST_BYTES) throw new Error(`it is larger than the limit of ${MOST_BYTES} bytes`);
      if (size + chunk.length > bytes.length)
        bytes = Buffer.concat([bytes], Math.max(statSync(path).size, 2 * size + chunk.length));
      size += chunk.copy(bytes, size);
    }
  } catch (error) {
    throw readingError(path, undefined, error);
  }
  return bytes.subarray(0, size);
}
