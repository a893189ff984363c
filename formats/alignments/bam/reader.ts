// Reads a BAM file from its start to its end. Memory holds one chunk, beside a header or a record of at most 1 GB.
import { decompressed } from '../../io/decompress.js';
import { InputError } from '../../io/input-error.js';
import { viewOf } from '../../io/printing.js';
import { AT } from './fields.js';
import type { Reference } from './header.js';

const MAGIC = 'BAM\x01';
const MOST_BYTES = 2 ** 30;

export async function readBamReferences(path: string): Promise<Reference[]> {
  const bytes = new Unpacked(path);
  try {
    return await readHeader(bytes);
  } finally {
    await bytes.close();
  }
}

/** A batch is whole records, whose entry, name and CIGAR have been checked. It is valid only during the call. */
export async function forEachBamBatch(path: string, take: (records: DataView) => void): Promise<void> {
  const bytes = new Unpacked(path);
  try {
    const { length: entries } = await readHeader(bytes);
    while (await bytes.has(1)) {
      await bytes.need(4);
      await bytes.need(4 + bytes.held.readUInt32LE(0));
      const records = viewOf(bytes.held);
      let end = 0;
      while (end + 4 <= records.byteLength) {
        const size = 4 + records.getUint32(end, true);
        if (end + size > records.byteLength) break;
        if (!isSound(records, end, size, entries)) throw new InputError(path, undefined, 'a record is damaged');
        end += size;
      }
      take(viewOf(await bytes.take(end)));
    }
  } finally {
    await bytes.close();
  }
}

function isSound(records: DataView, start: number, size: number, entries: number): boolean {
  if (size < AT.name) return false;
  const entry = records.getInt32(start + AT.entry, true);
  const named = AT.name + records.getUint8(start + AT.nameLength);
  return entry >= -1 && entry < entries && named + 4 * records.getUint16(start + AT.operationCount, true) <= size;
}

async function readHeader(bytes: Unpacked): Promise<Reference[]> {
  if (!(await bytes.has(4)) || (await bytes.take(4)).toString('latin1') !== MAGIC)
    throw new InputError(bytes.path, undefined, 'this is not a BAM file');
  const number = async (): Promise<number> => (await bytes.take(4)).readUInt32LE(0);
  await bytes.take(await number());
  const references: Reference[] = [];
  for (let left = await number(); left > 0; left--) {
    const name = (await bytes.take(await number())).subarray(0, -1).toString();
    references.push({ name, length: await number() });
  }
  return references;
}

/** The unpacked bytes that have been read and not yet taken. */
class Unpacked {
  held: Buffer = Buffer.alloc(0);
  readonly #chunks: AsyncGenerator<Buffer>;

  constructor(readonly path: string) {
    this.#chunks = decompressed(path);
  }

  /** Reads until so many are held. False if the file ends first. */
  async has(count: number): Promise<boolean> {
    if (this.held.length >= count) return true;
    const parts = [this.held];
    for (let size = this.held.length; size < count; size += parts.at(-1)!.length) {
      const next = await this.#chunks.next().catch((error: Error) => {
        throw new InputError(this.path, undefined, error.message);
      });
      if (next.done) return false;
      parts.push(Buffer.from(next.value));
    }
    this.held = Buffer.concat(parts);
    return true;
  }

  async need(count: number): Promise<void> {
    if (count > MOST_BYTES || !(await this.has(count)))
      throw new InputError(this.path, undefined, 'the file is cut short or damaged');
  }

  async take(count: number): Promise<Buffer> {
    await this.need(count);
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return taken;
  }

  async close(): Promise<void> {
    await this.#chunks.return(undefined);
  }
}
