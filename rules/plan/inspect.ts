// What a folder offers to start from, for `gerald init`. The planner itself is asked, so that the two cannot disagree.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { PooledSample, StarterLane } from '../../configs/language/starter.js';
import { quoted } from '../../configs/language/words.js';
import { findBaseCalls, holdsBcl, holdsCalls, readRunFolder, topOf } from '../../formats/instrument/bcl/run-folder.js';
import { someNames } from '../../formats/io/file-names.js';
import { InputError } from '../../formats/io/input-error.js';
import { Request } from '../folder/request.js';
import { isAnalysisFolder } from '../folder/setup-record.js';
import { samplesOfFiles, type FileSample } from '../sources/file-samples.js';
import { SOURCES } from '../sources/index.js';
import { passedOverReads } from '../sources/passed-over.js';
import { planRun, type PlannedRun } from './run.js';

const DEEPEST = 3;

export interface InspectedRun {
  /** Such as "base calls". */
  readonly level: string;
  /** Undefined for read files. */
  readonly folder: string | undefined;
  readonly alternatives: readonly string[];
  readonly lanes: readonly StarterLane[];
  /** For read files, in place of lanes. */
  readonly samples?: readonly FileSample[];
  /** The run's own sheet of indexes. */
  readonly sheet?: string;
  /** The samples of that sheet. */
  readonly pooled?: readonly PooledSample[];
  /** Its files are BCL or CBCL, or are split by a sheet. */
  readonly isRunFolder?: boolean;
  /** What was left out or assumed. */
  readonly remarks?: readonly string[];
}

export async function inspectRun(top: string, genome?: string): Promise<InspectedRun> {
  if (!statSync(top, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(top, undefined, 'this is not a folder');
  const baseCalls = findBaseCalls(top);
  const sheet = [top, topOf(baseCalls), baseCalls].map((folder) => join(folder, 'SampleSheet.csv')).find(existsSync);
  const hasText = namesIn(baseCalls).some((name) => /_q?seq\.txt/.test(name));
  if (sheet ? holdsCalls(top) : holdsBcl(top) && !hasText) return inspectRunFolder(top, sheet);
  const found: (InspectedRun & { folder: string; rank: number })[] = [];
  for (const folder of foldersFrom(top, DEEPEST)) {
    const run = await inspectFolder(folder);
    if (run) found.push({ ...run, folder });
  }
  // Of two base-call folders, the later one is most likely the corrected one.
  const changed = (folder: string): number => statSync(folder).mtimeMs;
  const [best, ...others] = found.sort((a, b) => a.rank - b.rank || changed(b.folder) - changed(a.folder));
  if (best) {
    const unread = [...new Set([top, best.folder])].flatMap((folder) => {
      const remark = passedOverReads(namesIn(folder), SOURCES);
      return remark ? `${folder}: ${remark}` : [];
    });
    return { ...best, alternatives: others.map(({ folder }) => folder), remarks: unread };
  }
  // Files further down count only if the folder itself has none, since those are often trimmed or failed copies.
  for (const folders of [[top], foldersFrom(top, DEEPEST)]) {
    const paths = folders.flatMap((folder) => namesIn(folder).map((name) => join(folder, name)));
    const { samples, remarks } = await samplesOfFiles(paths.filter((path) => path !== genome && isFile(path)));
    if (samples.length === 0) continue;
    const below =
      folders.length > 1
        ? []
        : foldersFrom(top, 1)
            .slice(1)
            .map((folder) => basename(folder));
    if (below.length > 0) remarks.push(`The folders in it are not looked into: ${someNames(below)}.`);
    return { level: 'read files', folder: undefined, alternatives: [], lanes: [], samples, remarks };
  }
  throw new InputError(
    top,
    undefined,
    'no images, intensities, base calls or files of reads are in it or just below it; a config can name other read files in READS',
  );
}

/** A mistake in the sheet is a remark, since the config is right once the sheet is. */
async function inspectRunFolder(folder: string, sheet: string | undefined): Promise<InspectedRun> {
  const { info, tiles } = await readRunFolder(folder);
  const lengths = info.reads.filter((read) => !read.isIndex).map((read) => read.cycles);
  const lanes = [...new Set(tiles.map(({ lane }) => lane))].map((number) => ({
    number,
    tiles: tiles.filter(({ lane }) => lane === number).length,
    lengths,
  }));
  const run = { level: 'base calls', folder, alternatives: [], lanes, sheet, isRunFolder: true };
  if (!sheet) {
    const remark = 'the run has index reads but no SampleSheet.csv; to split it by sample, set SAMPLE_SHEET';
    return { ...run, remarks: info.reads.some((read) => read.isIndex) ? [remark] : [] };
  }
  const { splits, diagnostics } = await tryAnalysis(folder, 'sequence', `SAMPLE_SHEET=${quoted(sheet)}`);
  const libraries = splits.flatMap((split) => split.libraries);
  const single = new Set(libraries.flatMap(({ sample, segments }) => (segments.length < 2 ? sample : [])));
  const pooled = [...new Set(libraries.flatMap(({ sample }) => sample ?? []))].map((sample) => ({
    name: sample.name,
    isPaired: !single.has(sample),
  }));
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  return { ...run, pooled, remarks: errors.map(({ message }) => `correct this before the build: ${message}`) };
}

function foldersFrom(folder: string, depth: number): string[] {
  const isResult = (path: string): boolean => isAnalysisFolder(path) && !/(Firecrest|Bustard)[^/]*$/.test(path);
  const below = (depth > 0 ? namesIn(folder) : [])
    .filter((name) => !/^(\.|s_\d|GERALD_|Images$|Thumbnail_Images$|L00\d$)/.test(name))
    .map((name) => join(folder, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory() && !isResult(path));
  return [folder, ...below.flatMap((path) => foldersFrom(path, depth - 1))];
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The lower its `rank`, the more processed the data are. */
async function inspectFolder(folder: string): Promise<(Omit<InspectedRun, 'folder'> & { rank: number }) | undefined> {
  const single = await tryAnalysis(folder, 'sequence');
  if (single.lanes.length === 0) return undefined;
  const asPairs = await tryAnalysis(folder, 'sequence_pair');
  const isGuess = asPairs.diagnostics.some(({ message }) => message.includes('NEW_READ_CYCLE'));
  const lanes = single.lanes.map(({ number, input }): StarterLane => {
    const set = [...(isGuess ? [] : asPairs.sets), ...single.sets].find(({ lane }) => lane === number);
    const lengths = set?.cycles.segments.map(({ length }) => length) ?? [undefined];
    return { number, tiles: input.tiles.length, lengths };
  });
  const level = single.source!.title;
  return { level, rank: SOURCES.findIndex(({ title }) => title === level), alternatives: [], lanes };
}

async function tryAnalysis(folder: string, analysis: string, ...settings: string[]): Promise<PlannedRun> {
  const overrides = ['EXPT_DIR=.', `ANALYSIS=${analysis}`, ...settings];
  const request = await Request.ofConfig(undefined, { overrides, environment: {}, workingFolder: folder });
  return planRun(request, join(folder, 'unwritten'), true);
}
