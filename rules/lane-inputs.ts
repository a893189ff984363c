import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ValueError, type Diagnostic } from '../configs/language/diagnostics.js';
import type { Parameters } from '../configs/language/parameters.js';
import { LANES } from '../configs/language/settings.js';
import { describeError } from '../engine/errors.js';
import { callFoldersBelow, discoverLanes, type LaneInput } from './discovery.js';
import { jobPath, realPath } from './folder/paths.js';
import { namedFiles, RELATIVE_PATHS, type Planning } from './planning.js';
import { planSignal } from './signal/plan-signal.js';
import { calledLanes, type SignalPlan } from './signal/signal-plan.js';
import { tileGaps } from './tile-gaps.js';

export interface FoundInput {
  readonly lanes: Map<number, LaneInput>;
  /** How the calls in `lanes` are made, if they are not there yet. */
  readonly signal?: SignalPlan;
}

/** The input of each lane that has any: its READS, else its files in EXPT_DIR. */
export async function findLaneInputs(planning: Planning): Promise<FoundInput> {
  const { config } = planning.request;
  const { arrivals } = planning.request.invocation;
  const hasReads = LANES.some((lane) => config.lane(lane).get('READS')) || config.brokenKeys.has('READS');
  const { lanes: inputs, signal } = await findInFolder(planning, !hasReads);
  for (const lane of LANES) {
    const parameters = config.lane(lane);
    if (!parameters.get('READS') && !parameters.get('READS2')) continue;
    const input = namedReads(parameters, planning);
    const isArriving =
      arrivals && input?.tiles.some(({ calls }) => !calls.every((path) => arrivals.has(resolve(planning.root, path))));
    if (input && !isArriving) inputs.set(lane, input);
    else inputs.delete(lane);
  }
  for (const [lane, input] of inputs) {
    const gaps = !config.chip.get('TILES') && tileGaps(lane, input);
    if (gaps) planning.report(gaps);
    if (input.kind !== 'files') continue;
    const size = (path: string): number | undefined =>
      statSync(resolve(planning.root, path), { throwIfNoEntry: false })?.size;
    inputs.set(lane, { ...input, tiles: input.tiles.map((tile) => ({ ...tile, bytes: size(tile.calls[0]) })) });
  }
  return { lanes: inputs, signal };
}

async function findInFolder(planning: Planning, isNeeded: boolean): Promise<FoundInput> {
  const { request, root, report, reportAbsent, upstream } = planning;
  const { chip, brokenKeys } = request.config;
  const [folder, origin] = [request.folder('EXPT_DIR'), chip.origin('EXPT_DIR')];
  const nothing = (problem?: Omit<Diagnostic, 'severity'>): FoundInput => {
    if (problem) reportAbsent(problem);
    return { lanes: new Map() };
  };
  if (!folder && !chip.get('IMAGES')) {
    const fix =
      'set EXPT_DIR to a folder of images, intensities, base calls or lane files, or name read files in READS';
    return nothing(isNeeded && !brokenKeys.has('EXPT_DIR') ? { message: 'there is no input', fix } : undefined);
  }
  if (folder && !statSync(folder.absolute, { throwIfNoEntry: false })?.isDirectory()) {
    const fix = existsSync(folder.absolute)
      ? 'name the folder that holds it, or put the file in READS'
      : RELATIVE_PATHS;
    return nothing({ origin, message: `EXPT_DIR: ${folder.absolute} is not a folder`, fix });
  }
  if (upstream?.calling) return { lanes: calledLanes(upstream, `${jobPath(folder!, root)}/`) };

  try {
    const takesCalls = folder && chip.get('STAGE') === 'all' && !chip.get('IMAGES');
    const lanes = takesCalls
      ? discoverLanes(folder.absolute, jobPath(folder, root), report, request.invocation.arrivals)
      : new Map<number, LaneInput>();
    if ([...lanes.values()].some(({ kind }) => kind === 'files') && realPath(folder!.absolute) === root) {
      const message = 'OUT_DIR is EXPT_DIR, where results would overwrite or be mistaken for the lane files';
      report({ severity: 'error', origin: chip.origin('OUT_DIR'), message, fix: 'choose another OUT_DIR' });
    }
    if (lanes.size > 0) return { lanes };
    const signal = await planSignal(planning);
    if (signal) return { lanes: calledLanes(signal), signal };
  } catch (error) {
    if (!(error instanceof ValueError))
      return nothing({ origin, message: `EXPT_DIR: ${describeError(error)}`, fix: 'check that it can be read' });
    report({
      severity: 'error',
      origin: chip.origin(error.message.split(' ')[0]),
      message: error.message,
      fix: error.fix,
    });
    return nothing();
  }
  const below = folder ? callFoldersBelow(folder.absolute) : [];
  const names =
    'expected names are like C1.1/s_1_1_a.tif, s_1_0001_int.txt, s_1_0001_seq.txt, s_1_1_0001_qseq.txt or s_1_sequence.txt';
  const message = `${folder ? `EXPT_DIR: ${folder.absolute}` : 'IMAGES'} holds nothing to start from`;
  return nothing(
    isNeeded
      ? { origin, message, fix: below.length > 0 ? `base calls are in ${below.join(' and ')}` : names }
      : undefined,
  );
}

function namedReads(parameters: Parameters, planning: Planning): LaneInput | undefined {
  const [reads, mates] = (['READS', 'READS2'] as const).map((key) => namedFiles(key, parameters, planning));
  if (!reads || (mates && mates.length !== reads.length)) {
    const message = `READS2 names ${mates!.length} files, but READS names ${reads?.length ?? 0}`;
    planning.report({
      severity: 'error',
      origin: parameters.origin('READS2'),
      message,
      fix: 'give one file of mates for each file of reads',
    });
    return undefined;
  }
  return {
    kind: 'files',
    complete: [],
    tiles: reads.map((path, index) => ({ number: index + 1, calls: mates ? [path, mates[index]] : [path] })),
  };
}
