// Counts the molecules behind each insert. Reads with the same insert and the same UMI are copies of one molecule.
import { TileColumns } from '../../formats/alignments/tile-columns.js';
import { forEachCountedRead } from '../../formats/miro/collapsed-fasta.js';
import type { Layout } from '../../formats/miro/layout.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { Collapser, type SpillOptions } from './collapser.js';
import { InsertFinder } from './insert-finder.js';
import { COUNT, hashOf, InsertTable, MOST_ENTRY_WORDS, RANK } from './insert-table.js';
import { keyWords, packInsert, UNCALLED } from './packed-insert.js';
import { TileNames, type TileSource } from './read-feeder.js';
import { UmiReader } from './umi-reader.js';

/** The head of a key of three words: the insert's id, and two for the UMI. */
const PAIR_HEAD = 2 * 24;
/** Past this share of all possible UMIs, many molecules have one in common. */
const MOST_USED = 0.2;

/** One read set of the sample. */
export interface UmiLane {
  readonly tiles: readonly TileSource[];
  readonly layout: Layout;
  readonly mostNs: number;
  readonly mostKept: number | undefined;
}

export interface MoleculeOptions extends SpillOptions {
  readonly lanes: readonly UmiLane[];
  /** The sample's collapsed reads, numbered from 1. */
  readonly reads: string;
}

/** The molecules by the id of a collapsed read. A read whose UMI was not sequenced is a molecule of its own. */
export async function countMolecules(options: MoleculeOptions): Promise<{ molecules: Uint32Array; doubts: string[] }> {
  const { inserts, ids } = await loadInserts(options.reads);
  const molecules = new Uint32Array(ids + 1);
  const tally = { reads: 0, withoutUmi: 0, umiBases: 0 };
  await Collapser.using(options, async (pairs) => {
    for (const lane of options.lanes) {
      const umi = new UmiReader(lane.layout, lane.mostKept);
      const key = new Int32Array(4).fill(PAIR_HEAD);
      forEachKeptRead(lane, inserts, (block, read, insertLength, id, count) => {
        const bases = umi.take(block, read, insertLength, key);
        tally.reads += count;
        tally.umiBases = Math.max(tally.umiBases, bases);
        key[1] = id;
        if (bases > 0) return pairs.add(key);
        tally.withoutUmi += count;
        molecules[id] += count;
      });
    }
    await pairs.drain((keys, at) => void molecules[keys[at + 1]]++);
  });
  // Reads that a lane's own filters discarded may have an insert that another lane kept.
  for (let entry = 0; entry < inserts.end; entry = inserts.after(entry)) {
    const id = inserts.entries[entry + RANK];
    molecules[id] = Math.min(molecules[id], inserts.entries[entry + COUNT] >>> 0);
  }

  const doubts: string[] = [];
  if (tally.withoutUmi > tally.reads / 4)
    doubts.push(
      `${tally.withoutUmi} of ${tally.reads} reads have no UMI, or end before it, so each of them counts as a molecule`,
    );
  if (tally.umiBases > 0 && molecules.some((count) => count > MOST_USED * 4 ** tally.umiBases) && doubts.length === 0)
    doubts.push(
      `UMIs of ${tally.umiBases} bases are too few for the most abundant sequences, so their deduplicated counts are too low`,
    );
  return { molecules, doubts };
}

/** An entry's rank is its id. A sequence that is listed both with and without an adaptor goes by its first. */
async function loadInserts(path: string): Promise<{ inserts: InsertTable; ids: number }> {
  const inserts = new InsertTable(1 << 20);
  const key = new Int32Array(MOST_ENTRY_WORDS);
  let ids = 0;
  await forEachCountedRead(path, ({ bases }, { count }) => {
    packInsert(bases.bytes, 0, bases.length, false, key, 0);
    inserts.add(key, 0, hashOf(key, 0), count, ++ids);
  });
  return { inserts, ids };
}

type KeptListener = (block: ReadBlock, read: number, insertLength: number, id: number, count: number) => void;

function forEachKeptRead(
  { tiles, layout, mostNs, mostKept }: UmiLane,
  inserts: InsertTable,
  listener: KeptListener,
): void {
  let block: ReadBlock;
  let names: TileNames;
  /** The block's reads that the finder has been given; it answers them in order. */
  const waiting: number[] = [];
  let answered = 0;
  const add = (keys: Int32Array): void => {
    for (let at = 0; at < keys.length; at += keyWords(keys[at])) {
      const read = waiting[answered++];
      if (keys[at] === UNCALLED) continue;
      const hasAdaptor = (keys[at] & 1) === 1;
      keys[at] &= ~1;
      const id = inserts.rankOf(keys, at);
      if (id > 0) listener(block, read, hasAdaptor ? keys[at] >> 1 : -1, id, names.countOf(read));
    }
  };
  const finder = new InsertFinder({ adaptor: layout.ADAPTOR, cuts: layout, mostNs, mostKept }, { add });
  for (const { reads: path, flags } of tiles) {
    const tile = new TileColumns({ reads: [path], flags });
    names = new TileNames(tile, path);
    for (let index = 0; index < tile.blockCount; index++) {
      const { count, reads, passed } = tile.block(index);
      names.use((block = reads[0]), index);
      waiting.length = answered = 0;
      for (let read = 0; read < count; read++) {
        if (!passed[read]) continue;
        waiting.push(read);
        finder.add(block.bases, block.starts[read], block.starts[read + 1], 1);
      }
      finder.flush();
    }
  }
}
