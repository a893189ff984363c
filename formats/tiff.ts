import { InputError } from './input-error.js';
import { readWhole } from './whole-file.js';

const MOST_PIXELS = 1 << 26;

export interface Image {
  readonly width: number;
  readonly height: number;
  /** Row after row from the top left. */
  readonly pixels: Uint16Array;
}

export async function readTiff(path: string): Promise<Image> {
  const { decode } = await import('tiff');
  const bytes = await readWhole(path);
  try {
    const [head] = decode(bytes, { pages: [0], ignoreImageData: true });
    if (head.samplesPerPixel !== 1 || ![8, 16].includes(head.bitsPerSample))
      throw new Error('it is not 8-bit or 16-bit grey');
    if (head.width * head.height > MOST_PIXELS) throw new Error(`it has more than ${MOST_PIXELS} pixels`);
    const [{ width, height, data }] = decode(bytes, { pages: [0] });
    return { width, height, pixels: data instanceof Uint16Array ? data : Uint16Array.from(data) };
  } catch (error) {
    throw new InputError(path, undefined, `the image is truncated or cannot be read (${(error as Error).message})`);
  }
}

/** Uncompressed and little-endian, in one strip, as the instrument writes them. */
export function encodeTiff({ width, height, pixels }: Image): Buffer {
  const dataOffset = 128;
  const tags = [
    [256, width],
    [257, height],
    [258, 16],
    [259, 1],
    [262, 1],
    [273, dataOffset],
    [277, 1],
    [278, height],
    [279, pixels.byteLength],
  ];
  const head = Buffer.alloc(dataOffset);
  head.write('49492a0008000000', 'hex');
  head.writeUInt16LE(tags.length, 8);
  tags.forEach(([tag, value], index) => {
    const at = 10 + 12 * index;
    head.writeUInt16LE(tag, at);
    head.writeUInt16LE(tag === 273 || tag === 279 ? 4 : 3, at + 2);
    head.writeUInt32LE(1, at + 4);
    head.writeUInt32LE(value, at + 8);
  });
  return Buffer.concat([head, Buffer.from(pixels.buffer, pixels.byteOffset, pixels.byteLength)]);
}
