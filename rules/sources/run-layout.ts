// Where an instrument writes, and how it says that it has finished.
import { dirname, join, sep } from 'node:path';
import type { Request } from '../folder/request.js';
import { SOURCES } from './index.js';
import { isCycleFolder, runLogFiles, runNameIn } from './source.js';

export const MARKER = 'Run.completed';
/** Later instruments write one of these when base calling ends, and the newest also COPY_MARKER when all is copied. */
export const RTA_MARKERS = ['RTAComplete.txt', 'Basecalling_Netcopy_complete.txt'];
export const COPY_MARKER = 'CopyComplete.txt';
/** `Data/Intensities/BaseCalls` lies this far below its run folder. */
const DEEPEST_INPUT = 3;

export interface RunLayout {
  /** EXPT_DIR and EXPT_DIR2, if they are set. */
  readonly folders: readonly string[];
  /** The run is complete when one of these exists. */
  readonly markers: readonly string[];
  /** Files beside the data that change the plan. */
  readonly logs: readonly string[];
}

export function layoutOf(request: Request): RunLayout {
  const { chip } = request.config;
  const second = chip.get('EXPT_DIR2');
  const folders = [request.folder('EXPT_DIR'), second && request.locate(second, chip.origin('EXPT_DIR2'))].flatMap(
    (folder) => (folder ? folder.absolute : []),
  );
  // A run in two folders is over when the second is.
  const last = folders.at(-1) ?? request.configFolders[0];
  return {
    folders,
    markers: [
      ...[COPY_MARKER, ...RTA_MARKERS].map((name) => join(runFolderOf(last), name)),
      ...[...new Set([last, runFolderOf(last)])].map((folder) => join(folder, MARKER)),
    ],
    logs: folders.length > 0 ? Object.values(runLogFiles(folders[0])) : [],
  };
}

/** The nearest folder up that is named as a run is, or that this one lies in the `Data` or `Images` of. */
function runFolderOf(folder: string): string {
  const parts = folder.split(sep);
  for (let end = parts.length; end > Math.max(1, parts.length - DEEPEST_INPUT - 1); end--) {
    if (runNameIn(parts[end - 1])) return parts.slice(0, end).join(sep);
    if (/^(Data|Images)$/.test(parts[end - 1])) return dirname(parts.slice(0, end).join(sep));
  }
  return folder;
}

export function isDataFolder(name: string): boolean {
  return name === 'Images' || isCycleFolder(name);
}

export function isDataFile(path: string): boolean {
  return SOURCES.some((source) => source.claims(path));
}
