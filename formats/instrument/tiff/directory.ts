// The tags of each image in a TIFF or BigTIFF file, as geotiff parses them.
import type { GeoTIFF, ImageFileDirectory } from 'geotiff';

/** geotiff reads a list that it has put off as little-endian, whatever the file is, so these are never put off. */
const LISTS = ['StripOffsets', 'StripByteCounts', 'TileOffsets', 'TileByteCounts', 'ColorMap'] as const;
/** How far to look among a file's previews for its image. */
const MOST_DIRECTORIES = 16;

export const TRUNCATED = 'the image is truncated or damaged';

type Tag =
  | (typeof LISTS)[number]
  | 'ImageWidth'
  | 'ImageLength'
  | 'BitsPerSample'
  | 'Compression'
  | 'PhotometricInterpretation'
  | 'FillOrder'
  | 'SamplesPerPixel'
  | 'RowsPerStrip'
  | 'Predictor'
  | 'TileWidth'
  | 'TileLength'
  | 'SampleFormat';

export interface TiffDirectory {
  readonly isLittleEndian: boolean;
  value(tag: Tag): number | undefined;
  /** None if the tag is absent. */
  values(tag: Tag): number[];
}

let library: Promise<typeof GeoTIFF> | undefined;

async function loadLibrary(): Promise<typeof GeoTIFF> {
  const { GeoTIFF, globals } = await import('geotiff');
  for (const name of LISTS) globals.tagDefinitions[globals.resolveTag(name)].eager = true;
  return GeoTIFF;
}

/** At least one. Faults throw a plain `Error`. */
export async function readDirectories(bytes: Buffer): Promise<TiffDirectory[]> {
  const magic = bytes.toString('hex', 0, 4);
  if (!/^(49492[ab]00|4d4d002[ab])$/.test(magic)) throw new Error(bytes.length < 4 ? TRUNCATED : notTiff(magic));
  const parser = await (library ??= loadLibrary());
  const directories: TiffDirectory[] = [];
  try {
    const file = await parser.fromSource(sourceOf(bytes));
    for (let hasNext = true; hasNext && directories.length < MOST_DIRECTORIES;) {
      const directory = await file.requestIFD(directories.length);
      directories.push(tagsOf(directory, file.littleEndian));
      hasNext = directory.nextIFDByteOffset !== 0;
    }
  } catch (error) {
    // Some cameras fill the offset of the next directory with anything.
    if (directories.length === 0) throw new Error(`${TRUNCATED}: its tags cannot be read`, { cause: error });
  }
  return directories;
}

/** The bytes may lie in a larger buffer, which geotiff must not read on into. */
function sourceOf(bytes: Buffer): GeoTIFF['source'] {
  const fetch: GeoTIFF['source']['fetch'] = (slices) =>
    Promise.resolve(slices.map(({ offset, length }) => new Uint8Array(bytes.subarray(offset, offset + length)).buffer));
  return { fetch } as GeoTIFF['source'];
}

function tagsOf(directory: ImageFileDirectory, isLittleEndian: boolean): TiffDirectory {
  const values = (tag: Tag): number[] => {
    let found: unknown;
    try {
      found = directory.getValue(tag as 'ImageWidth') ?? [];
    } catch {
      // geotiff has put it off, which it does only if a single number is stated to be many.
    }
    const numbers = typeof found === 'object' ? Array.from(found as ArrayLike<number>) : [found as number];
    if (!numbers.every(Number.isInteger)) throw new Error(`${TRUNCATED}: its tag ${tag} cannot be read`);
    return numbers;
  };
  return { isLittleEndian, values, value: (tag) => values(tag).at(0) };
}

function notTiff(magic: string): string {
  const kind = magic === '89504e47' ? 'PNG' : magic.startsWith('ffd8ff') ? 'JPEG' : undefined;
  return kind ? `this is a ${kind} image, not a TIFF` : 'this is not a TIFF image';
}
