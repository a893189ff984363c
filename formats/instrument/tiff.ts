import type { TiffIfd } from 'tiff';
import { InputError } from '../io/input-error.js';
import { readWhole } from '../io/whole-file.js';

const MOST_PIXELS = 1 << 26;

export interface Image {
  readonly width: number;
  readonly height: number;
  /** Row after row from the top left. */
  readonly pixels: Uint16Array;
}

/** `spare` is an image that is no longer needed, whose memory may be used again. */
export async function readTiff(path: string, spare?: Image): Promise<Image> {
  const { decode } = await import('tiff');
  const bytes = await readWhole(path, spare?.pixels.buffer);
  try {
    const [head] = decode(bytes, { pages: [0], ignoreImageData: true });
    if (head.samplesPerPixel !== 1 || ![8, 16].includes(head.bitsPerSample))
      throw new Error('it is not 8-bit or 16-bit grey');
    if (head.width * head.height > MOST_PIXELS) throw new Error(`it has more than ${MOST_PIXELS} pixels`);
    const plain = plainPixels(bytes, head);
    if (plain) return { width: head.width, height: head.height, pixels: plain };
    // An exact copy: in a larger buffer, the decoder would read past the end of a truncated file.
    const [{ width, height, data }] = decode(new Uint8Array(bytes), { pages: [0] });
    return { width, height, pixels: data instanceof Uint16Array ? data : Uint16Array.from(data) };
  } catch (error) {
    throw new InputError(path, undefined, `the image is truncated or cannot be read (${(error as Error).message})`);
  }
}

/** What the instrument writes needs no decoding: little-endian 16-bit strips, uncompressed and end to end. */
function plainPixels(
  bytes: Buffer,
  { width, height, bitsPerSample, compression, type, sampleFormat, predictor, stripOffsets, stripByteCounts }: TiffIfd,
): Uint16Array | undefined {
  if (
    bytes[0] !== 73 ||
    bitsPerSample !== 16 ||
    compression !== 1 ||
    type !== 1 ||
    sampleFormat !== 1 ||
    predictor !== 1
  )
    return undefined;
  const [start] = stripOffsets ?? [];
  let end = start;
  for (let strip = 0; strip < (stripOffsets?.length ?? 0) && stripOffsets[strip] === end; strip++)
    end += stripByteCounts[strip];
  const isWhole = end - start === 2 * width * height && end <= bytes.length && (bytes.byteOffset + start) % 2 === 0;
  return isWhole ? new Uint16Array(bytes.buffer, bytes.byteOffset + start, width * height) : undefined;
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
