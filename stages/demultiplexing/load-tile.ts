// Reads a tile into memory that all threads share: a column for each cycle, with only the clusters that are wanted.
import { readLaneBcl, readTileBcl } from '../../formats/instrument/bcl/bcl.js';
import { readCbcl } from '../../formats/instrument/bcl/cbcl.js';
import { readCoordinates, readFilter, type Coordinates } from '../../formats/instrument/bcl/clusters.js';
import { readQseqTile } from '../../formats/instrument/bcl/qseq-run.js';
import type { RunRead } from '../../formats/instrument/bcl/run-info.js';
import type { TileFiles, TileTotals } from '../../formats/instrument/bcl/tile-files.js';
import { copyShared } from '../../formats/io/deflate/deflate.js';
import { InputError } from '../../formats/io/input-error.js';
import type { Team } from '../../formats/io/team/team.js';

export interface LoadingOptions {
  readonly keepsFailed?: boolean;
  /** The team has one thread. Its memory is then not shared, and so is given back sooner. */
  readonly isAlone?: boolean;
  /** What stands in for a file that is missing or damaged: no-calls, all clusters passing, and made-up positions. */
  readonly ignoresCalls?: boolean;
  readonly ignoresFilter?: boolean;
  readonly ignoresPositions?: boolean;
}

/** A cycle's calls. With 16 of `calls` a cluster has half a byte, and with 256 a whole one. They give its BCL byte. */
export interface CycleColumn {
  readonly bytes: Uint8Array;
  readonly calls: Uint8Array;
}

export interface LoadedTile extends TileTotals, Coordinates {
  /** Of the clusters that are kept. */
  readonly count: number;
  readonly passed: Uint8Array;
  /** Undefined for a cycle that is not wanted or not readable, which then has no-calls. */
  readonly cycles: readonly (CycleColumn | undefined)[];
}

const SAME_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);

interface CyclesJob extends TileTotals {
  readonly files: TileFiles;
  readonly wanted: readonly number[];
  /** The clusters that are kept. */
  readonly kept: Int32Array;
  /** For each that is wanted. */
  readonly columns: readonly Uint8Array[];
}

interface CycleResult {
  readonly bytes?: undefined;
  readonly calls?: Uint8Array;
  readonly fault?: readonly [file: string, reason: string];
}

export class TileLoader {
  /** Used again for each tile, since threads are slow to let go of shared memory. */
  readonly #memory = new Map<string | number, ArrayBufferLike>();

  constructor(
    private readonly team: Team,
    private readonly reads: readonly RunRead[],
    private readonly options: LoadingOptions,
    /** Told of each fault that the options excuse. */
    private readonly excuse: (error: InputError, consequence: string) => void = () => {},
  ) {}

  /** The tile lasts until the next is loaded. */
  async load(files: TileFiles, wanted: readonly number[]): Promise<LoadedTile> {
    const lengths = this.reads.map((read) => read.cycles);
    const text = files.kind === 'qseq' ? await readQseqTile(files, lengths) : undefined;
    const all = text ?? (await this.#readClusters(files));
    const { kept, ...clusters } = this.#keep(all);
    // Memory that is never written to costs nothing, so each column has room for any kind of file.
    const columns = wanted.map((cycle) => new Uint8Array(this.#room(cycle, clusters.total)));
    const cycles = new Array<CycleColumn | undefined>(lengths.reduce((sum, length) => sum + length)).fill(undefined);
    if (text) {
      const sources = lengths.flatMap((length, read) => Array.from({ length }, (_, step) => ({ read, step })));
      for (const [place, bytes] of columns.entries()) {
        const { read, step } = sources[wanted[place]];
        const calls = text.reads[read];
        for (let at = 0; at < kept.length; at++) bytes[at] = calls[kept[at] * lengths[read] + step];
        cycles[wanted[place]] = { bytes, calls: SAME_BYTES };
      }
      return { ...clusters, cycles };
    }
    const job: CyclesJob = { files, wanted, kept, columns, total: clusters.total, passing: clusters.passing };
    const results: CycleResult[] = [];
    await this.team.inOrder({ module: import.meta.url, work: loadCycles, job, pieces: wanted.length }, (result) =>
      results.push(result),
    );
    for (const [place, { calls, fault }] of results.entries()) {
      if (calls) cycles[wanted[place]] = { bytes: columns[place], calls };
      else
        this.#tolerate(
          new InputError(fault![0], undefined, fault![1]),
          this.options.ignoresCalls,
          'its calls are written as N',
        );
    }
    return { ...clusters, cycles };
  }

  async #readClusters({ filter, positions, share }: TileFiles): Promise<Coordinates & { passed: Uint8Array }> {
    let passed: Uint8Array | undefined;
    try {
      passed = readFilter(filter!, share);
    } catch (error) {
      this.#tolerate(error, this.options.ignoresFilter, 'all its clusters are taken to have passed');
    }
    try {
      const { x, y } = await readCoordinates(positions!, share);
      passed ??= new Uint8Array(x.length).fill(1);
      if (x.length === passed.length) return { x, y, passed };
      throw new InputError(positions!, undefined, `it has ${x.length} clusters, but ${filter} has ${passed.length}`);
    } catch (error) {
      this.#tolerate(error, this.options.ignoresPositions && passed !== undefined, 'its clusters are numbered instead');
      return { x: new Int32Array(passed!.length), y: Int32Array.from(passed!.keys()), passed: passed! };
    }
  }

  #keep(all: Coordinates & { passed: Uint8Array }): Omit<LoadedTile, 'cycles'> & { kept: Int32Array } {
    const total = all.passed.length;
    const [kept, x, y] = ['kept', 'x', 'y'].map((name) => new Int32Array(this.#room(name, 4 * total), 0, total));
    const passed = new Uint8Array(this.#room('passed', total));
    const keepsFailed = this.options.keepsFailed ? 1 : 0;
    let count = 0;
    let passing = 0;
    for (let cluster = 0; cluster < total; cluster++) {
      const flag = (passed[count] = all.passed[cluster]);
      kept[count] = cluster;
      x[count] = all.x[cluster];
      y[count] = all.y[cluster];
      count += flag | keepsFailed;
      passing += flag;
    }
    return { total, passing, count, kept: kept.subarray(0, count), x, y, passed };
  }

  #room(name: string | number, size: number): ArrayBufferLike {
    const Memory = this.options.isAlone ? ArrayBuffer : SharedArrayBuffer;
    if ((this.#memory.get(name)?.byteLength ?? -1) < size) this.#memory.set(name, new Memory(size + (size >> 2) + 8));
    return this.#memory.get(name)!;
  }

  #tolerate(error: unknown, isExcused: boolean | undefined, consequence: string): void {
    if (!isExcused || !(error instanceof InputError)) throw error;
    this.excuse(error, consequence);
  }
}

/** A team's work: each piece is a cycle. */
export function loadCycles({
  files,
  wanted,
  kept,
  columns,
  total,
  passing,
}: CyclesJob): (piece: number) => CycleResult {
  const read = (path: string): CycleColumn & { omitsFailed?: boolean } => {
    if (files.kind === 'cbcl') return readCbcl(path, files.number, { total, passing });
    return { bytes: files.share ? readLaneBcl(path, files.share) : readTileBcl(path, total), calls: SAME_BYTES };
  };
  return (piece) => {
    const path = files.calls[wanted[piece]];
    const column = columns[piece];
    try {
      const { bytes, calls, omitsFailed } = read(path);
      if (omitsFailed && kept.length > passing)
        return { fault: [path, 'the instrument left the failed clusters out of this file'] };
      if (omitsFailed || kept.length === total) copyShared(bytes, Buffer.from(column.buffer), 0);
      else (calls.length === 16 ? gatherHalves : gatherBytes)(bytes, kept, column);
      return { calls };
    } catch (error) {
      if (error instanceof InputError) return { fault: [error.file, error.reason] };
      throw error;
    }
  };
}

function gatherBytes(from: Uint8Array, kept: Int32Array, to: Uint8Array): void {
  for (let at = 0; at < kept.length; at++) to[at] = from[kept[at]];
}

function gatherHalves(from: Uint8Array, kept: Int32Array, to: Uint8Array): void {
  const last = kept.length - 1;
  for (let at = 0; at <= last; at += 2) {
    const low = kept[at];
    const high = kept[at < last ? at + 1 : at];
    to[at >> 1] = ((from[low >> 1] >> ((low & 1) << 2)) & 15) | ((from[high >> 1] >> ((high & 1) << 2)) << 4);
  }
}
