import { statSync } from 'node:fs';
import { CountedName, forEachCountedRead, MOST_COUNT } from '../../formats/miro/collapsed-fasta.js';
import { InputError } from '../../formats/io/input-error.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { parsePassFlag } from '../../formats/reads/pass-flags.js';
import { interpretName } from '../../formats/reads/read-name.js';
import type { ReadPosition } from '../../formats/reads/read.js';
import { textChunks } from '../../formats/io/text-decoding.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import type { InsertFinder } from './insert-finder.js';

const TOO_MANY = `the counts add up to more than ${MOST_COUNT}`;

/** A user's file of reads in any format, or a tile's `_reads.txt` with its pass flags. */
export type ReadSource = string | { readonly reads: string; readonly passFlags: string };

/** Feeds an `InsertFinder` from one source after another. A read that is named `id||Count=n` stands for n. */
export class ReadFeeder {
  /** All that were read, and those of them that were left out for having failed the filter. */
  reads = 0;
  failed = 0;

  constructor(private readonly finder: InsertFinder) {}

  async feed(sources: readonly ReadSource[]): Promise<void> {
    for (const source of sources) await (typeof source === 'string' ? this.#feedFile(source) : this.#feedTile(source));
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

  #feedTile(tile: Exclude<ReadSource, string>): Promise<void> {
    const name = new CountedName();
    return LineReader.over([tile.reads, tile.passFlags], async (lines, flags) => {
      const reads = await TileReads.open(lines);
      while (lines.next() || (await lines.more())) {
        if (!(flags.next() || (await flags.more()))) throw flags.endedBefore(lines);
        reads.split();
        if (!name.parseRead(lines.bytes, lines.start, reads.nameEnd, reads.basesEnd + 1 < lines.end))
          throw lines.error(`the read's name has no count from 1 to ${MOST_COUNT}`);
        if (this.#admits(name.count, parsePassFlag(flags), lines))
          this.finder.add(lines.bytes, reads.nameEnd + 1, reads.basesEnd, name.count);
      }
      if (await flags.more()) throw lines.endedBefore(flags);
    });
  }

  #admits(count: number, passed: boolean, position: ReadPosition): boolean {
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
