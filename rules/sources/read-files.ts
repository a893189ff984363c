// Files of reads in any format, each taken as one tile: a folder's `s_N_sequence.txt`, or what READS names.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Parameters } from '../../configs/language/parameters.js';
import { sum } from '../../formats/io/sum.js';
import { identifyTile } from '../files.js';
import { withoutOwnResults } from '../folder/inputs.js';
import { realPath } from '../folder/request.js';
import type { LaneInput, Planning, RecordLayout } from '../model.js';
import { namedFile, RELATIVE_PATHS, writtenPaths } from '../plan/checks.js';
import type { Source } from './source.js';
import { ignoredTwin } from './tile-files.js';

const LANE_FILE = /^s_([1-8])_(?:(\d)_)?sequence\.txt(?:\.gz|\.bz2)?$/i;

export const laneFiles: Source = {
  title: 'lane files',
  level: 'reads',
  claims: (path) => LANE_FILE.test(basename(path)),

  find(folder, { report, root, config }, taken) {
    if (!folder) return undefined;
    // By lane, then by read.
    const names = new Map<number, Map<number, string>>();
    for (const name of folder.names) {
      const match = LANE_FILE.exec(name);
      if (!match) continue;
      const lane = Number(match[1]);
      const read = Number(match[2] ?? 1);
      const reads = names.get(lane) ?? new Map<number, string>();
      if (reads.has(read)) report({ severity: 'warning', message: ignoredTwin(name, reads.get(read)!) });
      else names.set(lane, reads.set(read, name));
    }
    const lanes = [...names].flatMap(([lane, reads]) => {
      const files = [...reads.values()];
      if (!files.every((name) => folder.hasWhole(name))) return [];
      if (!taken.has(lane)) return inputOfFiles(lane, [files.map((name) => folder.pathOf(name))], root);
      const message = `lane ${lane} is read from its tiles; to read ${files[0]} instead, name it in ${lane}:READS`;
      report({ severity: 'notice', message });
      return [];
    });
    if (lanes.length === 0) return undefined;
    if (realPath(folder.absolute) === root) {
      const message = 'OUT_DIR is EXPT_DIR, where results would overwrite or be mistaken for the lane files';
      report({ severity: 'error', origin: config.chip.origin('OUT_DIR'), message, fix: 'choose another OUT_DIR' });
    }
    return { lanes };
  },
};

/** What READS and READS2 name for this lane. Undefined after an error, or while the files are still being written. */
export async function namedReads(lane: number, planning: Planning): Promise<LaneInput | undefined> {
  const { config, arrivals, root } = planning;
  const parameters = config.lane(lane);
  const reads = await matchingFiles('READS', parameters, planning);
  const mates = await matchingFiles('READS2', parameters, planning);
  if (reads?.length === 0 || mates?.length === 0) return undefined;
  if (!reads || (mates && mates.length !== reads.length)) {
    planning.report({
      severity: 'error',
      origin: parameters.origin('READS2'),
      message: `READS2 names ${mates!.length} files, but READS names ${reads?.length ?? 0}`,
      fix: 'give one file of mates for each file of reads',
    });
    return undefined;
  }
  const files = reads.map((path, index) => (mates ? [path, mates[index]] : [path]));
  const isArriving = arrivals && !files.flat().every((path) => arrivals.has(resolve(root, path)));
  return isArriving ? undefined : inputOfFiles(lane, files, root);
}

/** The job paths of a key's files. A word that names no file may be a pattern, whose files come in the order of their names. */
async function matchingFiles(
  key: 'READS' | 'READS2',
  parameters: Parameters,
  planning: Planning,
): Promise<string[] | undefined> {
  const words = writtenPaths(key, parameters, planning);
  if (!words) return undefined;
  const origin = parameters.origin(key);
  const files: string[] = [];
  for (const word of words) {
    const isPattern = /[*?[{]/.test(word) && !existsSync(planning.locate(word, origin).absolute);
    const matches = isPattern
      ? await expandPattern(word, (path) => planning.locate(path, origin).absolute, planning.root)
      : [word];
    if (matches.length === 0)
      planning.reportAbsent({ origin, message: `${key}: no file matches ${word}`, fix: RELATIVE_PATHS });
    files.push(...matches.map((written) => namedFile(written, key, parameters, planning)));
  }
  return files;
}

/** Gives paths as the config would have written them. The folder before the first wildcard is found as any path is. */
async function expandPattern(pattern: string, locate: (path: string) => string, root: string): Promise<string[]> {
  const { globSync } = await import('tinyglobby');
  const start = pattern.slice(0, pattern.lastIndexOf('/', pattern.search(/[*?[{]/)) + 1);
  const folder = locate(start || '.');
  const order = new Intl.Collator('en', { numeric: true });
  return globSync(pattern.slice(start.length), { cwd: folder, expandDirectories: false })
    .filter((path) => withoutOwnResults([basename(path)], dirname(join(folder, path)), root).length > 0)
    .sort((a, b) => order.compare(a, b) || (a < b ? -1 : 1))
    .map((path) => start + path);
}

/** `files` has, for each tile, one file of reads and any file of their mates. */
export function inputOfFiles(lane: number, files: readonly string[][], root: string): LaneInput {
  const tiles = files.map((calls, index) => {
    const bytes = statSync(resolve(root, calls[0]), { throwIfNoEntry: false })?.size;
    return { ...identifyTile(lane, index + 1), input: { number: index + 1, calls, bytes } };
  });
  return {
    lane,
    tiles,
    format: undefined,
    has: { coordinates: false, runName: false, fixedScale: false, allQhg: false, allSignal: false },
    layout: async (isPaired) =>
      (isPaired && files[0].length === 1 ? await statedLayout(resolve(root, files[0][0])) : undefined) ?? {
        cycles: files[0].map(() => undefined),
        knownLengths: [],
      },
  };
}

/** For a file that holds all reads of a cluster and says where they start, as SRF can. */
async function statedLayout(path: string): Promise<RecordLayout | undefined> {
  if (!(await import('../../formats/reads/srf/reader.js')).isSrf(path)) return undefined;
  const read = await (await import('../../formats/reads/read-files.js')).firstRead({ path });
  if (!read?.laterStarts.length) return undefined;
  const ends = [...read.laterStarts, read.bases.length];
  const knownLengths = ends.map((end, index) => end - (index > 0 ? ends[index - 1] : 0));
  return { cycles: [sum(knownLengths)], knownLengths };
}
