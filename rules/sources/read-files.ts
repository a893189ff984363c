// Files of reads in any format, each taken as one tile: a folder's files of whole lanes, or what READS names.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Parameters } from '../../configs/language/parameters.js';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { someNames } from '../../formats/io/file-names.js';
import { sum } from '../../formats/io/sum.js';
import { modeOf } from '../analyses/index.js';
import { identifyTile } from '../files.js';
import { withoutOwnResults } from '../folder/inputs.js';
import { realPath } from '../folder/request.js';
import type { LaneInput, Planning, RecordLayout } from '../model.js';
import { namedFile, RELATIVE_PATHS, writtenPaths } from '../plan/checks.js';
import type { InputFolder, Source } from './source.js';
import { ignoredTwin, recordLengths } from './tile-files.js';

/** The groups are the lane, the read and the kind. `s_1_1_seq.txt` is a tile. */
const LANE_FILE = /^s_([1-8])_(?:(\d)_(?!seq\.))?(sequence|qseq|seq|export|sorted)\.txt(?:\.gz|\.bz2)?$/i;
/** A lane is read from the first of these that it has. */
const KINDS = ['sequence', 'qseq', 'seq', 'export', 'sorted'];

export const laneFiles: Source = {
  title: 'lane files',
  level: 'reads',
  claims: (path) => LANE_FILE.test(basename(path)),

  async find(folder, planning, taken) {
    if (!folder) return undefined;
    const { report, root, config } = planning;
    const found = folder.names.flatMap((name) => {
      const [, lane, read = 1, kind] = LANE_FILE.exec(name) ?? ([] as undefined[]);
      return kind ? { name, lane: Number(lane), read: Number(read), kind: kind.toLowerCase() } : [];
    });
    const lanes: LaneInput[] = [];
    for (const lane of new Set(found.map((file) => file.lane))) {
      const own = found.filter((file) => file.lane === lane);
      const kind = KINDS.find((each) => own.some((file) => file.kind === each))!;
      const reads = new Map<number, string>();
      for (const { name, read } of own.filter((file) => file.kind === kind))
        if (reads.has(read)) report({ severity: 'warning', message: ignoredTwin(name, reads.get(read)!) });
        else reads.set(read, name);
      const names = [...reads.values()];
      if (!names.every((name) => folder.hasWhole(name))) continue;
      const [unread] = taken.has(lane) ? names : own.flatMap((file) => (file.kind === kind ? [] : file.name));
      const message = `lane ${lane} is read from ${taken.has(lane) ? 'its tiles' : names[0]}; to read ${unread} instead, name it in ${lane}:READS`;
      if (unread) report({ severity: 'notice', message });
      if (taken.has(lane)) continue;
      const input = await inputOfFiles(lane, [names.map((name) => folder.pathOf(name))], config.lane(lane), planning);
      lanes.push(kind === 'seq' || kind === 'qseq' ? await asCalls(input, kind, folder, root) : input);
    }
    if (lanes.length === 0) return undefined;
    if (realPath(folder.absolute) === root) {
      const message = 'OUT_DIR is EXPT_DIR, where results would overwrite or be mistaken for the lane files';
      report({ severity: 'error', origin: config.chip.origin('OUT_DIR'), message, fix: 'choose another OUT_DIR' });
    }
    return { lanes };
  },
};

/** A lane's base calls in one file have one length, and may have their scores and signal beside them, as a tile's do. */
async function asCalls(
  input: LaneInput,
  format: 'seq' | 'qseq',
  folder: InputFolder,
  root: string,
): Promise<LaneInput> {
  const cycles = await recordLengths(input.tiles, format, root);
  // A file that is not what its name says is read as what it is.
  if (cycles.includes(undefined)) return input;
  const beside = (kind: string): string | undefined => {
    const name = folder.names.find((each) => withoutCompressionSuffix(each) === `s_${input.lane}_${kind}.txt`);
    return name && folder.pathOf(name);
  };
  const files = { scores: format === 'seq' ? beside('prb') : undefined, qhg: beside('qhg'), signal: beside('sig2') };
  const [tile] = input.tiles;
  return {
    ...input,
    tiles: [{ ...tile, input: { ...tile.input, ...files } }],
    format,
    has: {
      ...input.has,
      fixedScale: format === 'seq',
      allQhg: files.qhg !== undefined,
      allSignal: files.signal !== undefined,
    },
    layout: async () => ({
      cycles,
      knownLengths: format === 'qseq' ? (cycles as number[]) : ((await folder.runLog())?.readLengths ?? []),
    }),
  };
}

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
  return isArriving ? undefined : inputOfFiles(lane, files, parameters, planning);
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
export async function inputOfFiles(
  lane: number,
  named: readonly string[][],
  parameters: Parameters,
  planning: Planning,
): Promise<LaneInput> {
  const { root } = planning;
  const isInterleaved = named[0].length === 1 && (await areInterleaved(named.flat(), parameters, planning));
  const files = isInterleaved ? named.map(([path]) => [path, path]) : named;
  const tiles = files.map((calls, index) => {
    const bytes = statSync(resolve(root, calls[0]), { throwIfNoEntry: false })?.size;
    return { ...identifyTile(lane, index + 1), input: { number: index + 1, calls, bytes } };
  });
  return {
    lane,
    tiles,
    format: undefined,
    isInterleaved,
    has: { coordinates: false, runName: false, fixedScale: false, allQhg: false, allSignal: false },
    layout: async (isPaired) =>
      (isPaired && files[0].length === 1 ? await statedLayout(resolve(root, files[0][0])) : undefined) ?? {
        cycles: files[0].map(() => undefined),
        knownLengths: [],
      },
  };
}

async function areInterleaved(paths: readonly string[], parameters: Parameters, planning: Planning): Promise<boolean> {
  const stated = parameters.get('INTERLEAVED');
  if (stated !== 'auto') return stated;
  const { isPlainlyUnpaired } = await import('../../formats/reads/pairs.js');
  const doubtful = paths.filter((path) => !isPlainlyUnpaired(resolve(planning.root, path)));
  if (doubtful.length === 0) return false;
  const { holdsPairs } = await import('../../formats/reads/read-files.js');
  const paired: string[] = [];
  for (const path of doubtful) if (await holdsPairs(resolve(planning.root, path))) paired.push(path);
  if (paired.length === 0) return false;
  const isEmpty = (path: string): boolean => !statSync(resolve(planning.root, path), { throwIfNoEntry: false })?.size;
  const single = paths.find((path) => !paired.includes(path) && !isEmpty(path));
  const message = `${someNames(paired.map((path) => basename(path)))}: both reads of each pair are in one file`;
  // A guess must not cost half of the reads.
  const mode = modeOf(parameters.get('ANALYSIS'));
  if (mode?.reads === 1 && !mode.skipsSecondMates) {
    const fix = 'choose a paired ANALYSIS; or set INTERLEAVED yes to take only the first mates, or no to take all';
    planning.report({ severity: 'warning', message: `${message}, but each read is taken alone`, fix });
    return false;
  }
  planning.report(
    single === undefined
      ? { severity: 'notice', message: `${message}; INTERLEAVED overrides this` }
      : {
          severity: 'warning',
          message: `${message}, but not so in ${basename(single)}, so each read is taken alone`,
          fix: 'give them a lane or a sample each, or set INTERLEAVED',
        },
  );
  return single === undefined;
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
