// Finds the files of each tile in a run folder, whichever instrument wrote it.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../io/input-error.js';
import { readLaneIndex, type LaneShare } from './bcl.js';
import { listCbclTiles } from './cbcl.js';
import { countFilterClusters } from './clusters.js';
import { describeQseqRun, findQseqTiles } from './qseq-run.js';
import { cycleNumbers, readBaseCallConfig, readRunInfo, type RunInfo } from './run-info.js';
import type { TileFiles } from './tile-files.js';

export interface RunFolder {
  /** The top of the run folder, and its `BaseCalls`. */
  readonly top: string;
  readonly baseCalls: string;
  readonly info: RunInfo;
  /** By lane, and in the instrument's order. A file that a tile should have is named even if it is missing. */
  readonly tiles: readonly TileFiles[];
  /** Listed in RunInfo.xml, as in `1_1101`, but without any file. */
  readonly absentTiles: readonly string[];
  /** Lanes whose tiles cannot be told, each with the cause. */
  readonly faults: readonly { readonly lane: number; readonly error: InputError }[];
}

function list(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** `path` may be the top of the run folder, or a folder on the way down to its base calls. */
export function findBaseCalls(path: string): string {
  return (
    [join(path, 'Data/Intensities/BaseCalls'), join(path, 'Intensities/BaseCalls'), join(path, 'BaseCalls')].find(
      existsSync,
    ) ?? path
  );
}

export function topOf(baseCalls: string): string {
  return existsSync(join(baseCalls, 'RunInfo.xml')) || basename(dirname(baseCalls)) !== 'Intensities'
    ? baseCalls
    : join(baseCalls, '../../..');
}

/** Whether there are BCL or CBCL files below this folder. */
export function holdsBcl(path: string): boolean {
  const baseCalls = findBaseCalls(path);
  return list(baseCalls).some((lane) => /^L00[1-8]$/.test(lane) && layoutOf(join(baseCalls, lane)) !== undefined);
}

/** The same, or qseq files. */
export function holdsCalls(path: string): boolean {
  return holdsBcl(path) || findQseqTiles('', list(findBaseCalls(path))).length > 0;
}

function layoutOf(laneFolder: string): { kind: 'bcl' | 'cbcl' | 'lane-bcl'; suffix: string } | undefined {
  const names = list(laneFolder);
  const whole = names.map((name) => /^\d{4}(\.bcl(\.bgzf|\.gz)?)$/.exec(name)).find(Boolean);
  if (whole) return { kind: 'lane-bcl', suffix: whole[1] };
  for (const cycle of names.filter((name) => /^C\d+\.1$/.test(name))) {
    const suffix = list(join(laneFolder, cycle))
      .map((name) => /\.(cbcl|bcl(\.gz|\.bgzf)?)$/.exec(name)?.[0])
      .find(Boolean);
    if (suffix) return { kind: suffix === '.cbcl' ? 'cbcl' : 'bcl', suffix };
  }
  return undefined;
}

export async function readRunFolder(path: string, baseCalls = findBaseCalls(path)): Promise<RunFolder> {
  if (!existsSync(path)) throw new InputError(path, undefined, 'no such folder');
  const top = existsSync(join(path, 'RunInfo.xml')) ? path : topOf(baseCalls);
  const config = [baseCalls, dirname(baseCalls)].map((folder) => join(folder, 'config.xml')).find(existsSync);
  const stated = existsSync(join(top, 'RunInfo.xml')) ? await readRunInfo(join(top, 'RunInfo.xml')) : undefined;
  if (!holdsBcl(baseCalls)) {
    const tiles = findQseqTiles(baseCalls, list(baseCalls));
    if (tiles.length === 0)
      throw new InputError(path, undefined, 'there are no BCL, CBCL or qseq files in Data/Intensities/BaseCalls');
    const logged = stated?.info ?? (config ? await readBaseCallConfig(config).catch(() => undefined) : undefined);
    return { top, baseCalls, info: await describeQseqRun(tiles, logged), tiles, absentTiles: [], faults: [] };
  }
  if (!stated && !config)
    throw new InputError(join(top, 'RunInfo.xml'), undefined, 'no such file, and no config.xml to stand in for it');
  const info = stated?.info ?? (await readBaseCallConfig(config!));
  const listed = stated?.tiles ?? [];
  const tiles: TileFiles[] = [];
  const faults: { lane: number; error: InputError }[] = [];
  for (let lane = 1; lane <= 8; lane++) {
    try {
      tiles.push(...new LaneFinder(baseCalls, lane, cycleNumbers(info.reads), listed).tiles());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push({ lane, error });
    }
  }
  const found = new Set(tiles.map(({ lane, number }) => `${lane}_${number}`));
  return { top, baseCalls, info, tiles, absentTiles: listed.filter((tile) => !found.has(tile)), faults };
}

class LaneFinder {
  readonly #name: string;
  readonly #folder: string;
  readonly #listings = new Map<string, Set<string>>();

  constructor(
    private readonly baseCalls: string,
    private readonly lane: number,
    private readonly cycles: readonly number[],
    private readonly listed: readonly string[],
  ) {
    this.#name = `L00${lane}`;
    this.#folder = join(baseCalls, this.#name);
  }

  tiles(): TileFiles[] {
    const filtered = [this.#folder, this.baseCalls].flatMap((folder) => this.#tilesIn(folder, 'filter'));
    const layout = layoutOf(this.#folder);
    if (!layout && filtered.length > 0)
      throw new InputError(this.#folder, undefined, 'there are no base calls in this folder');
    if (!layout) return [];
    if (layout.kind === 'lane-bcl') return this.#sharedTiles(filtered, layout.suffix);
    const folders = this.cycles.map((cycle) => join(this.#folder, `C${cycle}.1`));
    const probed = [...folders.slice(0, 2), ...folders.slice(-1)];
    if (layout.kind === 'bcl') {
      const suffixes = [layout.suffix, '.bcl', '.bcl.gz'];
      return ascending([...filtered, ...probed.flatMap((folder) => this.#tilesIn(folder, 'bcl'))]).map((number) => {
        const names = this.#stems(number).flatMap((stem) => suffixes.map((suffix) => stem + suffix));
        return this.#tile(
          number,
          'bcl',
          folders.map((folder) => `${folder}/${this.#firstIn(folder, names) ?? names[0]}`),
        );
      });
    }
    const surfaces = this.#surfaces(probed);
    const files = new Map<string, string[]>();
    return ascending([...filtered, ...surfaces.keys()]).map((number) => {
      // A tile's first digit is its surface.
      const name = surfaces.get(number) ?? `${this.#name}_${String(number)[0]}.cbcl`;
      if (!files.has(name))
        files.set(
          name,
          folders.map((folder) => join(folder, name)),
        );
      return this.#tile(number, 'cbcl', files.get(name)!);
    });
  }

  /** The name of each tile's CBCL files. */
  #surfaces(folders: readonly string[]): Map<number, string> {
    const surfaces = new Map<number, string>();
    const done = new Set<string>();
    for (const folder of folders) {
      for (const name of this.#listing(folder)) {
        if (!/^L\d+_\d+\.cbcl$/.test(name) || done.has(name)) continue;
        try {
          for (const tile of listCbclTiles(join(folder, name))) surfaces.set(tile, name);
          done.add(name);
        } catch (error) {
          // The file is named when its tiles are read.
          if (!(error instanceof InputError)) throw error;
        }
      }
    }
    return surfaces;
  }

  /** Without `s_L.bci`, as on the iSeq, the tiles' own filter files give their sizes. */
  #sharedTiles(filtered: readonly number[], suffix: string): TileFiles[] {
    const index = `s_${this.lane}.bci`;
    const stated = this.listed.filter((tile) => tile.startsWith(`${this.lane}_`)).map((tile) => Number(tile.slice(2)));
    const sizes =
      this.#listing(this.#folder).has(index) || filtered.length === 0
        ? readLaneIndex(join(this.#folder, index))
        : (stated.length > 0 ? stated : ascending(filtered)).map((number) => [
            number,
            countFilterClusters(this.#filter(number)),
          ]);
    const calls = this.cycles.map((cycle) => join(this.#folder, String(cycle).padStart(4, '0') + suffix));
    const total = sizes.reduce((sum, [, count]) => sum + count, 0);
    let end = 0;
    return sizes.map(([number, count], place) =>
      this.#tile(number, 'lane-bcl', calls, { place, first: (end += count) - count, count, total }),
    );
  }

  #tile(number: number, kind: TileFiles['kind'], calls: readonly string[], share?: LaneShare): TileFiles {
    return {
      lane: this.lane,
      number,
      kind,
      calls,
      filter: this.#filter(number, share),
      positions: this.#positions(number, share),
      share,
    };
  }

  #filter(number: number, share?: LaneShare): string {
    const names = [...(share ? [`s_${this.lane}`] : []), ...this.#stems(number)].map((stem) => `${stem}.filter`);
    return this.#find([this.#folder, this.baseCalls], names) ?? join(this.#folder, names[0]);
  }

  #positions(number: number, share: LaneShare | undefined): string {
    const intensities = join(this.baseCalls, '..');
    const folders = [join(intensities, this.#name), intensities];
    const endings = ['.locs', '.clocs', '_pos.txt', '_pos.txt.gz'];
    const own = this.#stems(number).flatMap((stem) => endings.map((ending) => stem + ending));
    const names = [...(share ? [`s_${this.lane}.locs`] : []), ...own, 's.locs'];
    const found = this.#find(folders, names);
    if (found) return found;
    // The missing file is named as its neighbours are.
    for (const folder of folders) {
      const ending = endings.find((ending) => [...this.#listing(folder)].some((name) => name.endsWith(ending)));
      if (ending) return join(folder, this.#stems(number)[1] + ending);
    }
    return share ? join(folders[0], names[0]) : join(intensities, 's.locs');
  }

  /** The Genome Analyzer pads the tile's number in some names, and not in others. */
  #stems(number: number): string[] {
    return [`s_${this.lane}_${number}`, `s_${this.lane}_${String(number).padStart(4, '0')}`];
  }

  #tilesIn(folder: string, ending: string): number[] {
    const pattern = new RegExp(`^s_${this.lane}_(\\d+)\\.${ending}(\\.gz|\\.bgzf)?$`);
    return [...this.#listing(folder)].flatMap((name) => pattern.exec(name)?.[1] ?? []).map(Number);
  }

  #find(folders: readonly string[], names: readonly string[]): string | undefined {
    const folder = folders.find((folder) => this.#firstIn(folder, names));
    return folder && join(folder, this.#firstIn(folder, names)!);
  }

  #firstIn(folder: string, names: readonly string[]): string | undefined {
    const listing = this.#listing(folder);
    return names.find((name) => listing.has(name));
  }

  #listing(folder: string): Set<string> {
    if (!this.#listings.has(folder)) this.#listings.set(folder, new Set(list(folder)));
    return this.#listings.get(folder)!;
  }
}

function ascending(numbers: readonly number[]): number[] {
  return [...new Set(numbers)].sort((one, other) => one - other);
}
