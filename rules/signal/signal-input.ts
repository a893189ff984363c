// The intensities or images that a graph starts from.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { IntensitySource } from '../../stages/base-calling/tile-source.js';
import type { Arrivals } from '../live/arrivals.js';
import { namedFiles, type Planning } from '../planning.js';
import { jobPath, type Located } from '../folder/paths.js';
import { tileName } from '../tile-name.js';
import { cycleRange, filesByCycle, sortCifFiles, sortImages, type CycleFiles } from './image-discovery.js';

const TILE_FILE = /^s_([1-8])_(\d+)_(int\.txt|int\.txt\.p|pos\.txt)(?:\.gz|\.bz2)?$/i;

export interface SignalInput {
  readonly format: IntensitySource['format'] | 'images';
  readonly tiles: readonly string[];
  /** The numbers of the cycles that there are, and of those that no tile lacks. */
  readonly cycles: { readonly all: readonly number[]; readonly complete: readonly number[] };
  /** The first cycle of a second read, where the input shows it. */
  readonly secondRead: number | undefined;
  /** Job paths. One that is missing gets the name that it should have, so that the build can say so. */
  files(tile: string, cycles: readonly number[]): string[];
  positions?(tile: string): string | undefined;
}

export function isIntensityFile(name: string): boolean {
  return TILE_FILE.test(name);
}

/** The most processed data in EXPT_DIR. `readLengths` are those of the run's log. */
export async function findSignalInput(
  planning: Planning,
  folder: Located | undefined,
  readLengths: readonly number[],
): Promise<SignalInput | undefined> {
  const { request, root } = planning;
  const { chip } = request.config;
  const { arrivals } = request.invocation;
  const listed = namedFiles('IMAGES', chip, planning);
  if (listed) return byCycle('images', sortImages(listed), undefined);
  if (!folder) return undefined;
  const inFolder = (located: Located): string[] => {
    const prefix = jobPath(located, root);
    if (arrivals && !existsSync(located.absolute)) return [];
    const paths = filesByCycle(located.absolute).filter((path) => arrivals?.has(`${located.absolute}/${path}`) ?? true);
    return paths.map((path) => `${prefix}/${path}`);
  };
  const paths = inFolder(folder);
  const secondRead = readLengths.length > 1 ? readLengths[0] + 1 : undefined;
  const matches = paths.map((path) => [path, TILE_FILE.exec(path.slice(path.lastIndexOf('/') + 1))] as const);
  const ofKind = (kind: string): Map<string, string> =>
    new Map(
      matches
        .toReversed()
        .flatMap(([path, match]) => (match?.[3].toLowerCase() === kind ? [[tileName(match[1], match[2]), path]] : [])),
    );
  const [text, ipar, positions, cif] = [ofKind('int.txt'), ofKind('int.txt.p'), ofKind('pos.txt'), sortCifFiles(paths)];
  const files = text.size > 0 ? text : ipar;
  if (cif.size > 0 && cif.size >= files.size) {
    const input = byCycle('cif', cif, secondRead, arrivals);
    return input && { ...input, positions: (tile) => positions.get(tile) };
  }
  if (files.size > 0) {
    const logged = readLengths.reduce((sum, length) => sum + length, 0);
    const count =
      files === ipar && logged > 0
        ? logged
        : await countCycles(
            [...files.values()].map((path) => resolve(root, path)),
            files === ipar,
          );
    const all = Array.from({ length: count }, (_, cycle) => cycle + 1);
    const format = files === ipar ? 'ipar' : 'text';
    const positionsOf = (tile: string): string | undefined => (format === 'ipar' ? positions.get(tile) : undefined);
    return {
      format,
      tiles: [...files.keys()].sort(),
      cycles: { all, complete: all },
      secondRead,
      files: (tile) => [files.get(tile)!],
      positions: positionsOf,
    };
  }

  const images = sortImages(paths);
  const second = chip.get('EXPT_DIR2');
  if (second === undefined || images.size === 0) return byCycle('images', images, undefined, arrivals);
  const before = cycleRange(images, 4).all.at(-1)!;
  return byCycle(
    'images',
    sortImages(inFolder(request.locate(second, chip.origin('EXPT_DIR2'))), images, before),
    before + 1,
    arrivals,
  );
}

function byCycle(
  format: 'images' | 'cif',
  all: CycleFiles,
  secondRead: number | undefined,
  arrivals?: Arrivals,
): SignalInput | undefined {
  const endings = format === 'cif' ? ['.cif'] : [...'acgt'].map((channel) => `_${channel}.tif`);
  const found = arrivals?.rectangle(all, endings.length) ?? all;
  if (found.size === 0) return undefined;
  const files = (tile: string, cycles: readonly number[]): string[] => {
    const own = found.get(tile)!;
    const laneFolder = dirname(dirname([...own.values()][0].find(Boolean)!));
    const usual = (cycle: number, ending: string): string =>
      join(laneFolder, `C${cycle}.1`, `${tile.slice(0, 4)}${Number(tile.slice(4))}${ending}`);
    return cycles.flatMap((cycle) => endings.map((ending, place) => own.get(cycle)?.[place] ?? usual(cycle, ending)));
  };
  return { format, tiles: [...found.keys()].sort(), cycles: cycleRange(found, endings.length), secondRead, files };
}

/** By the first tiles that can be read. A damaged one is left to fail its job, unless all are. */
async function countCycles(paths: readonly string[], isIpar: boolean): Promise<number> {
  const { readIntensityText } = await import('../../formats/instrument/intensities.js');
  const { readIparCycles } = await import('../../formats/instrument/ipar.js');
  const counts: number[] = [];
  let failure: Error | undefined;
  for (const path of paths) {
    const count = await (
      isIpar
        ? readIparCycles(path).then(({ length }) => length)
        : readIntensityText(path, 1).then(({ cycles }) => cycles)
    ).catch((error: Error) => {
      failure ??= error;
      return 0;
    });
    if (count > 0 && counts.push(count) === (isIpar ? 1 : 2)) break;
  }
  if (counts.length === 0 && failure) throw failure;
  return Math.max(0, ...counts);
}
