import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ValueError } from '../../configs/language/diagnostics.js';
import { MOST_CYCLES } from '../../configs/values/use-bases.js';
import { tileName } from '../tile-name.js';

/** `C7.1/s_1_12_a.tif`; or with no folder for the cycle, `s_1_12_7_a.tif`. */
const IMAGE = /(?:(?:^|\/)C(\d+)\.\d+\/|(?:^|\/))s_([1-8])_(\d+)_(?:(\d+)_)?([acgt])\.tiff?(?:\.gz|\.bz2)?$/i;
const CIF = /(?:^|\/)C(\d+)\.\d+\/s_([1-8])_(\d+)\.cif(?:\.gz|\.bz2)?$/i;

/** By tile name, then by cycle: the files, in the order A, C, G, T for images. */
export type CycleFiles = Map<string, Map<number, (string | undefined)[]>>;

export function isCycleFolder(name: string): boolean {
  return /^(L00[1-8]|C\d+\.\d+)$/.test(name);
}

export function isCycleFile(path: string): boolean {
  return IMAGE.test(path) || CIF.test(path);
}

/** The files in a folder and in its lane and cycle folders, as paths from it. A run folder's are under `Images`. */
export function filesByCycle(folder: string, prefix = existsSync(join(folder, 'Images')) ? 'Images/' : ''): string[] {
  return readdirSync(join(folder, prefix))
    .sort()
    .flatMap((name) => (isCycleFolder(name) ? filesByCycle(folder, `${prefix}${name}/`) : `${prefix}${name}`));
}

export function sortImages(paths: readonly string[], into: CycleFiles = new Map(), cyclesBefore = 0): CycleFiles {
  for (const path of paths) {
    const [, folderCycle, lane, tile, nameCycle, channel] = IMAGE.exec(path) ?? ([] as undefined[]);
    const cycle = nameCycle ?? folderCycle;
    if (cycle !== undefined)
      add(into, tileName(lane!, tile!), cyclesBefore + Number(cycle), 'acgt'.indexOf(channel!.toLowerCase()), path);
  }
  return into;
}

export function sortCifFiles(paths: readonly string[]): CycleFiles {
  const files: CycleFiles = new Map();
  for (const path of paths) {
    const match = CIF.exec(path);
    if (match) add(files, tileName(match[2], match[3]), Number(match[1]), 0, path);
  }
  return files;
}

function add(files: CycleFiles, tile: string, cycle: number, place: number, path: string): void {
  const cycles = files.get(tile) ?? new Map<number, (string | undefined)[]>();
  const paths = cycles.get(cycle) ?? [];
  files.set(tile, cycles.set(cycle, paths));
  paths[place] ??= path;
}

/** From the first cycle that any tile has to the last; and as many of those as every tile has whole. */
export function cycleRange(files: CycleFiles, filesPerCycle: number): { all: number[]; complete: number[] } {
  const seen = [...new Set([...files.values()].flatMap((cycles) => [...cycles.keys()]))];
  const first = Math.min(...seen);
  const beyond = seen.find((cycle) => cycle > MOST_CYCLES);
  if (beyond)
    throw new ValueError(`EXPT_DIR has a cycle ${beyond}, and the limit is ${MOST_CYCLES}`, 'move its files away');
  const all = Array.from({ length: Math.max(...seen) - first + 1 }, (_, index) => first + index);
  const gap = all.findIndex((cycle) =>
    [...files.values()].some((cycles) => cycles.get(cycle)?.filter(Boolean).length !== filesPerCycle),
  );
  return { all, complete: gap < 0 ? all : all.slice(0, gap) };
}
