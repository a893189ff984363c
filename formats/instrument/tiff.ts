// Grey TIFF images. Libraries parse the directories and unpack the blocks. Placing the pixels is ours, because geotiff
// ignores FillOrder, gets the predictor wrong in big-endian files, and copies pixel by pixel.
import { InputError } from '../io/input-error.js';
import { readWhole } from '../io/whole-file.js';
import { compressionOf, UNCOMPRESSED } from './tiff/compression.js';
import { readDirectories, TRUNCATED, type TiffDirectory } from './tiff/directory.js';

const MOST_PIXELS = 1 << 26;
const WHITE_IS_ZERO = 0;
const BLACK_IS_ZERO = 1;
const PALETTE = 3;
const SIGNED = 2;
const FLOATING_POINT = 3;

const REVERSED_BITS = Uint8Array.from({ length: 256 }, (_, byte) =>
  parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2),
);

export interface Image {
  readonly width: number;
  readonly height: number;
  /** Row after row from the top left. */
  readonly pixels: Uint16Array;
}

/** An image is stored in blocks, row after row of them: strips of its whole width, or tiles that may overhang it. */
interface Layout {
  readonly width: number;
  readonly height: number;
  readonly bytesPerPixel: number;
  readonly blockWidth: number;
  readonly blockHeight: number;
  readonly offsets: readonly number[];
  readonly sizes: readonly number[];
}

/** `spare` is an image that is no longer needed, whose memory may be used again. */
export async function readTiff(path: string, spare?: Image): Promise<Image> {
  const bytes = await readWhole(path, spare?.pixels.buffer);
  try {
    const tags = mainDirectory(await readDirectories(bytes));
    const layout = layoutOf(tags);
    checkGrey(tags);
    const pixels = plainPixels(bytes, tags, layout) ?? (await decodedPixels(bytes, tags, layout));
    const brightest = 256 ** layout.bytesPerPixel - 1;
    if (tags.value('SampleFormat') === SIGNED && pixels.some((pixel) => 2 * pixel > brightest))
      throw new Error('the image has signed pixels, and some are negative');
    if (tags.value('PhotometricInterpretation') === WHITE_IS_ZERO)
      pixels.forEach((pixel, at) => (pixels[at] = brightest - pixel));
    return { width: layout.width, height: layout.height, pixels };
  } catch (error) {
    throw new InputError(path, undefined, (error as Error).message);
  }
}

/** That of the largest image. Smaller ones are previews of it. */
function mainDirectory(all: TiffDirectory[]): TiffDirectory {
  const area = (tags: TiffDirectory): number => (tags.value('ImageWidth') ?? 0) * (tags.value('ImageLength') ?? 0);
  const [largest, second] = all.sort((a, b) => area(b) - area(a));
  if (second && area(second) > 0 && area(second) === area(largest))
    throw new Error('the file holds a stack of several images; save each in a file of its own, as tiffsplit does');
  return largest;
}

function layoutOf(tags: TiffDirectory): Layout {
  const width = tags.value('ImageWidth') ?? 0;
  const height = tags.value('ImageLength') ?? 0;
  const isTiled = tags.value('TileWidth') !== undefined;
  const blockWidth = tags.value('TileWidth') ?? width;
  const blockHeight = isTiled
    ? (tags.value('TileLength') ?? 0)
    : Math.min(height, tags.value('RowsPerStrip') || height);
  if (width * height * blockWidth * blockHeight === 0) throw new Error(`${TRUNCATED}: it states no size`);
  if (Math.max(width, blockWidth) * Math.max(height, blockHeight) > MOST_PIXELS)
    throw new Error(`the image has more than ${MOST_PIXELS} pixels`);
  return {
    width,
    height,
    bytesPerPixel: (tags.value('BitsPerSample') ?? 1) / 8,
    blockWidth,
    blockHeight,
    offsets: tags.values(tags.value('TileOffsets') === undefined ? 'StripOffsets' : 'TileOffsets'),
    sizes: tags.values(tags.value('TileByteCounts') === undefined ? 'StripByteCounts' : 'TileByteCounts'),
  };
}

function checkGrey(tags: TiffDirectory): void {
  const refuse = (what: string): never => {
    throw new Error(`the image has ${what}; gerald reads 8-bit or 16-bit grey`);
  };
  const samples = tags.value('SamplesPerPixel') ?? 1;
  const bits = tags.value('BitsPerSample') ?? 1;
  const photometric = tags.value('PhotometricInterpretation') ?? BLACK_IS_ZERO;
  if (samples !== 1) refuse(`${samples} colour channels`);
  if (tags.value('SampleFormat') === FLOATING_POINT) refuse('floating-point pixels');
  if (bits !== 8 && bits !== 16) refuse(`${bits}-bit pixels`);
  if (photometric > BLACK_IS_ZERO && photometric !== PALETTE) refuse(`the colour model ${photometric}`);
  // A palette that only tints the image, as ImageJ's do, rises in each of red, green and blue.
  const palette = photometric === PALETTE ? tags.values('ColorMap') : [];
  if (palette.some((level, at) => at % 2 ** bits > 0 && level < palette[at - 1])) refuse('a palette of colours');
}

/** What the instrument writes needs no decoding: little-endian 16-bit strips, uncompressed and end to end. */
function plainPixels(bytes: Buffer, tags: TiffDirectory, layout: Layout): Uint16Array | undefined {
  const { width, height, bytesPerPixel, blockWidth, blockHeight, offsets, sizes } = layout;
  const [start] = offsets;
  const stripSize = 2 * width * blockHeight;
  const isPlain =
    tags.isLittleEndian &&
    bytesPerPixel === 2 &&
    blockWidth === width &&
    (tags.value('Compression') ?? UNCOMPRESSED) === UNCOMPRESSED &&
    tags.value('FillOrder') !== 2 &&
    offsets.length * blockHeight >= height &&
    offsets.every((offset, strip) => offset === start + strip * stripSize) &&
    sizes.reduce((total, size) => total + size, 0) >= 2 * width * height &&
    start + 2 * width * height <= bytes.length &&
    (bytes.byteOffset + start) % 2 === 0;
  return isPlain ? new Uint16Array(bytes.buffer, bytes.byteOffset + start, width * height) : undefined;
}

async function decodedPixels(bytes: Buffer, tags: TiffDirectory, layout: Layout): Promise<Uint16Array> {
  const { width, height, bytesPerPixel, blockWidth, blockHeight, offsets, sizes } = layout;
  const compression = compressionOf(tags.value('Compression') ?? UNCOMPRESSED);
  const predictor = compression.takesPredictor ? (tags.value('Predictor') ?? 1) : 1;
  if (predictor > 2) throw new Error(`the image has the predictor ${predictor}, which is not for whole numbers`);
  const unpack = await compression.load();
  const hasReversedBits = tags.value('FillOrder') === 2;
  const rowSize = bytesPerPixel * blockWidth;
  const pixels = new Uint16Array(width * height);
  for (let top = 0, block = 0; top < height; top += blockHeight) {
    const rows = Math.min(blockHeight, height - top);
    for (let left = 0; left < width; left += blockWidth, block++) {
      const start = offsets[block] ?? bytes.length;
      const stored = new Uint8Array(bytes.subarray(start, start + (sizes[block] ?? rows * rowSize)));
      if (hasReversedBits) stored.forEach((byte, at) => (stored[at] = REVERSED_BITS[byte]));
      const unpacked = await unpack(stored, blockHeight * rowSize);
      if (unpacked.length < rows * rowSize) throw new Error(`${TRUNCATED}: pixels are missing below row ${top}`);
      const view = new DataView(unpacked.buffer, unpacked.byteOffset, unpacked.length);
      for (let row = 0; row < rows; row++) {
        const first = (top + row) * width + left;
        const target = pixels.subarray(first, first + Math.min(blockWidth, width - left));
        if (bytesPerPixel === 1) target.set(unpacked.subarray(row * rowSize, row * rowSize + target.length));
        else copyWords(view, row * rowSize, tags.isLittleEndian, target);
        if (predictor === 2) addUp(target, 256 ** bytesPerPixel - 1);
      }
    }
  }
  return pixels;
}

function copyWords(from: DataView, start: number, isLittleEndian: boolean, to: Uint16Array): void {
  for (let at = 0; at < to.length; at++) to[at] = from.getUint16(start + 2 * at, isLittleEndian);
}

/** With the predictor, each pixel of a block's row is stored as its difference from the one before. */
function addUp(row: Uint16Array, mask: number): void {
  for (let at = 1; at < row.length; at++) row[at] = (row[at] + row[at - 1]) & mask;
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
