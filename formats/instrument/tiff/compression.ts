// The ways in which a strip or a tile of a TIFF may be packed.
import { inflateSync } from 'node:zlib';
import { TRUNCATED } from './directory.js';

export interface Compression {
  /** Gives up to `size` bytes, which may be `packed` itself. */
  unpack(packed: Uint8Array, size: number): Uint8Array;
  /** The Predictor tag means nothing with the other methods. */
  readonly takesPredictor: boolean;
}

export const UNCOMPRESSED = 1;

const DEFLATE: Compression = { unpack: inflate, takesPredictor: true };
const COMPRESSIONS: Readonly<Record<number, Compression | undefined>> = {
  [UNCOMPRESSED]: { unpack: (packed, size) => packed.subarray(0, size), takesPredictor: false },
  5: { unpack: unpackLzw, takesPredictor: true },
  8: DEFLATE,
  32773: { unpack: unpackBits, takesPredictor: false },
  32946: DEFLATE,
};

const OTHER_COMPRESSIONS: Readonly<Record<number, string | undefined>> = {
  2: 'CCITT',
  3: 'CCITT Group 3',
  4: 'CCITT Group 4',
  6: 'JPEG',
  7: 'JPEG',
  32909: 'PixarLog',
  34661: 'JBIG',
  34676: 'SGILog',
  34677: 'SGILog',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  50000: 'Zstandard',
  50001: 'WebP',
  50002: 'JPEG XL',
};

/** By the value of the Compression tag. */
export function compressionOf(code: number): Compression {
  const compression = COMPRESSIONS[code];
  if (compression) return compression;
  const name = OTHER_COMPRESSIONS[code] ?? `method ${code}`;
  throw new Error(`the image is compressed with ${name}, which gerald does not read; convert it with tiffcp -c none`);
}

function inflate(packed: Uint8Array, size: number): Uint8Array {
  try {
    return inflateSync(packed, { maxOutputLength: size });
  } catch (error) {
    throw new Error(`${TRUNCATED}: its Deflate data cannot be unpacked`, { cause: error });
  }
}

/** PackBits: a signed byte n is followed by n + 1 plain bytes, or if it is negative by one byte to repeat 1 - n times. */
function unpackBits(packed: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  let length = 0;
  for (let at = 0; at + 1 < packed.length && length < size;) {
    const code = (packed[at++] << 24) >> 24;
    if (code >= 0) {
      const end = Math.min(at + code + 1, packed.length);
      while (at < end) bytes[length++] = packed[at++];
    } else if (code > -128) bytes.fill(packed[at++], length, (length += 1 - code));
  }
  return bytes.subarray(0, length);
}

const CLEAR = 256;
const END = 257;
const FIRST_PHRASE = 258;
const MOST_CODES = 4096;
/** A code's phrase is always something that has been written already, so its place there stands for it. */
const phraseStarts = new Int32Array(MOST_CODES);
const phraseLengths = new Int32Array(MOST_CODES);

/** Codes have 9 to 12 bits, the highest first, and widen one code before the table needs it. */
function unpackLzw(packed: Uint8Array, size: number): Uint8Array {
  if (packed[0] === 0 && packed[1] & 1)
    throw new Error(
      'the image has the LZW of before TIFF 6, which gerald does not read; convert it with tiffcp -c none',
    );
  const bytes = new Uint8Array(size);
  let length = 0;
  let nextCode = FIRST_PHRASE;
  let width = 9;
  let previousLength = 0;
  for (let bit = 0; bit + width <= 8 * packed.length && length < size;) {
    const at = bit >>> 3;
    const window = (packed[at] << 16) | (packed[at + 1] << 8) | (at + 2 < packed.length ? packed[at + 2] : 0);
    const code = (window >>> (24 - width - (bit & 7))) & ((1 << width) - 1);
    bit += width;
    if (code === END) break;
    if (code === CLEAR) {
      nextCode = FIRST_PHRASE;
      width = 9;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && nextCode < MOST_CODES) {
      phraseStarts[nextCode] = length - previousLength;
      phraseLengths[nextCode++] = previousLength + 1;
      if (nextCode + 1 === 1 << width && width < 12) width++;
    }
    if (code >= nextCode) throw new Error(`${TRUNCATED}: its LZW data cannot be unpacked`);
    previousLength = code < CLEAR ? 1 : phraseLengths[code];
    if (code < CLEAR) bytes[length++] = code;
    else {
      const end = Math.min(size, length + previousLength);
      for (let from = phraseStarts[code]; length < end;) bytes[length++] = bytes[from++];
    }
  }
  return bytes.subarray(0, length);
}
