// A sample of a library's reads, for telling its kit.
import { statSync } from 'node:fs';
import { TileColumns } from '../../../formats/alignments/tile-columns.js';
import { forFirstCountedReads } from '../../../formats/miro/collapsed-fasta.js';
import type { ReadFile } from '../../../formats/reads/read-files.js';
import { fileOrTile, TileNames, type ReadSource, type TileSource } from '../read-feeder.js';
import type { SampledRead } from './columns.js';

const SAMPLED_READS = 10_000;
/** A file's first reads come from the edge of the flow cell, and are its worst, so a tile is sampled in several places. */
const SAMPLED_BLOCKS = 4;
/** A kit's parts all lie within this many bases of the read's start. */
const MOST_BASES = 120;

/** The distinct reads among some that passed the filter. A pipe gives none, since it cannot be read twice. */
export async function sampleReads(sources: readonly ReadSource[]): Promise<SampledRead[]> {
  const counts = new Map<string, number>();
  const add = (bytes: Uint8Array, start: number, end: number, count: number): void => {
    const bases = Buffer.from(bytes.buffer, bytes.byteOffset + start, Math.min(end - start, MOST_BASES)).toString(
      'latin1',
    );
    counts.set(bases, (counts.get(bases) ?? 0) + count);
  };
  const chosen = spread(sources, SAMPLED_BLOCKS);
  for (const source of chosen.map(fileOrTile)) {
    const quota = SAMPLED_READS / chosen.length;
    if (!('path' in source)) sampleTile(source, quota, Math.ceil(SAMPLED_BLOCKS / chosen.length), add);
    else if (statSync(source.path, { throwIfNoEntry: false })?.isFile()) await sampleFile(source, quota, add);
  }
  return Array.from(counts, ([bases, count]) => ({ bases, count }));
}

type Add = (bytes: Uint8Array, start: number, end: number, count: number) => void;

function spread<Item>(items: readonly Item[], most: number): Item[] {
  const count = Math.min(most, items.length);
  return Array.from({ length: count }, (_, index) => items[Math.floor(((index + 0.5) * items.length) / count)]);
}

function sampleTile({ reads: path, flags }: TileSource, quota: number, blocks: number, add: Add): void {
  const tile = new TileColumns({ reads: [path], flags });
  const names = new TileNames(tile, path);
  const chosen = spread([...Array(tile.blockCount).keys()], blocks);
  for (const index of chosen) {
    const { count, reads, passed } = tile.block(index);
    const { bases, starts } = reads[0];
    names.use(reads[0], index);
    for (let read = 0, taken = 0; read < count && taken < quota / chosen.length; read++) {
      if (!passed[read]) continue;
      add(bases, starts[read], starts[read + 1], names.countOf(read));
      taken++;
    }
  }
}

function sampleFile(file: ReadFile, quota: number, add: Add): Promise<void> {
  return forFirstCountedReads(file, quota, ({ bases, passed }, { count }) => {
    if (passed !== false) add(bases.bytes, 0, bases.length, count);
  });
}
