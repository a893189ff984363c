// The Firecrest, Bustard and GERALD folders. Each is an analysis folder of its own, whose EXPT_DIR is the one above.
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { quoted } from '../../configs/language/words.js';
import { makeFolder } from '../../engine/system/group-access.js';
import { logRun } from '../../formats/miro/analysis-log.js';
import { chooseFolder, unusedName } from '../../rules/folder/choose.js';
import { realPath, Request } from '../../rules/folder/request.js';
import { planRun } from '../../rules/plan/run.js';
import { isAnalysisFolder } from '../../rules/folder/setup.js';
import type { SignalPlan } from '../../rules/model.js';
import { callingSettings, inputSettings, type GoatFlags, type Settings } from '../arguments/goat-options.js';
import { setUpFolder } from './set-up.js';
import { counted, reportDiagnostics, say, shownPath, table } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { productVersion } from '../version.js';

/** `paths` are run folders, a folder of images or intensities, or image files. */
export async function setUpTree(paths: readonly string[], flags: GoatFlags, mayAnalyseImages: boolean): Promise<void> {
  const missing = paths.find((path) => !existsSync(path));
  if (paths.length === 0 || missing)
    throw new UsageError(missing ? `${missing} does not exist` : 'name the folder to analyse');
  const isList = /\.tiff?(\.gz|\.bz2)?$/i.test(paths[0]);
  if (!isList && paths.length > (mayAnalyseImages ? 2 : 1)) throw new UsageError(`unexpected "${paths.at(-1)}"`);
  const top = realPath(isList ? '.' : paths[0]);
  const source = (root: string): Settings => {
    const from = (path: string): string => quoted(relative(root, realPath(path)) || '.');
    return isList
      ? { IMAGES: paths.map(from).join(' ') }
      : { EXPT_DIR: from(paths[0]), EXPT_DIR2: paths[1] && from(paths[1]) };
  };
  const imaging = { ...inputSettings(flags), OFFSETS: offsetsFile(flags.offsets, top) };

  // Everything is checked as one graph before any folder is made.
  const trial = join(top, 'trial');
  const { signal, diagnostics } = await planRun(
    await requestOf({ ...source(trial), ...imaging, ...callingSettings(flags), STAGE: 'base_calling' }, trial),
    trial,
  );
  const analyses = await Promise.all(
    (flags.GERALD ?? []).map((path) =>
      Request.ofConfig(path, { overrides: [], environment: process.env, workingFolder: process.cwd() }),
    ),
  );
  reportDiagnostics([
    ...diagnostics,
    ...analyses.flatMap(({ config }) => config.diagnostics.filter(({ severity }) => severity === 'error')),
  ]);
  const hasImages = signal!.tiles[0].images !== undefined;
  if (hasImages && !mayAnalyseImages) throw new UsageError(`${paths[0]} holds images; gerald goat analyses those`);
  if (flags.nobasecall && (!hasImages || analyses.length > 0))
    throw new UsageError('--nobasecall leaves nothing to do for intensities or for --GERALD');
  if (flags.directory !== undefined && !(hasImages && isAnalysisFolder(flags.directory)))
    throw new UsageError(`${flags.directory} is not a Firecrest folder that gerald made`);

  const { cycleNumbers } = signal!;
  if (hasImages && flags.make) makeFolder(join(top, 'Data'));
  const firecrest = hasImages
    ? unusedName(
        join(top, 'Data'),
        `C${cycleNumbers[0]}-${cycleNumbers.at(-1)}_Firecrest${productVersion()}`,
        flags.make,
      )
    : undefined;
  const bustard = flags.nobasecall
    ? undefined
    : unusedName(firecrest ?? top, `Bustard${productVersion()}`, flags.make && !firecrest);
  say(describe(signal!));
  if (!flags.make)
    return say(
      `\nNothing was written. --make would set up ${shownPath((bustard ?? firecrest)!)}${analyses.length > 0 ? `, with ${counted(analyses.length, 'GERALD folder')} in it` : ''}`,
    );

  if (firecrest && flags.directory !== undefined) {
    // It may be the source of the offsets, whose path the new config would hold.
    if (imaging.OFFSETS?.includes(`${realPath(flags.directory)}/`)) imaging.OFFSETS = undefined;
    renameSync(flags.directory, firecrest);
  }
  if (firecrest) await makeStage(firecrest, { STAGE: 'image_analysis', ...source(firecrest), ...imaging }, top);
  if (bustard)
    await makeStage(
      bustard,
      { STAGE: 'base_calling', EXPT_DIR: '..', ...(firecrest ? {} : inputSettings(flags)), ...callingSettings(flags) },
      top,
    );
  for (const analysis of analyses) await makeAnalysis(analysis, bustard!);
  say(`Run make recursive in ${shownPath((firecrest ?? bustard)!)} to build it all.`);
}

function requestOf(settings: Settings, root: string): Promise<Request> {
  const lines = Object.entries(settings).flatMap(([key, value]) => (value === undefined ? [] : `${key} ${value}\n`));
  return Request.ofConfig(
    Readable.from([Buffer.from(lines.join(''))]),
    { overrides: [], environment: {}, workingFolder: root },
    'options',
  );
}

async function makeStage(root: string, settings: Settings, top: string): Promise<void> {
  const request = await requestOf(settings, root);
  const planned = await planRun(request, root);
  reportDiagnostics(planned.diagnostics.filter(({ severity }) => severity === 'error'));
  setUpFolder(request, root, planned);
  const isImaging = settings.STAGE === 'image_analysis';
  await logRun(join(dirname(root), '.params'), isImaging ? 'ImageAnalysis' : 'BaseCallAnalysis', {
    name: basename(root),
    software: 'gerald',
    version: productVersion(),
    cycles: planned.signal!.cycleNumbers,
    reads: planned.signal!.reads,
    runFolder: basename(top.replace(/\/Data\/.*/, '')),
    settings: Object.fromEntries(
      Object.entries(settings).filter((entry): entry is [string, string] => entry[1] !== undefined),
    ),
  });
  say(`Analysis folder: ${shownPath(root)}`);
}

async function makeAnalysis(given: Request, bustard: string): Promise<void> {
  const root = given.folder('OUT_DIR') ? chooseFolder(given, false) : unusedName(bustard, 'GERALD', true);
  const request = await Request.ofConfig(given.configFile, {
    overrides: [`EXPT_DIR=${relative(root, bustard)}`],
    environment: process.env,
    workingFolder: root,
  });
  const planned = await planRun(request, root);
  // The folder is made all the same, so that its config can be mended there.
  reportDiagnostics(
    planned.diagnostics.map((diagnostic) =>
      diagnostic.severity === 'error' ? { ...diagnostic, severity: 'warning' } : diagnostic,
    ),
  );
  setUpFolder(request, root, planned);
  say(`Analysis folder: ${shownPath(root)}`);
}

/** `default` is the instrument's file, else the run's, else that of an earlier analysis of the run. */
function offsetsFile(flag: string | undefined, runFolder: string): string | undefined {
  if (flag === undefined || flag === 'auto') return undefined;
  if (flag !== 'default') return quoted(resolve(flag));
  const instruments = process.env.INSTRUMENT_DIR ?? join(dirname(runFolder), 'Instruments');
  const places = [join(instruments, basename(runFolder).split('_')[1] ?? ''), join(runFolder, 'Data')].map((folder) =>
    resolve(folder, 'default_offsets.txt'),
  );
  const earlier = existsSync(join(runFolder, 'Data')) ? readdirSync(join(runFolder, 'Data')).sort().reverse() : [];
  const found = [...places, ...earlier.map((name) => join(runFolder, 'Data', name, 'default_offsets.txt'))].find(
    (path) => existsSync(path),
  );
  if (!found) throw new UsageError(`--offsets=default found neither ${places.join(' nor ')}`);
  return quoted(found);
}

function describe({ tiles, cycleNumbers, reads, calling }: SignalPlan): string {
  const lanes = [...new Set(tiles.map(({ lane }) => lane))];
  const rows = [
    ['Input', tiles[0].images ? 'images' : `intensities (${tiles[0].intensities.format})`],
    ...reads.map(({ first, length }, read) => [
      `Read ${read + 1}`,
      `${counted(length, 'cycle')}, ${cycleNumbers[first]} to ${cycleNumbers[first + length - 1]}`,
    ]),
    ['Base caller', calling!.method],
    ...lanes.map((lane) => {
      const corrections = calling!.calibrations
        .get(lane)!
        .map(
          ({ matrixFile, phasingFile, phasing }) =>
            `${basename(matrixFile)}, ${phasingFile ? basename(phasingFile) : `phasing ${phasing}`}`,
        );
      return [
        `Lane ${lane}`,
        `${counted(tiles.filter((tile) => tile.lane === lane).length, 'tile')}; ${corrections.join('; ')}`,
      ];
    }),
  ];
  return table(rows);
}
