// ZTR, the record inside an SRF archive: a mark, then chunks of a 4-letter type, metadata and data, the last two each
// after a big-endian length. The data's first byte names an encoding; undoing it gives another such byte, until 0.
import { inflateSync } from 'node:zlib';
import { CodeSet } from './ztr-huffman.js';

export const ZTR_MARK = Buffer.from('ae5a54520d0a1a0a0102', 'hex');
const ENCODING = { raw: 0, zlib: 2, repeatedWords: 4, huffman: 77, interleavedScores: 79 } as const;
const MOST_ENCODINGS = 8;
const MOST_DECODED_BYTES = 1 << 20;

export interface Chunk {
  readonly type: string;
  /** Keys and values, each ended by a zero. */
  readonly metadata: Buffer;
  readonly data: Buffer;
}

/** Adds the whole chunks to the list, and gives what is left over. */
export function splitChunks(bytes: Buffer, chunks: Chunk[]): Buffer {
  let at = 0;
  while (at + 12 <= bytes.length) {
    const metadataEnd = at + 8 + bytes.readUInt32BE(at + 4);
    const end = metadataEnd + 4 > bytes.length ? Infinity : metadataEnd + 4 + bytes.readUInt32BE(metadataEnd);
    if (end > bytes.length) break;
    chunks.push({
      type: String.fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]),
      metadata: bytes.subarray(at + 8, metadataEnd),
      data: bytes.subarray(metadataEnd + 4, end),
    });
    at = end;
  }
  return bytes.subarray(at);
}

/** The Huffman codes that `HUFF` chunks define, by number. */
export function codeSetsOf(chunks: readonly Chunk[]): Map<number, CodeSet> {
  const stored = chunks.filter(({ type }) => type === 'HUFF').map((chunk) => decode(chunk, new Map()));
  return new Map(stored.map((data) => [data[0], new CodeSet(data.subarray(1))]));
}

/** A chunk's plain data. It knows the encodings that short-read archives use for bases and scores. */
export function decode({ type, data: stored }: Chunk, codeSets: ReadonlyMap<number, CodeSet>): Uint8Array {
  let data: Uint8Array = stored;
  for (let depth = 0; depth < MOST_ENCODINGS && data.length > 0 && data.length <= MOST_DECODED_BYTES; depth++) {
    switch (data[0]) {
      case ENCODING.raw:
        return data.subarray(1);
      case ENCODING.zlib:
        data = inflateSync(data.subarray(5), { maxOutputLength: MOST_DECODED_BYTES });
        break;
      case ENCODING.repeatedWords:
        data = expandWords(data);
        break;
      case ENCODING.interleavedScores:
        data = calledScoresFirst(data);
        break;
      case ENCODING.huffman: {
        const codes = data[1] === 0 ? new CodeSet(data.subarray(2)) : codeSets.get(data[1]);
        if (!codes) throw new Error(`its ${type} chunk needs Huffman table ${data[1]}, which the archive lacks`);
        data = codes.decode(data.subarray(2), data[1] === 0);
        break;
      }
      default:
        throw new Error(`its ${type} chunk has ZTR encoding ${data[0]}, which gerald cannot read; try srf2fastq`);
    }
  }
  throw new Error(`its ${type} chunk is damaged`);
}

/** Words of a stated size. After two equal ones comes a word whose first byte counts further copies. */
function expandWords(data: Uint8Array): Uint8Array {
  const size = data[1];
  if (!(size >= 2) || data.length % size !== 0) throw new Error('run-length data are damaged');
  const expanded: number[] = [];
  let previous = -1;
  for (let word = size; word < data.length && expanded.length <= MOST_DECODED_BYTES;) {
    let isRepeat = previous >= 0;
    for (let byte = 0; isRepeat && byte < size; byte++) isRepeat = data[previous + byte] === data[word + byte];
    for (let copies = isRepeat ? 1 + data[word + size] : 1; copies > 0; copies--)
      for (let byte = 0; byte < size; byte++) expanded.push(data[word + byte]);
    previous = isRepeat ? -1 : word;
    word += isRepeat ? 2 * size : size;
  }
  return Buffer.from(expanded);
}

/** From four scores for each cycle, after a word of padding, to all the called bases' and then the others. */
function calledScoresFirst(data: Uint8Array): Uint8Array {
  const cycles = data.length / 4 - 1;
  if (!Number.isInteger(cycles)) throw new Error('interleaved scores are damaged');
  const scores = Buffer.allocUnsafe(1 + 4 * cycles);
  scores[0] = ENCODING.raw;
  for (let cycle = 0; cycle < cycles; cycle++) {
    scores[1 + cycle] = data[4 + 4 * cycle];
    for (let other = 1; other < 4; other++) scores[cycles + 3 * cycle + other] = data[4 + 4 * cycle + other];
  }
  return scores;
}
