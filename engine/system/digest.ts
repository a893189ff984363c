import { createHash, type Hash } from 'node:crypto';
import { closeSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';

const readAsync = promisify(read);
const spareChunks: Buffer[] = [];
const head = Buffer.allocUnsafeSlow(1 << 16);

/** The first 128 bits of SHA-256: a prefix of what `sha256sum` prints. */
function finish(hash: Hash): string {
  return hash.digest().toString('hex', 0, 16);
}

/** A small file is done at once. A large one leaves the event loop free between chunks. */
export async function digestFile(path: string): Promise<string> {
  const descriptor = openSync(path, 'r');
  try {
    const hash = createHash('sha256');
    for (let total = 0; total < head.length;) {
      const count = readSync(descriptor, head, 0, head.length, null);
      if (count === 0) return finish(hash);
      hash.update(head.subarray(0, count));
      total += count;
    }
    const chunk = spareChunks.pop() ?? Buffer.allocUnsafeSlow(1 << 20);
    for (;;) {
      const { bytesRead } = await readAsync(descriptor, chunk, 0, chunk.length, null);
      if (bytesRead === 0) break;
      hash.update(chunk.subarray(0, bytesRead));
    }
    spareChunks.push(chunk);
    return finish(hash);
  } finally {
    closeSync(descriptor);
  }
}
