// A TIFF starts with its byte order, 42, and the offset of its first directory. A directory is a count, that many
// entries (tag, type, number of values, and the values or their offset), and the offset of the next directory.
// BigTIFF has 43 in place of 42, and 8 bytes for each count and offset.

export const TAG = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  sampleFormat: 339,
} as const;

/** The size in bytes of each type of whole number. */
const TYPE_SIZES: Readonly<Record<number, number | undefined>> = { 1: 1, 3: 2, 4: 4, 6: 1, 8: 2, 9: 4, 16: 8, 17: 8 };
const MOST_VALUES = 1 << 22;

export const TRUNCATED = 'the image is truncated or damaged';

/** The tags of one image in a file. Faults throw a plain `Error`. */
export class TiffDirectory {
  readonly isLittleEndian: boolean;
  /** Of a count or an offset. */
  readonly #wordSize: number;
  /** By tag, where its entry is. */
  readonly #entries = new Map<number, number>();
  readonly #end: number;

  /** Without `offset`, the file's first. */
  constructor(
    private readonly bytes: Buffer,
    offset?: number,
  ) {
    const magic = bytes.toString('hex', 0, 4);
    if (!/^(49492[ab]00|4d4d002[ab])$/.test(magic)) throw new Error(bytes.length < 4 ? TRUNCATED : notTiff(magic));
    this.isLittleEndian = bytes[0] === 0x49;
    const wordSize = (this.#wordSize = this.#number(2, 2) === 43 ? 8 : 4);
    let at = offset ?? this.#number(wordSize, wordSize);
    const countSize = wordSize === 8 ? 8 : 2;
    const count = this.#number(at, countSize);
    at += countSize;
    for (let entry = 0; entry < count; entry++, at += 4 + 2 * wordSize) this.#entries.set(this.#number(at, 2), at);
    this.#end = at;
  }

  /** Undefined after the last. Some cameras leave the offset of the next one out, or fill it with anything. */
  next(): TiffDirectory | undefined {
    try {
      const offset = this.#number(this.#end, this.#wordSize);
      return offset === 0 ? undefined : new TiffDirectory(this.bytes, offset);
    } catch {
      return undefined;
    }
  }

  value(tag: number): number | undefined {
    return this.values(tag).at(0);
  }

  /** None if the tag is absent. */
  values(tag: number): number[] {
    const entry = this.#entries.get(tag);
    if (entry === undefined) return [];
    const wordSize = this.#wordSize;
    const size = TYPE_SIZES[this.#number(entry + 2, 2)];
    const count = this.#number(entry + 4, wordSize);
    if (!size || count > MOST_VALUES) throw new Error(`${TRUNCATED}: its tag ${tag} cannot be read`);
    const field = entry + 4 + wordSize;
    const start = size * count <= wordSize ? field : this.#number(field, wordSize);
    return Array.from({ length: count }, (_, index) => this.#number(start + size * index, size));
  }

  #number(at: number, size: number): number {
    const { bytes, isLittleEndian } = this;
    if (at + size > bytes.length) throw new Error(`${TRUNCATED}: its tags lie past the end of the file`);
    if (size === 8) return Number(isLittleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
    return isLittleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }
}

function notTiff(magic: string): string {
  const kind = magic === '89504e47' ? 'PNG' : magic.startsWith('ffd8ff') ? 'JPEG' : undefined;
  return kind ? `this is a ${kind} image, not a TIFF` : 'this is not a TIFF image';
}
