import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../formats/io/input-error.js';
import { readRunParameters, type RunParameters } from '../formats/instrument/run-parameters.js';
import type { Report } from './rule.js';

const RUN_FOLDER_NAME = /^\d{6}_([^_]+)_0*(\d+)(_.*)?$/;

/** What the base caller logged about the calls in this folder, if anything. */
export async function loggedParameters(folder: string, report: Report): Promise<RunParameters | undefined> {
  const [own, above] = [join(folder, 'config.xml'), join(dirname(folder), '.params')];
  try {
    const parameters = existsSync(own) ? await readRunParameters(own) : undefined;
    return parameters ?? (existsSync(above) ? await readRunParameters(above, basename(folder)) : undefined);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report({ severity: 'warning', message: `the run parameters are ignored: ${error.message}` });
    return undefined;
  }
}

/** `MACH1_7_FC123` from a path through `080415_MACH1_0007_FC123`. */
export function runNameIn(path: string): string | undefined {
  const match = path
    .split(/[/\\]/)
    .map((part) => RUN_FOLDER_NAME.exec(part))
    .findLast(Boolean);
  return match ? `${match[1]}_${match[2]}${match[3] ?? ''}`.replace(/[^\w.+-]/g, '_') : undefined;
}
