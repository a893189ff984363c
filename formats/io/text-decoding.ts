import { decompressed } from './decompress.js';
import { InputError } from './input-error.js';

const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];
const NO_BREAK_SPACE = Buffer.from('\u00a0');

/**
 * A text file as UTF-8 chunks, whatever its compression, byte-order mark, UTF-16 form or old Mac line ends. The
 * no-break spaces that pasting from a web page leaves become plain ones.
 */
export async function* textChunks(path: string): AsyncGenerator<Buffer> {
  let begun: Buffer | undefined;
  for await (const added of normalised(decompressed(path))) {
    let chunk = begun ? Buffer.concat([begun, added]) : added;
    begun = chunk.at(-1) === NO_BREAK_SPACE[0] ? NO_BREAK_SPACE.subarray(0, 1) : undefined;
    if (begun) chunk = chunk.subarray(0, -1);
    yield chunk.includes(NO_BREAK_SPACE)
      ? Buffer.from(chunk.toString('latin1').replaceAll('\xc2\xa0', ' '), 'latin1')
      : chunk;
  }
  if (begun) yield begun;
}

async function* normalised(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let isFirst = true;
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let hasLineFeeds: boolean | undefined;
  for await (let chunk of chunks) {
    if (isFirst) {
      const encoding = wideEncoding(chunk);
      if (encoding) decoder = new TextDecoder(encoding);
      else if (chunk.toString('hex', 0, 3) === 'efbbbf') chunk = chunk.subarray(3);
      isFirst = false;
    }
    if (decoder) chunk = Buffer.from(decoder.decode(chunk, { stream: true }));
    if (hasLineFeeds === undefined && chunk.includes(LINE_FEED)) hasLineFeeds = true;
    else if (hasLineFeeds === undefined && chunk.subarray(0, -1).includes(CARRIAGE_RETURN)) hasLineFeeds = false;
    if (hasLineFeeds === false) {
      for (let at = chunk.indexOf(CARRIAGE_RETURN); at >= 0; at = chunk.indexOf(CARRIAGE_RETURN, at))
        chunk[at] = LINE_FEED;
    }
    yield chunk;
  }
}

/** By its mark, or by the zero bytes of two ASCII characters. */
export function wideEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') throw new Error('this is UTF-32 text; save it as UTF-8');
  if (/^(fffe|((?!00)..00){2})/.test(start)) return 'utf-16le';
  return /^(feff|(00(?!00)..){2})/.test(start) ? 'utf-16be' : undefined;
}

/** The whole of a small file, or of a stream that stands for one. Bytes that are no UTF-8 are read as Windows-1252. */
export async function readSmallText(path: string, mostBytes: number, stream?: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of normalised(stream ?? decompressed(path))) {
      if ((size += chunk.length) > mostBytes) throw new Error(`it is larger than the limit of ${mostBytes} bytes`);
      chunks.push(Buffer.from(chunk));
    }
  } catch (error) {
    throw readingError(path, undefined, error);
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.includes(0)) throw new InputError(path, undefined, 'this is not a text file');
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Latin-1, and the quotes and dashes that Windows adds to it.
    const punctuation = (character: string): string => '‘’“”•–—'[character.charCodeAt(0) - 0x91];
    return bytes.toString('latin1').replace(/[\x91-\x97]/g, punctuation);
  }
}

export function readingError(path: string, line: number | undefined, error: unknown): InputError {
  const causes: Record<string, string> = {
    ENOENT: 'no such file',
    EISDIR: 'this is a folder, not a file',
    EACCES: 'permission denied',
  };
  const { code = '', message } = error as { code?: string; message: string };
  return code in causes ? new InputError(path, undefined, causes[code]) : new InputError(path, line, message);
}
