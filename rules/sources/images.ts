// The camera's images: four TIFF files for each tile and cycle, in EXPT_DIR and EXPT_DIR2, or listed in IMAGES.
import { namedFiles } from '../plan/checks.js';
import { foundSignal } from '../plan/signal.js';
import { CycleFiles } from './cycle-files.js';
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
    addImages(files, listed ?? folder?.cyclePaths ?? [], 0);

    const secondFolder = listed || files.tiles.length === 0 ? undefined : chip.get('EXPT_DIR2');
    let secondRead: number | undefined;
    if (secondFolder !== undefined) {
      secondRead = files.lastCycle + 1;
      const second = new InputFolder(planning.locate(secondFolder, chip.origin('EXPT_DIR2')), planning);
      addImages(files, second.cyclePaths, secondRead - 1);
    }
    const input = files.asInput('images', secondRead, listed ? undefined : planning.arrivals);
    return input && foundSignal(input, logged, planning);
  },
};

function addImages(files: CycleFiles, paths: readonly string[], cyclesBefore: number): void {
  for (const path of paths) {
    const [, folderCycle, lane, tile, nameCycle, channel] = IMAGE.exec(path) ?? ([] as undefined[]);
    const cycle = nameCycle ?? folderCycle;
    if (cycle === undefined) continue;
    files.add(Number(lane), Number(tile), cyclesBefore + Number(cycle), CHANNELS.indexOf(channel!.toLowerCase()), path);
  }
}
