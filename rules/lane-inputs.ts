import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Diagnostic } from '../configs/diagnostics.js';
import type { Parameters } from '../configs/parameters.js';
import { LANES } from '../configs/settings.js';
import { describeError } from '../engine/errors.js';
import { callFoldersBelow, discoverLanes, type LaneInput } from './discovery.js';
import { jobPath, realPath } from './paths.js';
import type { Request } from './request.js';
import type { Report } from './rule.js';

export interface Planning {
  readonly request: Request;
  readonly root: string;
  readonly report: Report;
  /** For what the config names but this machine lacks: an error, except in diagnostic mode. */
  readonly reportAbsent: (diagnostic: Omit<Diagnostic, 'severity'>) => void;
}

/** The input of each lane that has any: its READS, else its files in EXPT_DIR. */
export function findLaneInputs(planning: Planning): Map<number, LaneInput> {
  const { config } = planning.request;
  const hasReads = LANES.some((lane) => config.lane(lane).get('READS')) || config.brokenKeys.has('READS');
  const inputs = findInFolder(planning, !hasReads);
  for (const lane of LANES) {
    const parameters = config.lane(lane);
    if (!parameters.get('READS') && !parameters.get('READS2')) continue;
    const input = namedReads(parameters, planning);
    if (input) inputs.set(lane, input);
    else inputs.delete(lane);
  }
  for (const [lane, input] of inputs) {
    if (input.kind !== 'files') continue;
    const size = (path: string): number | undefined =>
      statSync(resolve(planning.root, path), { throwIfNoEntry: false })?.size;
    inputs.set(lane, { ...input, tiles: input.tiles.map((tile) => ({ ...tile, bytes: size(tile.calls[0]) })) });
  }
  return inputs;
}

/** The job path of a file that a key names. */
export function namedFile(
  written: string,
  key: string,
  parameters: Parameters,
  { request, root, reportAbsent }: Planning,
): string {
  const origin = parameters.origin(key);
  const path = jobPath(request.locate(written, origin), root);
  const stats = statSync(resolve(root, path), { throwIfNoEntry: false });
  const fix = stats ? 'name a file, not a folder' : `${RELATIVE_PATHS}; quote a name that has spaces`;
  if (!stats?.isFile()) reportAbsent({ origin, message: `${key}: ${resolve(root, path)} is not a file`, fix });
  return path;
}

function findInFolder({ request, root, report, reportAbsent }: Planning, isNeeded: boolean): Map<number, LaneInput> {
  const folder = request.folder('EXPT_DIR');
  const origin = request.config.chip.origin('EXPT_DIR');
  let lanes = new Map<number, LaneInput>();
  if (!folder) {
    const fix = 'set EXPT_DIR to a folder of base calls or lane files, or name read files in READS';
    if (isNeeded && !request.config.brokenKeys.has('EXPT_DIR')) reportAbsent({ message: 'there is no input', fix });
    return lanes;
  }
  if (!statSync(folder.absolute, { throwIfNoEntry: false })?.isDirectory()) {
    const fix = existsSync(folder.absolute)
      ? 'name the folder that holds it, or put the file in READS'
      : RELATIVE_PATHS;
    reportAbsent({ origin, message: `EXPT_DIR: ${folder.absolute} is not a folder`, fix });
    return lanes;
  }
  try {
    lanes = discoverLanes(folder.absolute, jobPath(folder, root), report);
  } catch (error) {
    reportAbsent({ origin, message: `EXPT_DIR: ${describeError(error)}`, fix: 'check its permissions' });
    return lanes;
  }
  if (lanes.size === 0 && isNeeded) {
    const below = callFoldersBelow(folder.absolute);
    const fix =
      below.length > 0
        ? `base calls are in ${below.join(' and ')}`
        : 'expected names are s_1_0001_seq.txt, s_1_1_0001_qseq.txt or s_1_sequence.txt';
    reportAbsent({ origin, message: `EXPT_DIR: ${folder.absolute} holds no base calls or lane files`, fix });
  }
  if (realPath(folder.absolute) === root && [...lanes.values()].some(({ kind }) => kind === 'files')) {
    const message = 'OUT_DIR is EXPT_DIR, where results would overwrite or be mistaken for the lane files';
    report({
      severity: 'error',
      origin: request.config.chip.origin('OUT_DIR'),
      message,
      fix: 'choose another OUT_DIR',
    });
  }
  return lanes;
}

export const RELATIVE_PATHS =
  "check the path; a relative one starts from the config's folder, else from the working folder";

function namedReads(parameters: Parameters, planning: Planning): LaneInput | undefined {
  const [reads, mates] = (['READS', 'READS2'] as const).map((key) =>
    parameters.get(key)?.map((written) => namedFile(written, key, parameters, planning)),
  );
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
