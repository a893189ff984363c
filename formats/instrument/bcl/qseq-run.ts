// A run of `_qseq.txt` files, one for each tile and read, seen as a run folder, so that its index reads can split it.
import { join } from 'node:path';
import { ByteBuffer } from '../../io/byte-buffer.js';
import { InputError } from '../../io/input-error.js';
import { firstRead, forEachRead } from '../../reads/read-files.js';
import { BASE_CODE } from '../../reads/read.js';
import { describeRun, MOST_RUN_CYCLES, type RunInfo, type RunRead } from './run-info.js';
import type { TileFiles } from './tile-files.js';

/** Of two reads, a second that is no longer than this, and shorter than the first, is an index. */
const LONGEST_LONE_INDEX = 13;

export function findQseqTiles(folder: string, names: readonly string[]): TileFiles[] {
  const found = names.flatMap((name) => {
    const parts = /^s_([1-8])_([1-8])_(\d{4})_qseq\.txt(\.gz|\.bz2)?$/.exec(name);
    return parts ? [{ name, lane: Number(parts[1]), read: Number(parts[2]), tile: parts[3] }] : [];
  });
  const reads = [...new Set(found.map(({ read }) => read))].sort();
  const byStem = new Map(found.toReversed().map(({ name }) => [name.replace(/\.(gz|bz2)$/, ''), name]));
  const tiles = new Map(found.map(({ lane, tile }) => [`${lane}_${tile}`, { lane, tile }]));
  return [...tiles.keys()].sort().map((key) => {
    const { lane, tile } = tiles.get(key)!;
    const stems = reads.map((read) => `s_${lane}_${read}_${tile}_qseq.txt`);
    return {
      lane,
      number: Number(tile),
      kind: 'qseq',
      calls: stems.map((stem) => join(folder, byStem.get(stem) ?? stem)),
    };
  });
}

/** `logged` is believed if its reads have the files' lengths. Otherwise the reads between the first and the last are indexes. */
export async function describeQseqRun(tiles: readonly TileFiles[], logged: RunInfo | undefined): Promise<RunInfo> {
  for (const { calls } of tiles) {
    const firsts = await Promise.all(calls.map((path) => firstRead({ path, format: 'qseq' })));
    const lengths = firsts.map((read) => read?.bases.length ?? 0);
    if (lengths.includes(0)) continue;
    if (lengths.reduce((sum, length) => sum + length) > MOST_RUN_CYCLES)
      throw new InputError(calls[0], undefined, `the run has more than the limit of ${MOST_RUN_CYCLES} cycles`);
    const stated =
      logged?.reads.some((read) => read.isIndex) && logged.reads.map((read) => read.cycles).join() === lengths.join();
    let next = 1;
    const reads = lengths.map((cycles, place): RunRead => {
      const looksLikeIndex =
        place > 0 && (place < lengths.length - 1 || (cycles <= LONGEST_LONE_INDEX && cycles < lengths[0]));
      return {
        firstCycle: (next += cycles) - cycles,
        cycles,
        isIndex: stated ? logged!.reads[place].isIndex : looksLikeIndex,
        isReversed: false,
      };
    });
    const [, machine = '', number = ''] = /^(.*)_([^_:]*):/.exec(firsts[0]!.name.toString()) ?? [];
    return describeRun(logged?.id || `${machine}_${number}`, machine, number, logged?.flowcell ?? '', reads);
  }
  throw new InputError(tiles[0].calls[0], undefined, 'no tile has a first record in the files of all its reads');
}

export interface QseqTile {
  readonly x: Int32Array;
  readonly y: Int32Array;
  readonly passed: Uint8Array;
  /** For each read, its BCL bytes, one cluster after another. */
  readonly reads: readonly Uint8Array[];
}

export async function readQseqTile({ calls: paths }: TileFiles, lengths: readonly number[]): Promise<QseqTile> {
  const x: number[] = [];
  const y: number[] = [];
  const passed: number[] = [];
  const reads: Uint8Array[] = [];
  for (const [place, path] of paths.entries()) {
    const calls = new ByteBuffer(1 << 16);
    let cluster = 0;
    await forEachRead({ path, format: 'qseq' }, (read, position) => {
      const { length, bytes: bases } = read.bases;
      if (length !== lengths[place])
        throw position.error(`the read has ${length} bases, but the run's have ${lengths[place]}`);
      if (place === 0) {
        x.push(read.x);
        y.push(read.y);
        passed.push(read.passed ? 1 : 0);
      } else if (x[cluster] !== read.x || y[cluster] !== read.y)
        throw position.error(`this is not the cluster that ${paths[0]} has here`);
      const out = calls.reserve(length);
      for (let cycle = 0; cycle < length; cycle++) {
        const base = BASE_CODE[bases[cycle]];
        const quality = read.qualities.bytes[cycle] - 64;
        if (quality < -5) throw position.error('the qualities of a qseq file must be Phred+64');
        // The byte of an A of quality 0 would be a no-call's.
        out[calls.length++] = base > 3 ? 0 : 4 * Math.max(1, quality) + base;
      }
      cluster++;
    });
    if (cluster < x.length)
      throw new InputError(
        path,
        undefined,
        `the file is truncated: it has ${cluster} of the tile's ${x.length} clusters`,
      );
    reads.push(calls.view());
  }
  return { x: Int32Array.from(x), y: Int32Array.from(y), passed: Uint8Array.from(passed), reads };
}
