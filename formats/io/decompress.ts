import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { MessageChannel } from 'node:worker_threads';
import { constants, createGunzip, gunzipSync } from 'node:zlib';

const CHUNK_BYTES = 1 << 18;
const OTHER_ARCHIVES: readonly (readonly [magic: string, name: string])[] = [
  ['504b0304', 'zip'],
  ['fd377a58', 'xz'],
  ['28b52ffd', 'zstd'],
];

/**
 * A file's bytes in chunks, unpacked if its content is gzip or bzip2. A chunk is valid only until the next is asked for.
 * A damaged stream throws a plain `Error`.
 */
export async function* decompressed(path: string): AsyncGenerator<Buffer> {
  const file = openSync(path, 'r');
  let isOpen = true;
  try {
    // Blocking reads: the caller is a worker thread that has nothing else to do.
    const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    const read = (): Buffer => buffer.subarray(0, isOpen ? readSync(file, buffer, 0, CHUNK_BYTES, null) : 0);
    const first = read();
    const chunks = function* (isKept = true): Generator<Buffer> {
      for (let chunk = first; chunk.length > 0; chunk = read()) yield isKept ? Buffer.from(chunk) : chunk;
    };
    const magic = first.toString('hex', 0, 4);
    const other = OTHER_ARCHIVES.find(([start]) => start === magic);
    if (
      magic === 'd0cf11e0' ||
      (other?.[1] === 'zip' && /\[Content_Types\]|xl\/work|opendocument/.test(first.toString('latin1')))
    )
      throw new Error("this is a spreadsheet's or a word processor's own file; save it as CSV or plain text");
    if (other) throw new Error(`this is a ${other[1]} file; unpack it, or use gzip or bzip2`);
    if (magic.startsWith('1f8b')) yield* checked('gzip', gunzip(chunks()));
    else if (/^425a683[1-9]/.test(magic)) yield* checked('bzip2', bunzip2(chunks()));
    else yield* chunks(false);
  } finally {
    // A decompressor may still ask for more, by when the number could be another file's.
    isOpen = false;
    closeSync(file);
  }
}

/** What the first `size` bytes of a file hold, unpacked if they are gzip. Empty for a pipe, a folder or a fault. */
export function headOf(path: string, size: number): Buffer {
  try {
    if (!statSync(path).isFile()) return Buffer.of();
    const buffer = Buffer.alloc(size);
    const file = openSync(path, 'r');
    try {
      const stored = buffer.subarray(0, readSync(file, buffer));
      return stored[0] === 0x1f ? gunzipSync(stored, { finishFlush: constants.Z_SYNC_FLUSH }) : stored;
    } finally {
      closeSync(file);
    }
  } catch {
    return Buffer.of();
  }
}

export function isCompressed(start: Buffer): boolean {
  return /^(1f8b|425a683[1-9])/.test(start.toString('hex', 0, 4));
}

export function withoutCompressionSuffix(name: string): string {
  return name.replace(/\.(gz|bz2)$/i, '');
}

/**
 * Zlib puts each chunk in new memory. Left to the collector, that sets off a full collection for every 60 MB. Memory
 * that is sent to a closed port is freed at once.
 */
async function* gunzip(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const { port1: closed } = new MessageChannel();
  closed.close();
  const unpacked = createGunzip({ chunkSize: CHUNK_BYTES });
  // A failure reaches the reader through the iteration.
  pipeline(Readable.from(chunks, { objectMode: false }), unpacked, () => {});
  for await (const chunk of unpacked as AsyncIterable<Buffer<ArrayBuffer>>) {
    yield chunk;
    // Zlib goes on writing to its memory until that is full.
    if (chunk.byteOffset + chunk.length === CHUNK_BYTES && chunk.buffer.byteLength === CHUNK_BYTES)
      closed.postMessage(undefined, [chunk.buffer]);
  }
}

async function* checked(format: string, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* chunks;
  } catch (error) {
    if ((error as { syscall?: string }).syscall) throw error;
    throw new Error(`the ${format} data is truncated or damaged (${(error as Error).message})`, { cause: error });
  }
}

/** The system's bzip2 is several times faster than JavaScript, so it is used where there is one. */
async function* bunzip2(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const { execa } = await import('execa');
  const child = execa('bzip2', ['-dc'], { buffer: false, reject: false, stderr: 'ignore' });
  if (child.pid === undefined) {
    await child;
    yield* bunzip2InJavaScript(chunks);
    return;
  }
  try {
    pipeline(Readable.from(chunks, { objectMode: false }), child.stdin, () => {});
    yield* child.stdout as AsyncIterable<Buffer>;
    const { exitCode } = await child;
    if (exitCode !== 0) throw new Error(`bzip2 exited with status ${exitCode}`);
  } finally {
    child.kill();
  }
}

export async function* bunzip2InJavaScript(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const { default: createDecoder } = await import('unbzip2-stream');
  // An old-style stream: it decodes within `write` and `end`, and cannot be iterated.
  const decoder = createDecoder();
  const decoded: Buffer[] = [];
  let failure: Error | undefined;
  decoder.on('data', (chunk: Buffer) => decoded.push(chunk)).on('error', (error: Error) => (failure ??= error));
  for (const chunk of chunks) {
    decoder.write(chunk);
    if (failure) throw failure;
    yield* decoded.splice(0);
  }
  decoder.end();
  if (failure) throw failure;
  yield* decoded;
}
