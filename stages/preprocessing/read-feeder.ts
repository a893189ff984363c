import { statSync } from 'node:fs';
import { TileColumns } from '../../formats/alignments/tile-columns.js';
import { CountedName, forEachCountedRead, MOST_COUNT } from '../../formats/miro/collapsed-fasta.js';
import { InputError } from '../../formats/io/input-error.js';
import { interpretName } from '../../formats/reads/read-name.js';
import type { ReadPosition } from '../../formats/reads/read.js';
import { textChunks } from '../../formats/io/text-decoding.js';
import type { InsertFinder } from './insert-finder.js';

const TOO_MANY = `the counts add up to more than ${MOST_COUNT}`;

/** A user's file of reads in any format, or the columns of a tile's reads and flags. */
export type ReadSource = string | { readonly reads: string; readonly flags: string };

/** Feeds an `InsertFinder` from one source after another. A read that is named `id||Count=n` stands for n. */
export class ReadFeeder {
  /** All that were read, and those of them that were left out for having failed the filter. */
  reads = 0;
  failed = 0;

  constructor(private readonly finder: InsertFinder) {}

  async feed(sources: readonly ReadSource[]): Promise<void> {
    for (const source of sources) {
      if (typeof source === 'string') await this.#feedFile(source);
      else this.#feedTile(source);
    }
    this.finder.flush();
  }

  async #feedFile(path: string): Promise<void> {
    // A pipe cannot be read a second time.
    const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
    const plain = isFile ? await this.finder.addPlainText(chunksUntilFault(path)) : { reads: 0, isComplete: false };
    let taken = plain.reads;
    this.reads += taken;
    if (this.reads > MOST_COUNT) throw new InputError(path, undefined, TOO_MANY);
    if (plain.isComplete) return;
    await forEachCountedRead(path, (read, { count }, position) => {
      if (taken > 0) return void taken--;
      if (read.hasOnlyName) interpretName(read);
      const { bases, passed } = read;
      if (this.#admits(count, passed !== false, position)) this.finder.add(bases.bytes, 0, bases.length, count);
    });
  }

  #feedTile({ reads: path, flags }: Exclude<ReadSource, string>): void {
    const name = new CountedName();
    let number = 0;
    const position = { error: (reason: string) => new InputError(path, undefined, `read ${number}: ${reason}`) };
    for (const { count, reads, passed } of new TileColumns({ reads: [path], flags })) {
      const { nameStarts, starts, hasQualities } = reads[0];
      const [names, bases] = [reads[0].names, reads[0].bases].map((bytes) =>
        Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
      );
      for (let read = 0; read < count; read++) {
        number++;
        if (!name.parseRead(names, nameStarts[read], nameStarts[read + 1], hasQualities[read] === 1))
          throw position.error(`its name has no count from 1 to ${MOST_COUNT}`);
        if (this.#admits(name.count, passed[read] === 1, position))
          this.finder.add(bases, starts[read], starts[read + 1], name.count);
      }
    }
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
