// The Genome Analyzer's base calls: a few text files for each tile, side by side in one folder. qseq and seq share this.
import { resolve } from 'node:path';
import { identifyTile, tileFile } from '../files.js';
import type { LaneInput, Planning, Tile } from '../model.js';
import type { InputFolder } from './source.js';

/** The groups are the lane; read and tile of a qseq file; and tile and kind of any other. */
const TILE_FILE = /^s_([1-8])_(?:(\d)_(\d+)_qseq|(\d+)_(seq|prb|qhg|sig2))\.txt(?:\.gz|\.bz2)?$/i;
/** Enough to outvote one damaged tile. */
const TILES_TO_PEEK_AT = 3;

/** A qseq file's kind is the number of its read. */
type Kind = 'seq' | 'prb' | 'qhg' | 'sig2' | number;

export function isTileFile(name: string): boolean {
  return TILE_FILE.test(name);
}

/** One lane's files. */
export class LaneFiles {
  /** By tile, then by kind: a file's name. */
  readonly #tiles = new Map<number, Map<Kind, string>>();
  #counts: Map<Kind, number> | undefined;

  constructor(
    readonly lane: number,
    private readonly folder: InputFolder,
    private readonly planning: Planning,
  ) {}

  /** The numbers of the reads that have qseq files. */
  get qseqReads(): number[] {
    return [...this.#countsByKind.keys()].filter((kind) => typeof kind === 'number').sort();
  }

  get #countsByKind(): Map<Kind, number> {
    if (this.#counts) return this.#counts;
    const counts = new Map<Kind, number>();
    for (const files of this.#tiles.values())
      for (const kind of files.keys()) counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return (this.#counts = counts);
  }

  /** How many tiles have this kind of file. */
  count(kind: Kind): number {
    return this.#countsByKind.get(kind) ?? 0;
  }

  add(tile: number, kind: Kind, name: string): void {
    let files = this.#tiles.get(tile);
    if (!files) this.#tiles.set(tile, (files = new Map<Kind, string>()));
    if (!files.has(kind)) files.set(kind, name);
    else this.planning.report({ severity: 'warning', message: ignoredTwin(name, files.get(kind)!) });
  }

  /**
   * Leaves the tiles that have every kind of file that the lane has begun to get. A later read, which comes days after
   * the first, counts only once most tiles have it.
   */
  keepWholeTiles(): void {
    const tiles = [...this.#tiles.values()];
    const isWhole = (name: string | undefined): boolean => name !== undefined && this.folder.hasWhole(name);
    const kinds = new Set(tiles.flatMap((files) => [...files.keys()]));
    for (const kind of [...kinds].filter((kind) => typeof kind === 'number' && kind > 1)) {
      if (2 * tiles.filter((files) => isWhole(files.get(kind))).length > tiles.length) continue;
      kinds.delete(kind);
      for (const files of tiles) files.delete(kind);
    }
    for (const [tile, files] of this.#tiles)
      if (files.size < kinds.size || ![...files.values()].every(isWhole)) this.#tiles.delete(tile);
  }

  /** The lane's tiles, with their calls in files of these kinds. */
  tiles(callKinds: readonly Kind[]): Tile[] {
    const hasScores = callKinds[0] === 'seq';
    return [...this.#tiles]
      .sort(([a], [b]) => a - b)
      .map(([number, files]) => {
        const tile = identifyTile(this.lane, number);
        const usualName = (kind: Kind): string =>
          typeof kind === 'number' ? tileFile(tile, 'qseq.txt', kind) : tileFile(tile, `${kind}.txt`);
        const file = (kind: Kind): string | undefined =>
          this.count(kind) > 0 ? this.folder.pathOf(files.get(kind) ?? usualName(kind)) : undefined;
        const calls = callKinds.map((kind) => file(kind)!);
        const scores = hasScores ? file('prb') : undefined;
        const input = { number, calls, scores, qhg: file('qhg'), signal: file('sig2') };
        return { lane: this.lane, number, name: tile.name, input };
      });
  }

  /** The facts that hold for both formats. */
  get has(): Pick<LaneInput['has'], 'coordinates' | 'allQhg' | 'allSignal'> {
    const { size } = this.#tiles;
    return { coordinates: true, allQhg: this.count('qhg') === size, allSignal: this.count('sig2') === size };
  }
}

export function ignoredTwin(ignored: string, used: string): string {
  return `${ignored} is ignored, because ${used} is there too`;
}

const listings = new WeakMap<InputFolder, LaneFiles[]>();

export function filesByLane(folder: InputFolder, planning: Planning): readonly LaneFiles[] {
  if (listings.has(folder)) return listings.get(folder)!;
  const lanes = new Map<number, LaneFiles>();
  for (const name of folder.names) {
    const match = TILE_FILE.exec(name);
    if (!match) continue;
    const lane = Number(match[1]);
    if (!lanes.has(lane)) lanes.set(lane, new LaneFiles(lane, folder, planning));
    lanes.get(lane)!.add(Number(match[3] ?? match[4]), (match[5]?.toLowerCase() as Kind) ?? Number(match[2]), name);
  }
  if (planning.arrivals) for (const files of lanes.values()) files.keepWholeTiles();
  listings.set(folder, [...lanes.values()]);
  return listings.get(folder)!;
}

/** The length of each file's records, by the first cluster of a few tiles. */
export async function recordLengths(
  tiles: readonly Tile[],
  format: 'seq' | 'qseq',
  root: string,
): Promise<(number | undefined)[]> {
  const { firstReadLength } = await import('../../formats/reads/read-files.js');
  const lengthOf = async (file: number): Promise<number | undefined> => {
    const lengths: number[] = [];
    for (const { input } of tiles) {
      const length = await firstReadLength({ path: resolve(root, input.calls[file]), format });
      if (length !== undefined && lengths.includes(length)) return length;
      if (length !== undefined && lengths.push(length) === TILES_TO_PEEK_AT) break;
    }
    return lengths.length > 0 ? Math.max(...lengths) : undefined;
  };
  return Promise.all(tiles[0].input.calls.map((_, file) => lengthOf(file)));
}
