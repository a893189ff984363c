import { identifyTile } from '../files.js';
import type { ArrivedFiles, TileCycles } from '../model.js';

/** The lane and tile in the name of any of a tile's files. */
const TILE_IN_NAME = /(?:^|\/)s_(\d)_(?:\d_(?=\d+_qseq))?(\d+)[_.][^/]*$/i;
/** With fewer, images cannot be registered to each other, and every tile would get a false warning. */
const LEAST_CYCLES = 4;

/** What planning may use of a run that is still being written. */
export class Arrivals implements ArrivedFiles {
  /** Tiles to leave out, although their files look whole. */
  readonly withheldTiles = new Set<string>();
  /** How many cycles the last plan had. Going back to fewer would redo every tile for the sake of a late one. */
  #cycles = 0;

  constructor(private readonly isWhole: (path: string) => boolean) {}

  /** By its absolute path. */
  has(path: string): boolean {
    const match = this.withheldTiles.size > 0 && TILE_IN_NAME.exec(path);
    return (
      !(match && this.withheldTiles.has(identifyTile(Number(match[1]), Number(match[2])).name)) && this.isWhole(path)
    );
  }

  /**
   * The same cycles of each tile that has them all, chosen to hold the most data. An instrument adds a cycle to every
   * tile in turn, and a copy adds tile after tile.
   */
  rectangle(files: readonly TileCycles[], filesPerCycle: number): TileCycles[] {
    const first = files.reduce((least, { cycles }) => Math.min(least, ...cycles.keys()), Infinity);
    const tiles = files.map(({ cycles, ...tile }) => {
      let count = 0;
      while (cycles.get(first + count)?.filter(Boolean).length === filesPerCycle) count++;
      return { tile, cycles, count };
    });
    const counts = tiles.map(({ count }) => count).sort((a, b) => b - a);
    const least = Math.max(LEAST_CYCLES, counts[0] >= this.#cycles ? this.#cycles : 0);
    const { count: chosen } = counts.reduce(
      (best, count, index) =>
        count >= least && count * (index + 1) > best.area ? { count, area: count * (index + 1) } : best,
      { count: 0, area: 0 },
    );
    if (chosen === 0) return [];
    this.#cycles = chosen;
    return tiles
      .filter(({ count }) => count >= chosen)
      .map(({ tile, cycles }) => ({
        ...tile,
        cycles: new Map([...cycles].filter(([cycle]) => cycle < first + chosen)),
      }));
  }
}
