// The ways in which a strip or a tile of a TIFF may be packed, and the library that unpacks each.
import { inflateSync } from 'node:zlib';
import { TRUNCATED } from './directory.js';

/** Gives up to `size` bytes, which may be `packed` itself. `packed` is all of its buffer. */
type Unpacker = (packed: Uint8Array, size: number) => Uint8Array | Promise<Uint8Array>;

export interface Compression {
  load(): Promise<Unpacker>;
  /** The Predictor tag means nothing with the other methods. */
  readonly takesPredictor: boolean;
}

export const UNCOMPRESSED = 1;
const PACK_BITS = 32773;
const LZW_CLEAR = 256;
const LZW_END = 257;

const DEFLATE: Compression = {
  load: () => Promise.resolve(named('Deflate', (packed, size) => inflateSync(packed, { maxOutputLength: size }))),
  takesPredictor: true,
};
const COMPRESSIONS: Readonly<Record<number, Compression | undefined>> = {
  [UNCOMPRESSED]: { load: () => Promise.resolve((packed, size) => packed.subarray(0, size)), takesPredictor: false },
  5: { load: loadLzw, takesPredictor: true },
  8: DEFLATE,
  [PACK_BITS]: { load: loadPackBits, takesPredictor: false },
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

/** geotiff's own LZW is several times slower. */
async function loadLzw(): Promise<Unpacker> {
  const unpack = named('LZW', (await import('@developmentseed/lzw-tiff-decoder')).decompress);
  return (packed, size) => {
    if (packed[0] === 0 && packed[1] & 1)
      throw new Error(
        'the image has the LZW of before TIFF 6, which gerald does not read; convert it with tiffcp -c none',
      );
    if (!isWholeLzw(packed)) throw new Error(`${TRUNCATED}: its LZW data cannot be unpacked`);
    return unpack(packed, size);
  };
}

/**
 * On an undefined code, or without the closing one, the libraries never return. Codes have 9 to 12 bits, the highest
 * first. Each defines one more, and they widen one code before that needs it.
 */
function isWholeLzw(packed: Uint8Array): boolean {
  for (let bit = 0, width = 9, highest = LZW_END; bit + width <= 8 * packed.length && highest < 1 << 12;) {
    const at = bit >>> 3;
    const window = (packed[at] << 16) | (packed[at + 1] << 8) | (at + 2 < packed.length ? packed[at + 2] : 0);
    const code = (window >>> (24 - width - (bit & 7))) & ((1 << width) - 1);
    if (code > highest || (bit === 0 && code !== LZW_CLEAR)) return false;
    if (code === LZW_END) return true;
    bit += width;
    highest = code === LZW_CLEAR ? LZW_END : highest + 1;
    width = code === LZW_CLEAR ? 9 : highest + 1 === 1 << width && width < 12 ? width + 1 : width;
  }
  return false;
}

async function loadPackBits(): Promise<Unpacker> {
  const { getDecoder } = await import('geotiff');
  const unused = { tileWidth: 0, tileHeight: 0, planarConfiguration: 1, bitsPerSample: 8, predictor: 1 };
  const decoder = await getDecoder(PACK_BITS, unused);
  return named('PackBits', async (packed, size) => {
    const bytes = new Uint8Array(await decoder.decodeBlock(packed.buffer));
    // geotiff takes the code that means nothing, -128, for a run, which shifts all later pixels.
    if (bytes.length > size) throw new Error('there are too many bytes');
    return bytes;
  });
}

/** Names the method in place of the library's own message. */
function named(method: string, unpack: Unpacker): Unpacker {
  return async (packed, size) => {
    try {
      return await unpack(packed, size);
    } catch (error) {
      throw new Error(`${TRUNCATED}: its ${method} data cannot be unpacked`, { cause: error });
    }
  };
}
