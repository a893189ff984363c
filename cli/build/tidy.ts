// The goals that remove or compress files.
import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import pLimit from 'p-limit';
import { describeError } from '../../engine/errors.js';
import { Graph } from '../../engine/graph.js';
import { conversionRecorder, convertInput, type Conversion } from '../../engine/state/conversions.js';
import { clean, cleanIntermediate, cleanRetired, compress, uncompress } from '../../engine/state/housekeeping.js';
import { Workspace } from '../../engine/state/workspace.js';
import { thisMachine } from '../../engine/system/machine.js';
import { firstOfOriginal } from '../../rules/folder/origin.js';
import { Request } from '../../rules/folder/request.js';
import { isAnalysisFolder } from '../../rules/folder/setup.js';
import { convertImage } from '../../stages/image-analysis/image-compression.js';
import { UsageError } from '../arguments/usage-error.js';
import { Reporter } from '../terminal/reporter.js';
import { counted, reportDiagnostics, say, shownPath, warn } from '../terminal/terminal.js';
import { analysisFoldersFrom, planFolder, workspaceOf, type PlannedFolder } from './planned-folder.js';

/** Packed already, or meant to be opened where they lie. */
const NOT_COMPRESSED = /\.(gz|bz2|bam|bai|genome|index|html?|pdf|png)$/;

export async function tidy(goal: string, folder: PlannedFolder, signal: AbortSignal): Promise<void> {
  if (goal.endsWith('_images')) return convertImages(goal, folder, signal);
  const { jobs, root } = folder.plan;
  const reporter = new Reporter(false);
  const common = workspaceOf(folder);
  const graph = new Graph(jobs);
  const options = {
    ...common,
    signal,
    inputs: () => [...graph.sources(graph.order).keys(), ...common.inputs()],
    onEvent: reporter.record.bind(reporter),
  };
  const goals = {
    clean: () => clean(options),
    clean_intermediate: () => cleanIntermediate(jobs, options),
    clean_retired: () => cleanRetired(options),
    compress: () => compress({ ...options, select: (path) => !NOT_COMPRESSED.test(path) }),
    uncompress: () => uncompress(options),
  };
  const { files, kept } = await goals[goal as keyof typeof goals]();
  const reason = `it is not as gerald wrote it, or ${goal.startsWith('clean') ? 'the config reads it' : 'its new name is taken'}`;
  for (const path of kept) warn(`gerald: notice: ${shownPath(join(root, path))} was left alone: ${reason}`);
  say(`${goal}: ${counted(files.length, 'file')} ${goal.startsWith('clean') ? 'removed' : `${goal}ed`}`);
}

/** `clean_intermediate` in the analysis folders below this one. One that cannot be cleaned holds up no other. */
export async function cleanBelow({ plan }: PlannedFolder, signal: AbortSignal): Promise<boolean> {
  let isComplete = true;
  for (const root of analysisFoldersFrom(plan.root).filter((below) => below !== plan.root)) {
    signal.throwIfAborted();
    say(`Analysis folder: ${shownPath(root)}`);
    try {
      const request = await Request.ofFolder(root, { overrides: [], environment: {}, workingFolder: root });
      const folder = await planFolder(request, request.home.root);
      reportDiagnostics(folder.plan.diagnostics.filter(({ severity }) => severity === 'error'));
      await tidy('clean_intermediate', folder, signal);
    } catch (error) {
      warn(`gerald: ${shownPath(root)} was not cleaned: ${describeError(error)}`);
      isComplete = false;
    }
  }
  return isComplete;
}

/** The one place where inputs are changed, and only when asked by name. It holds the lock, so no build reads them meanwhile. */
async function convertImages(goal: string, { request, plan }: PlannedFolder, signal: AbortSignal): Promise<void> {
  const { root } = plan;
  const tiles = plan.signal?.tiles.map((tile) => tile.images ?? []) ?? [];
  const files = tiles.flat().map((path) => resolve(root, path));
  const foreign = firstOfOriginal(request, files);
  if (foreign !== undefined)
    throw new UsageError(
      `this folder is a copy, and ${foreign} is the original's; make ${goal} there. Nothing was changed`,
    );

  const compresses = goal === 'compress_images';
  const all: Conversion[] = [];
  const converting = Workspace.change({ root, signal }, async (workspace) => {
    const record = conversionRecorder(workspace);
    const limit = pLimit(thisMachine().cores);
    const convert = async (path: string): Promise<Conversion | undefined> =>
      signal.aborted ? undefined : convertInput(workspace, path, (file) => convertImage(file, compresses));
    // Tile by tile, so that a kill costs only one tile its analysis.
    for (const images of tiles) {
      const wanted = images.filter((path) => /\.(gz|bz2)$/i.test(path) !== compresses);
      const results = await Promise.allSettled(wanted.map((path) => limit(convert, path)));
      const conversions = results.flatMap((result) => (result.status === 'fulfilled' && result.value) || []);
      record(conversions);
      all.push(...conversions);
      for (const result of results) if (result.status === 'rejected') throw result.reason;
    }
  });
  await converting.finally(() => recordBeside(root, all));
  say(`${goal}: ${counted(all.length, 'image')} converted`);
}

/** A run often has several analyses of the same images, side by side. */
async function recordBeside(root: string, conversions: readonly Conversion[]): Promise<void> {
  const folders = conversions.length > 0 ? readdirSync(dirname(root)).map((name) => join(dirname(root), name)) : [];
  const converted = new Set(conversions.map(({ from }) => from));
  for (const other of folders.filter((folder) => folder !== root && isAnalysisFolder(folder))) {
    try {
      const records = [...Workspace.inspect({ root: other }).journal.table('job').values()];
      if (!records.some(([, , , inputs]) => inputs.length > 0 && converted.has(resolve(other, inputs[0])))) continue;
      await Workspace.change({ root: other }, (workspace) => conversionRecorder(workspace)(conversions));
    } catch (error) {
      warn(`gerald: notice: ${shownPath(other)} may analyse the images again: ${describeError(error)}`);
    }
  }
}
