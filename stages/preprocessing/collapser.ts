import { join } from 'node:path';
import { RecordSorter } from '../../formats/io/sorting/record-sorter.js';
import { ScratchFile } from '../../formats/io/scratch-file.js';
import { inScratchFolder } from '../../formats/io/scratch-folder.js';
import type { InsertListener } from './insert-finder.js';
import { COUNT, hashOf, InsertTable, KEY, MOST_ENTRY_WORDS, RANK } from './insert-table.js';
import { COLLAPSING_BYTES } from './memory-limits.js';
import { keyWords, UNCALLED } from './packed-insert.js';

/** A spilled key goes to the part that the low bits of its hash name, so each part can be counted alone. */
const PARTS = 64;
const BLOCK_WORDS = 1 << 14;
const WARMED_AT_ONCE = 256;

export interface SpillOptions {
  /** A folder for what outgrows memory. */
  readonly temp: string;
  /** Bytes for distinct reads. */
  readonly memory?: number;
}

/** The key is at `keys[at]`. */
export type DistinctListener = (keys: Int32Array, at: number, count: number) => void;

/** Tallies identical inserts. What it gives does not depend on whether it had to spill. */
export class Collapser implements InsertListener {
  /** The reads that were added as `UNCALLED`. */
  uncalled = 0;
  readonly #memory: number;
  readonly #table: InsertTable;
  readonly #hashes = new Int32Array(WARMED_AT_ONCE);
  #scratch: ScratchFile | undefined;
  /** For each part, the offset and the words of each of its blocks. */
  readonly #blocks = Array.from({ length: PARTS }, (): [number, number][] => []);
  #spilledEntries = 0;

  private constructor(private readonly options: SpillOptions) {
    this.#memory = options.memory ?? COLLAPSING_BYTES;
    this.#table = new InsertTable(Math.min(this.#memory, COLLAPSING_BYTES));
  }

  static async using<Result>(options: SpillOptions, use: (collapser: Collapser) => Promise<Result>): Promise<Result> {
    const collapser = new Collapser(options);
    try {
      return await use(collapser);
    } finally {
      collapser.#scratch?.close();
    }
  }

  add(keys: Int32Array, counts?: Uint32Array): void {
    const table = this.#table;
    const hashes = this.#hashes;
    for (let at = 0, read = 0; at < keys.length;) {
      let size = 0;
      for (let ahead = at; ahead < keys.length && size < WARMED_AT_ONCE; ahead += keyWords(keys[ahead]))
        hashes[size++] = hashOf(keys, ahead);
      table.warm(hashes, 0, size);
      for (let index = 0; index < size; index++, at += keyWords(keys[at])) {
        const count = counts ? counts[read++] : 1;
        if (keys[at] === UNCALLED) this.uncalled += count;
        else table.add(keys, at, hashes[index], count, this.#spilledEntries + table.size);
      }
      if (table.bytes > this.#memory) this.#spill();
    }
  }

  /** Gives each distinct key once: the most abundant first, and equals in the order in which they first came. */
  async drain(listener: DistinctListener): Promise<void> {
    if (!this.#scratch) return this.#drainTable(listener);
    this.#spill();
    await inScratchFolder(this.options.temp, (folder) =>
      RecordSorter.beside(join(folder, 'reads'), (sorter) => Promise.resolve(this.#drainParts(sorter, listener))),
    );
  }

  #drainParts(sorter: RecordSorter, listener: DistinctListener): void {
    for (const blocks of this.#blocks) this.#countPart(blocks, sorter);
    const entry = new Int32Array(MOST_ENTRY_WORDS);
    const entryBytes = new Uint8Array(entry.buffer);
    sorter.drain((bytes, start, end) => {
      for (let at = start; at < end; at++) entryBytes[at - start] = bytes[at];
      listener(entry, KEY, entry[COUNT] >>> 0);
    });
  }

  #drainTable(listener: DistinctListener): void {
    const table = this.#table;
    const { entries, end } = table;
    const byCount = new Map<number, number[]>();
    for (let entry = 0; entry < end; entry = table.after(entry)) {
      const count = entries[entry + COUNT] >>> 0;
      if (count > 1 && !byCount.get(count)?.push(entry)) byCount.set(count, [entry]);
    }
    for (const count of [...byCount.keys()].sort((a, b) => b - a))
      for (const entry of byCount.get(count)!) listener(entries, entry + KEY, count);
    for (let entry = 0; entry < end; entry = table.after(entry))
      if (entries[entry + COUNT] === 1) listener(entries, entry + KEY, 1);
  }

  #spill(): void {
    const table = this.#table;
    const { entries } = table;
    const scratch = (this.#scratch ??= new ScratchFile(this.options.temp));
    const held = new Int32Array(PARTS * BLOCK_WORDS);
    const used = new Int32Array(PARTS);
    const write = (part: number): void => {
      this.#blocks[part].push([scratch.size, used[part]]);
      scratch.append(held.subarray(part * BLOCK_WORDS, part * BLOCK_WORDS + used[part]));
      used[part] = 0;
    };
    for (let at = 0; at < table.end;) {
      const end = table.after(at);
      const part = hashOf(entries, at + KEY) & (PARTS - 1);
      if (used[part] + end - at > BLOCK_WORDS) write(part);
      while (at < end) held[part * BLOCK_WORDS + used[part]++] = entries[at++];
    }
    for (let part = 0; part < PARTS; part++) if (used[part] > 0) write(part);
    this.#spilledEntries += table.size;
    table.clear();
  }

  #countPart(blocks: readonly [number, number][], sorter: RecordSorter): void {
    const table = new InsertTable(4 * blocks.reduce((sum, [, words]) => sum + words, 0));
    const block = new Int32Array(BLOCK_WORDS);
    for (const [offset, words] of blocks) {
      this.#scratch!.read(block.subarray(0, words), offset);
      for (let at = 0; at < words; at += KEY + keyWords(block[at + KEY]))
        table.add(block, at + KEY, hashOf(block, at + KEY), block[at + COUNT], block[at + RANK]);
    }
    const { entries } = table;
    const bytes = new Uint8Array(entries.buffer);
    const ranks = this.#spilledEntries;
    for (let entry = 0; entry < table.end; entry = table.after(entry)) {
      const order = (entries[entry + RANK] >>> 0) - ranks * (entries[entry + COUNT] >>> 0);
      sorter.add(order, bytes, 4 * entry, 4 * table.after(entry));
    }
  }
}
