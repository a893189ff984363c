// The camera's images: four TIFF files for each tile and cycle, in EXPT_DIR and EXPT_DIR2, or listed in IMAGES.
import { basename, resolve } from 'node:path';
import { someNames } from '../../formats/io/file-names.js';
import type { Planning } from '../model.js';
import { namedFiles } from '../plan/checks.js';
import { foundSignal } from '../plan/signal.js';
import { CycleFiles } from './cycle-files.js';
import { isImageName } from './passed-over.js';
import { InputFolder, type Source } from './source.js';

/** `C7.1/s_1_12_a.tif`; or with no folder for the cycle, `s_1_12_7_a.tif`. */
const IMAGE = /(?:(?:^|\/)C(\d+)\.\d+\/|(?:^|\/))s_([1-8])_(\d+)_(?:(\d+)_)?([acgt])\.tiff?(?:\.gz|\.bz2)?$/i;
const CHANNELS = 'acgt';

export const images: Source = {
  title: 'images',
  level: 'images',
  claims: (path) => IMAGE.test(path),

  async find(folder, planning) {
    const { chip } = planning.config;
    const logged = await folder?.runLog();
    const listed = namedFiles('IMAGES', chip, planning);
    const files = new CycleFiles([...CHANNELS].map((channel) => `_${channel}.tif`));
    addImages(files, listed ?? folder?.cyclePaths ?? [], 0, planning);

    const secondFolder = listed || files.tiles.length === 0 ? undefined : chip.get('EXPT_DIR2');
    let secondRead: number | undefined;
    if (secondFolder !== undefined) {
      secondRead = files.lastCycle + 1;
      const second = new InputFolder(planning.locate(secondFolder, chip.origin('EXPT_DIR2')), planning);
      addImages(files, second.cyclePaths, secondRead - 1, planning);
    }
    const input = files.asInput('images', secondRead, listed ? undefined : planning.arrivals);
    return input && foundSignal(input, logged, planning);
  },
};

function addImages(
  files: CycleFiles,
  paths: readonly string[],
  cyclesBefore: number,
  { root, report }: Planning,
): void {
  const unnamed: string[] = [];
  const twins: string[] = [];
  const withoutCycle: string[] = [];
  const matches = paths.map((path) => {
    const match = IMAGE.exec(path);
    // The path of a file in the analysis folder's own cycle folder does not show that folder's name.
    return match && !match[1] ? IMAGE.exec(resolve(root, path)) : match;
  });
  const hasCycles = matches.some((match) => match?.[4] ?? match?.[1]);
  for (const [index, path] of paths.entries()) {
    const [, folderCycle, lane, tile, nameCycle, channel] = matches[index] ?? ([] as undefined[]);
    const cycle = nameCycle ?? folderCycle;
    if (channel === undefined || (cycle === undefined && hasCycles)) {
      if (isImageName(basename(path))) unnamed.push(basename(path));
      continue;
    }
    if (cycle === undefined) withoutCycle.push(basename(path));
    const place = CHANNELS.indexOf(channel.toLowerCase());
    if (!files.add(Number(lane), Number(tile), cyclesBefore + Number(cycle ?? 1), place, path))
      twins.push(path.split('/').slice(-2).join('/'));
  }
  const tell = (names: readonly string[], what: string, fix?: string): void => {
    if (names.length > 0) report({ severity: 'notice', message: `${what}: ${someNames([...new Set(names)])}`, fix });
  };
  const naming = 'name them as in C7.1/s_1_12_a.tif or s_1_12_7_a.tif, for lane 1, tile 12, cycle 7 and channel A';
  tell(unnamed, 'not read, since their names give no lane, tile, cycle and channel', naming);
  tell(withoutCycle, 'taken for cycle 1, since neither their names nor their folder give a cycle');
  tell(twins, 'not read, since other images are of the same tile, cycle and channel');
}
