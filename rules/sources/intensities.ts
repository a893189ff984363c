// The clusters' intensities: `_int.txt` or IPAR's `_int.txt.p` for each tile, or CIF files of one cycle or of many.
import { basename, dirname, resolve } from 'node:path';
import type { CifHeader } from '../../formats/instrument/cif.js';
import { sum } from '../../formats/io/sum.js';
import { identifyTile } from '../files.js';
import type { SignalPlan, TileIdentity } from '../model.js';
import { foundSignal, type SignalInput } from '../plan/signal.js';
import { CycleFiles } from './cycle-files.js';
import type { Source } from './source.js';

const TILE_FILE = /^s_([1-8])_(\d+)_(int\.txt|int\.txt\.p|pos\.txt)(?:\.gz|\.bz2)?$/i;
const CIF = /(?:^|\/)(?:C(\d+)\.\d+\/)?s_([1-8])_(\d+)\.cif(?:\.gz|\.bz2)?$/i;

export const intensities: Source = {
  title: 'intensities',
  level: 'intensities',
  claims: (path) => TILE_FILE.test(basename(path)) || CIF.test(path),

  async find(folder, planning) {
    if (!folder) return undefined;
    if (planning.upstream) return foundSignal(plannedIntensities(planning.upstream, folder.path), undefined, planning);

    const logged = await folder.runLog();
    const readLengths = logged?.readLengths ?? [];
    const secondRead = readLengths.length > 1 ? readLengths[0] + 1 : undefined;
    const text = tileFiles(folder.cyclePaths, 'int.txt');
    const format = text.size > 0 ? 'text' : 'ipar';
    const files = format === 'text' ? text : tileFiles(folder.cyclePaths, 'int.txt.p');
    const positionFiles = tileFiles(folder.cyclePaths, 'pos.txt');
    const positions = ({ name }: TileIdentity): string | undefined => positionFiles.get(name)?.path;

    const cif = await cifFiles(folder.cyclePaths, planning.root, files.size === 0);
    if (cif.tiles.length > 0 && cif.tiles.length >= files.size) {
      const input = cif.asInput('cif', secondRead, planning.arrivals);
      return input ? foundSignal({ ...input, positions }, logged, planning) : { lanes: [] };
    }
    if (files.size === 0) return undefined;

    const paths = [...files.values()].map(({ path }) => resolve(planning.root, path));
    const count = format === 'ipar' && readLengths.length > 0 ? sum(readLengths) : await countCycles(paths, format);
    const all = Array.from({ length: count }, (_, cycle) => cycle + 1);
    const tiles = [...files.values()].map(({ path, ...tile }) => ({ ...tile, files: () => [path] }));
    const input: SignalInput = { format, tiles, cycles: { all, complete: all }, secondRead };
    return foundSignal(format === 'ipar' ? { ...input, positions } : input, logged, planning);
  },
};

/** By tile name. Of two files for one tile, the first is kept. */
function tileFiles(paths: readonly string[], ending: string): Map<string, TileIdentity & { path: string }> {
  const files = new Map<string, TileIdentity & { path: string }>();
  for (const path of paths) {
    const match = TILE_FILE.exec(path.slice(path.lastIndexOf('/') + 1));
    const tile = match?.[3].toLowerCase() === ending && identifyTile(Number(match[1]), Number(match[2]));
    if (tile && !files.has(tile.name)) files.set(tile.name, { ...tile, path });
  }
  return files;
}

/**
 * Files in cycle folders, or else files of whole tiles. A file may hold many cycles, so it is looked into wherever the
 * tile has no file for the next cycle.
 */
async function cifFiles(paths: readonly string[], root: string, takesWholeTiles: boolean): Promise<CycleFiles> {
  const { readCifHeader } = await import('../../formats/instrument/cif.js');
  const found = paths.flatMap((path) => {
    const [, cycle, lane, tile] = CIF.exec(path) ?? [];
    return lane ? { path, cycle: Number(cycle), lane: Number(lane), tile: Number(tile) } : [];
  });
  const inCycleFolders = found.filter(({ cycle }) => cycle >= 0);
  const places = new Set(inCycleFolders.map(({ lane, tile, cycle }) => `${lane} ${tile} ${cycle}`));
  // Unpacking bzip2 is slow, so one such file speaks for its folder.
  const headers = new Map<string, CifHeader | undefined>();
  const files = new CycleFiles(['.cif']);
  for (const { path, cycle, lane, tile } of places.size > 0 || !takesWholeTiles ? inCycleFolders : found) {
    const key = /\.bz2$/i.test(path) ? dirname(path) : path;
    if (!headers.has(key) && !places.has(`${lane} ${tile} ${cycle + 1}`))
      headers.set(key, await readCifHeader(resolve(root, path)));
    const { firstCycle = 1, cycles = 1 } = headers.get(key) ?? {};
    const first = cycle >= 0 ? cycle : firstCycle;
    for (let index = 0; index < Math.max(1, cycles); index++) files.add(lane, tile, first + index, 0, path);
  }
  return files;
}

/** What an image analysis in another folder will have made. */
function plannedIntensities({ tiles, cycleNumbers, reads }: SignalPlan, folder: string): SignalInput {
  return {
    format: 'text',
    tiles: tiles.map(({ lane, number, name, intensities }) => ({
      lane,
      number,
      name,
      files: () => [`${folder}/${intensities.files[0]}`],
    })),
    cycles: { all: cycleNumbers, complete: cycleNumbers },
    secondRead: reads.length > 1 ? cycleNumbers[reads[1].first] : undefined,
  };
}

/** By the first tiles that can be read. A damaged one is left to fail its job, unless all are. */
async function countCycles(paths: readonly string[], format: 'text' | 'ipar'): Promise<number> {
  const { readIntensityText } = await import('../../formats/instrument/intensities.js');
  const { readIparCycles } = await import('../../formats/instrument/ipar.js');
  const counts: number[] = [];
  let failure: Error | undefined;
  for (const path of paths) {
    const counting =
      format === 'ipar'
        ? readIparCycles(path).then(({ length }) => length)
        : readIntensityText(path, 1).then(({ cycles }) => cycles);
    const count = await counting.catch((error: Error) => {
      failure ??= error;
      return 0;
    });
    if (count > 0 && counts.push(count) === (format === 'ipar' ? 1 : 2)) break;
  }
  if (counts.length === 0 && failure) throw failure;
  return Math.max(0, ...counts);
}
