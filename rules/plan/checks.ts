// Holds keys against the files that they name, and turns what is wrong into diagnostics.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { KeyName } from '../../configs/keys/index.js';
import { ValueError, type Origin } from '../../configs/language/diagnostics.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { jobPath, type Located } from '../folder/request.js';
import type { Planning } from '../model.js';

export const RELATIVE_PATHS =
  "check the path; a relative one starts from the config's folder, else from the working folder";

/** The job path of a file that a key names. */
export function namedFile(written: string, key: string, parameters: Parameters, planning: Planning): string {
  const origin = parameters.origin(key);
  return checkedFile(planning.locate(written, origin), key, origin, planning).path;
}

/** Gives a file's job path, and reports it if it is not there. */
export function checkedFile(
  located: Located,
  key: string,
  origin: Origin | undefined,
  { root, reportAbsent }: Planning,
  advice = `${RELATIVE_PATHS}; quote a name that has spaces`,
): { path: string; exists: boolean } {
  const path = jobPath(located, root);
  const absolute = resolve(root, path);
  const stats = statSync(absolute, { throwIfNoEntry: false });
  const fix = stats ? 'name a file, not a folder' : advice;
  if (!stats?.isFile()) reportAbsent({ origin, message: `${key}: ${absolute} is not a file`, fix });
  return { path, exists: stats?.isFile() ?? false };
}

/** The paths of a list, as written. Words that together name a file are that one file: a shell has taken its quotes off. */
export function writtenPaths(
  key: 'READS' | 'READS2' | 'IMAGES' | 'REFERENCES' | 'RNA_CLASSES',
  parameters: Parameters,
  { locate }: Planning,
): string[] | undefined {
  const words = parameters.get(key);
  const isOneName = words && words.length > 1 && existsSync(locate(words.join(' '), parameters.origin(key)).absolute);
  return isOneName ? [words.join(' ')] : words;
}

export function namedFiles(
  key: 'READS' | 'READS2' | 'IMAGES',
  parameters: Parameters,
  planning: Planning,
): string[] | undefined {
  return writtenPaths(key, parameters, planning)?.map((written) => namedFile(written, key, parameters, planning));
}

/** Reports an error at the first of these keys that is set. */
export function refuse(
  keys: readonly KeyName[],
  parameters: Parameters,
  { report }: Planning,
  { message, fix }: { message: string; fix?: string },
): undefined {
  report({ severity: 'error', origin: keys.map((key) => parameters.origin(key)).find(Boolean), message, fix });
}

/**
 * Gives what `plan` gives, or reports the `ValueError` that it throws. That is blamed on the key that it starts with,
 * else on the last of these that is set. If one of them did not even parse, nothing is tried.
 */
export function attempt<Plan>(
  keys: readonly KeyName[],
  parameters: Parameters,
  planning: Planning,
  plan: () => Plan,
): Plan | undefined {
  if (keys.some((key) => key !== 'ANALYSIS' && planning.config.brokenKeys.has(key))) return undefined;
  try {
    return plan();
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const blamed = [...keys.filter((key) => error.message.startsWith(key)), ...keys.toReversed()];
    return refuse(blamed, parameters, planning, error);
  }
}
