import { statSync } from 'node:fs';
import { TileColumns } from '../../formats/alignments/tile-columns.js';
import { BLOCK_READS } from '../../formats/io/column-file.js';
import { CountedName, forEachCountedRead, MOST_COUNT, namingOfFile } from '../../formats/miro/collapsed-fasta.js';
import { JUDGED_READS, namingOf, type Naming } from '../../formats/miro/count-names.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { InputError } from '../../formats/io/input-error.js';
import type { ReadFile } from '../../formats/reads/read-files.js';
import { interpretName } from '../../formats/reads/read-name.js';
import type { ReadPosition } from '../../formats/reads/read.js';
import { textChunks } from '../../formats/io/text-decoding.js';
import type { InsertFinder } from './insert-finder.js';

const TOO_MANY = `the counts add up to more than ${MOST_COUNT}`;

/** The columns of a tile's reads and flags. */
export type TileSource = { readonly reads: string; readonly flags: string };
/** A user's file of reads in any format, or a tile. */
export type ReadSource = string | ReadFile | TileSource;

export function fileOrTile(source: ReadSource): ReadFile | TileSource {
  return typeof source === 'string' ? { path: source } : source;
}

/** The counts in the names of a tile's reads. Make it before any block is read, since it reads the first. */
export class TileNames implements Pick<ReadPosition, 'error'> {
  readonly naming: Naming = {};
  readonly #name: CountedName;
  #block: ReadBlock | undefined;
  #names: Buffer = Buffer.of();
  #firstNumber = 0;
  #read = 0;

  constructor(
    tile: TileColumns,
    private readonly path: string,
  ) {
    const first = tile.blockCount > 0 ? tile.block(0).reads[0] : undefined;
    if (first && !first.hasQualities[0]) {
      const text = (bytes: Uint8Array, starts: Uint32Array, read: number): string =>
        Buffer.from(bytes.subarray(starts[read], starts[read + 1])).toString();
      const reads = Array.from({ length: Math.min(first.count, JUDGED_READS) }, (_, read) => ({
        name: text(first.names, first.nameStarts, read),
        bases: text(first.bases, first.starts, read),
      }));
      if (!/\|\|count=/i.test(reads[0].name)) this.naming = namingOf(reads);
    }
    this.#name = new CountedName(this.naming.scheme);
  }

  /** `index` is the block's number in the tile. */
  use(block: ReadBlock, index: number): void {
    this.#block = block;
    this.#names = Buffer.from(block.names.buffer, block.names.byteOffset, block.names.length);
    this.#firstNumber = index * BLOCK_READS + 1;
  }

  /** False if every read of the block stands for one, as in any FASTQ file from an instrument. */
  mayHaveCounts(): boolean {
    return this.#block!.hasQualities.subarray(0, this.#block!.count).includes(0) || this.#names.includes('||');
  }

  countOf(read: number): number {
    const { nameStarts, hasQualities } = this.#block!;
    this.#read = read;
    if (!this.#name.parseRead(this.#names, nameStarts[read], nameStarts[read + 1], hasQualities[read] === 1))
      throw this.error(`its name has no count from 1 to ${MOST_COUNT}`);
    return this.#name.count;
  }

  /** About the read whose count was last asked for. */
  error(reason: string): InputError {
    return new InputError(this.path, undefined, `read ${this.#firstNumber + this.#read}: ${reason}`);
  }
}

/** Feeds an `InsertFinder` from one source after another. A read that is named `id||Count=n` stands for n. */
export class ReadFeeder {
  /** All that were read, and those of them that were left out for having failed the filter. */
  reads = 0;
  failed = 0;

  constructor(
    private readonly finder: InsertFinder,
    private readonly note: (message: string) => void = () => {},
  ) {}

  async feed(sources: readonly ReadSource[]): Promise<void> {
    for (const source of sources.map(fileOrTile)) {
      if ('path' in source) await this.#feedFile(source);
      else this.#feedTile(source);
    }
    this.finder.flush();
  }

  async #feedFile(file: ReadFile): Promise<void> {
    const { path } = file;
    // A pipe cannot be read a second time.
    const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
    const plain =
      isFile && !file.mate ? await this.finder.addPlainText(chunksUntilFault(path)) : { reads: 0, isComplete: false };
    let taken = plain.reads;
    this.reads += taken;
    if (this.reads > MOST_COUNT) throw new InputError(path, undefined, TOO_MANY);
    if (plain.isComplete) return;
    this.#tell(await namingOfFile(path));
    await forEachCountedRead(file, (read, { count }, position) => {
      if (taken > 0) return void taken--;
      if (read.hasOnlyName) interpretName(read);
      const { bases, passed } = read;
      if (this.#admits(count, passed !== false, position)) this.finder.add(bases.bytes, 0, bases.length, count);
    });
  }

  #feedTile({ reads: path, flags }: TileSource): void {
    const tile = new TileColumns({ reads: [path], flags }, undefined, ['qualities']);
    const names = new TileNames(tile, path);
    this.#tell(names.naming);
    for (let index = 0; index < tile.blockCount; index++) {
      const { count, reads, passed } = tile.block(index);
      const { starts, bases } = reads[0];
      names.use(reads[0], index);
      if (!names.mayHaveCounts() && !passed.subarray(0, count).includes(0) && this.reads + count <= MOST_COUNT) {
        this.reads += count;
        this.finder.addAll(bases, starts, 0, count);
        continue;
      }
      for (let read = 0; read < count; read++) {
        const copies = names.countOf(read);
        if (this.#admits(copies, passed[read] === 1, names))
          this.finder.add(bases, starts[read], starts[read + 1], copies);
      }
    }
  }

  #tell({ note }: Naming): void {
    if (note) this.note(note);
  }

  #admits(count: number, passed: boolean, position: Pick<ReadPosition, 'error'>): boolean {
    if ((this.reads += count) > MOST_COUNT) throw position.error(TOO_MANY);
    if (!passed) this.failed += count;
    return passed;
  }
}

/** A fault ends the text with a stray byte. The full reader then meets that fault, and says where it is. */
async function* chunksUntilFault(path: string): AsyncGenerator<Buffer> {
  try {
    yield* textChunks(path);
  } catch {
    yield Buffer.of(0);
  }
}
