import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Diagnostic } from '../configs/language/diagnostics.js';
import type { Parameters } from '../configs/language/parameters.js';
import type { RunParameters } from '../formats/instrument/run-parameters.js';
import { jobPath } from './folder/paths.js';
import type { Request } from './folder/request.js';
import type { Report } from './rule.js';
import type { SignalPlan } from './signal/signal-plan.js';

export const RELATIVE_PATHS =
  "check the path; a relative one starts from the config's folder, else from the working folder";

/** What every part of the planner is given. */
export interface Planning {
  readonly request: Request;
  readonly root: string;
  readonly report: Report;
  /** What EXPT_DIR will hold, if it is a Firecrest or Bustard folder of ours. */
  readonly upstream: SignalPlan | undefined;
  /** What read names start with, given the run's log. */
  readonly runName: (logged: RunParameters | undefined) => string;
  /** For what the config names but this machine lacks: an error, except in diagnostic mode. */
  readonly reportAbsent: (diagnostic: Omit<Diagnostic, 'severity'>) => void;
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

/** The same for a list. Words that together name a file are that one file: a shell has taken its quotes off. */
export function namedFiles(
  key: 'READS' | 'READS2' | 'IMAGES',
  parameters: Parameters,
  planning: Planning,
): string[] | undefined {
  const words = parameters.get(key);
  const isOneName =
    words && words.length > 1 && existsSync(planning.request.locate(words.join(' '), parameters.origin(key)).absolute);
  return (isOneName ? [words.join(' ')] : words)?.map((written) => namedFile(written, key, parameters, planning));
}
