// The container in which steps hand each other a tile: the line `gerald-KIND VERSION`, the blocks, a JSON footer with
// the number of reads, a summary and each block's size and checksum, and last the footer's own size and CRC-32.
// A block starts with a directory, which is what the footer's checksum covers: for each column, its end and its CRC-32.
// Every block but the last covers BLOCK_READS reads, so block k of all of a tile's files is about the same reads.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { ByteBuffer } from './byte-buffer.js';
import {
  ARRAYS,
  ColumnDecoder,
  encodeColumn,
  MOST_COLUMN_ITEMS,
  type ColumnArray,
  type ColumnType,
} from './column-codecs.js';
import { InputError } from './input-error.js';

/** A block of short reads then fits a core's cache. */
export const BLOCK_READS = 8192;

export interface Block {
  /** Of reads. The arrays may be longer than their content. */
  readonly count: number;
}

export interface ColumnLayout<Columns extends Block, Summary> {
  readonly kind: string;
  readonly version: number;
  /** In their order on disk. A column has an item for each read, or for each that an earlier column of starts counts. */
  readonly columns: Readonly<Record<Exclude<keyof Columns, 'count'>, readonly [type: ColumnType, starts?: string]>>;
  /** Never set; it carries the type. */
  readonly summary?: Summary;
}

interface Footer<Summary> {
  readonly count: number;
  readonly summary: Summary;
  readonly blocks: readonly (readonly [size: number, checksum: number])[];
}

type AnyColumns = Record<string, ColumnArray>;

function columnsOf(layout: { columns: object }): [name: string, [type: ColumnType, starts?: string]][] {
  return Object.entries(layout.columns) as [string, [ColumnType, string?]][];
}

const ENTRY_BYTES = 8;

/** Gives the bytes of a block, for `ColumnWriter.writeEncoded`. They lie in `out`. */
export function encodeBlock<Columns extends Block>(
  layout: ColumnLayout<Columns, unknown>,
  block: Columns,
  out = new ByteBuffer(),
): Buffer {
  const columns = block as unknown as AnyColumns;
  const cuts: Record<string, Uint32Array> = {};
  const described = columnsOf(layout);
  out.length = 0;
  out.reserve(ENTRY_BYTES * described.length);
  out.length = ENTRY_BYTES * described.length;
  for (const [index, [name, [type, starts]]] of described.entries()) {
    const start = out.length;
    // A column that was omitted when the block was read stays empty.
    const count = Math.min(starts ? cuts[starts].at(-1)! : block.count, columns[name].length);
    if (count > MOST_COLUMN_ITEMS)
      throw new Error(`${block.count} reads in a row have more than ${MOST_COLUMN_ITEMS} items of ${name}`);
    if (type === 'starts') cuts[name] = columns[name].subarray(0, count + 1) as Uint32Array;
    encodeColumn(out, type, columns[name], count, starts ? cuts[starts] : undefined);
    out.bytes.writeUInt32LE(out.length, ENTRY_BYTES * index);
    out.bytes.writeUInt32LE(crc32(out.bytes.subarray(start, out.length)), ENTRY_BYTES * index + 4);
  }
  return out.view();
}

/** The arrays last until the decoder's next block, and as long as `bytes` is left alone. */
export function decodeBlock<Columns extends Block>(
  layout: ColumnLayout<Columns, unknown>,
  bytes: Buffer,
  count: number,
  decoder = new ColumnDecoder(),
  omitted: readonly string[] = [],
): Columns {
  const block = { count };
  const columns = block as unknown as AnyColumns;
  const described = columnsOf(layout);
  for (const [index, [name, [type, starts]]] of described.entries()) {
    if (omitted.includes(name)) columns[name] = new ARRAYS[type](0);
    else {
      const column = bytes.subarray(...rangeOf(bytes, index, described.length));
      const cuts = starts ? (columns[starts] as Uint32Array) : undefined;
      columns[name] = decoder.decode(column, name, type, cuts ? cuts.at(-1)! : count, cuts);
    }
  }
  return block as Columns;
}

function rangeOf(block: Buffer, column: number, columns: number): [start: number, end: number] {
  const start = column === 0 ? ENTRY_BYTES * columns : block.readUInt32LE(ENTRY_BYTES * (column - 1));
  return [start, block.readUInt32LE(ENTRY_BYTES * column)];
}

export class ColumnWriter<Columns extends Block, Summary> {
  /** The reads written so far. */
  count = 0;
  #descriptor: number | undefined;
  readonly #blocks: [number, number][] = [];
  readonly #encoded = new ByteBuffer();

  constructor(
    path: string,
    private readonly layout: ColumnLayout<Columns, Summary>,
  ) {
    this.#descriptor = openSync(path, 'w');
    this.#write(Buffer.from(`gerald-${layout.kind} ${layout.version}\n`));
  }

  write(block: Columns): void {
    this.writeEncoded(encodeBlock(this.layout, block, this.#encoded), block.count);
  }

  /** Writes and empties a block that is being filled, once it is full. */
  drainIfFull(builder: Columns & { count: number }): void {
    if (builder.count < BLOCK_READS) return;
    this.write(builder);
    (builder as { count: number }).count = 0;
  }

  writeEncoded(bytes: Uint8Array, count: number): void {
    if (count === 0) return;
    if (count > BLOCK_READS || this.count % BLOCK_READS !== 0)
      throw new Error(`every block but the last must have ${BLOCK_READS} reads`);
    this.#write(bytes);
    this.#blocks.push([bytes.length, crc32(bytes.subarray(0, ENTRY_BYTES * columnsOf(this.layout).length))]);
    this.count += count;
  }

  /** Completes and closes the file. */
  finish(summary: Summary): void {
    const footer = Buffer.from(JSON.stringify({ count: this.count, summary, blocks: this.#blocks }));
    this.#write(Buffer.concat([footer, new Uint8Array(Uint32Array.of(footer.length, crc32(footer)).buffer)]));
    this.close();
  }

  /** For a `finally`. It does nothing after `finish`. */
  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) done += writeSync(this.#descriptor!, bytes, done);
  }
}

/** It holds no descriptor between calls, so it needs no closing, and any number can be at hand. */
export class ColumnFile<Columns extends Block, Summary> {
  /** Of reads. */
  readonly count: number;
  readonly blockCount: number;
  readonly summary: Summary;
  readonly #blocks: Footer<Summary>['blocks'];
  readonly #offsets: number[];
  readonly #decoder = new ColumnDecoder();
  #bytes = Buffer.alloc(0);

  /** The `omitted` columns are not read, and come empty. No other may depend on them. */
  constructor(
    readonly path: string,
    private readonly layout: ColumnLayout<Columns, Summary>,
    private readonly omitted: readonly (keyof Columns & string)[] = [],
  ) {
    const { footer, start, end } = this.#opened((descriptor) => this.#readFooter(descriptor));
    this.count = footer.count;
    this.summary = footer.summary;
    this.#blocks = footer.blocks;
    this.blockCount = footer.blocks.length;
    this.#offsets = [start];
    for (const [size] of footer.blocks) this.#offsets.push(this.#offsets.at(-1)! + size);
    if (this.#offsets.at(-1) !== end || this.blockCount !== Math.ceil(this.count / BLOCK_READS)) throw this.#damaged();
  }

  /** Any block, in any order. Its arrays are used again for the next. */
  block(index: number): Columns {
    const [size, checksum] = this.#blocks[index];
    if (this.#bytes.length < size) this.#bytes = Buffer.allocUnsafeSlow(size + (size >> 3));
    const bytes = this.#bytes.subarray(0, size);
    const count = Math.min(BLOCK_READS, this.count - index * BLOCK_READS);
    try {
      this.#opened((descriptor) => this.#readColumns(descriptor, bytes, this.#offsets[index], checksum));
      return decodeBlock(this.layout, bytes, count, this.#decoder, this.omitted);
    } catch (error) {
      throw error instanceof RangeError ? this.#damaged() : error;
    }
  }

  *[Symbol.iterator](): Generator<Columns> {
    for (let index = 0; index < this.blockCount; index++) yield this.block(index);
  }

  /** Throws unless the other file is about as many reads. */
  matching(other: { readonly path: string; readonly count: number }): this {
    if (other.count === this.count) return this;
    throw new InputError(this.path, undefined, `it has ${this.count} clusters, but ${other.path} has ${other.count}`);
  }

  #readColumns(descriptor: number, block: Buffer, position: number, checksum: number): void {
    const names = Object.keys(this.layout.columns) as (keyof Columns & string)[];
    const isWhole = this.omitted.length === 0;
    const directory = block.subarray(0, ENTRY_BYTES * names.length);
    this.#fill(descriptor, isWhole ? block : directory, position);
    if (crc32(directory) !== checksum) throw this.#damaged();
    for (const [index, name] of names.entries()) {
      if (this.omitted.includes(name)) continue;
      const [start, end] = rangeOf(block, index, names.length);
      const column = block.subarray(start, end);
      if (!isWhole) this.#fill(descriptor, column, position + start);
      if (crc32(column) !== block.readUInt32LE(ENTRY_BYTES * index + 4)) throw this.#damaged();
    }
  }

  #readFooter(descriptor: number): { footer: Footer<Summary>; start: number; end: number } {
    const { kind, version } = this.layout;
    const { size } = fstatSync(descriptor);
    const head = this.#fill(descriptor, Buffer.alloc(Math.min(size, 64)), 0).toString('latin1');
    const mark = new RegExp(`^gerald-${kind} (\\d+)\n`).exec(head);
    if (!mark) throw new InputError(this.path, undefined, `this is not a gerald ${kind} file`);
    if (Number(mark[1]) > version)
      throw new InputError(this.path, undefined, `format ${mark[1]} is from a newer gerald; upgrade to read it`);
    const tail = this.#fill(descriptor, Buffer.alloc(8), size - 8);
    const end = size - 8 - tail.readUInt32LE(0);
    if (end < mark[0].length || Number(mark[1]) < 1) throw this.#damaged();
    const text = this.#fill(descriptor, Buffer.alloc(size - 8 - end), end);
    if (text.length === 0 || crc32(text) !== tail.readUInt32LE(4)) throw this.#damaged();
    return { footer: JSON.parse(text.toString()) as Footer<Summary>, start: mark[0].length, end };
  }

  #opened<Result>(use: (descriptor: number) => Result): Result {
    const descriptor = openSync(this.path, 'r');
    try {
      return use(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }

  #fill(descriptor: number, bytes: Buffer, position: number): Buffer {
    for (let done = 0; done < bytes.length;) {
      const count = readSync(descriptor, bytes, done, bytes.length - done, position + done);
      if (count === 0) throw this.#damaged();
      done += count;
    }
    return bytes;
  }

  #damaged(): InputError {
    return new InputError(this.path, undefined, 'the file is truncated or damaged');
  }
}

/** Writes a whole file. `fill` writes the blocks, and gives the summary. */
export async function writeColumnFile<Columns extends Block, Summary>(
  path: string,
  layout: ColumnLayout<Columns, Summary>,
  fill: (writer: ColumnWriter<Columns, Summary>) => Summary | Promise<Summary>,
): Promise<void> {
  const writer = new ColumnWriter(path, layout);
  try {
    writer.finish(await fill(writer));
  } finally {
    writer.close();
  }
}
