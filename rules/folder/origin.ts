// How an analysis folder stands to where it came from: the config that made it, and, for a copy, the original.
import { existsSync } from 'node:fs';
import { basename, dirname, relative } from 'node:path';
import { keyNamed } from '../../configs/keys/index.js';
import type { Diagnostic } from '../../configs/language/diagnostics.js';
import { LANES } from '../../configs/language/settings.js';
import { namedPaths } from './inputs.js';
import { isInside, realPath } from './paths.js';
import { readConfigText, type Request } from './request.js';
import { anchoredPaths, isAnalysisFolder, textDigest } from './setup-record.js';

/** A file or folder that the config leads to at the place where the analysis folder used to be. */
export interface FormerPath {
  readonly key: string;
  readonly path: string;
  /** The config came along, so the run as a whole was copied or moved, and this is the original's. */
  readonly isOriginals: boolean;
  readonly diagnostic: Diagnostic;
}

/** Says so if the config that the folder was made from is no longer what was copied into it. */
export async function configChange({ home, text, invocation }: Request): Promise<Diagnostic[]> {
  if (!home?.record.configFile || home.record.configDigest === '') return [];
  const { root, record } = home;
  const original = anchoredPaths(record.configFile!, root).find((path) => existsSync(path));
  const now = original && (await readConfigText(original).catch(() => undefined));
  if (now === undefined || now === text || textDigest(now) === record.configDigest) return [];

  const overrides = record.overrides.filter((word) => !/^OUT_DIR=/i.test(word));
  const setUpIn = anchoredPaths(record.workingFolder, root).find((path) => existsSync(path));
  // Paths in the overrides start from the folder in which they were typed.
  const from = (overrides.length > 0 && setUpIn) || invocation.workingFolder;
  const shown = (path: string, base: string): string => (isInside(path, base) ? relative(base, path) || '.' : path);
  const variables = Object.entries(record.environment).filter(([name]) => invocation.environment[name] === undefined);
  const command = [
    ...(from === invocation.workingFolder ? [] : ['cd', shellWord(from), '&&']),
    ...variables.map(([name, value]) => `${name}=${shellWord(value)}`),
    ...['gerald', 'run', shown(original!, from), ...overrides, `OUT_DIR=${shown(root, from)}`].map(shellWord),
  ];
  const message = `${shown(original!, invocation.workingFolder)} has changed since this folder was made from it, and the folder still uses its own copy`;
  return [{ severity: 'warning', message, fix: `to take up the change, type: ${command.join(' ')}` }];
}

/** Empty unless the folder was copied or moved. */
export function formerPaths(request: Request): FormerPath[] {
  if (!request.home) return [];
  const { root, record } = request.home;
  const [configFolder, formerFolder] = anchoredPaths(record.configFolder, root);
  const [workingFolder, formerWorkingFolder] = anchoredPaths(record.workingFolder, root);
  if (configFolder === formerFolder && workingFolder === formerWorkingFolder) return [];
  const isOriginals =
    configFolder !== formerFolder &&
    record.configFile !== null &&
    existsSync(anchoredPaths(record.configFile, root)[0]);
  const inUse = [request.config.chip, ...LANES.map((lane) => request.config.lane(lane))];

  const found = new Map<string, FormerPath>();
  for (const { key, origin, written } of namedPaths(request)) {
    if (key === undefined || !inUse.some((parameters) => parameters.origin(key)?.text === origin.text)) continue;
    if (!/path|file/.test(keyNamed(key)?.type.description ?? 'path')) continue;
    const path = request.locate(written, origin).absolute;
    if (!existsSync(path)) continue;
    const isFallback = path !== request.locate(written, origin, true).absolute;
    const isLeftBehind =
      isOriginals && isInside(realPath(path), formerFolder) && !isInside(realPath(path), configFolder);
    if (!isFallback && !isLeftBehind) continue;
    const diagnostic: Diagnostic = isOriginals
      ? {
          severity: 'warning',
          origin,
          message: `this is a copy of a run, but ${key} leads to ${path}, which is not part of the copy`,
          fix: `it is only read; to make the copy stand alone, copy it too or change ${key}`,
        }
      : {
          severity: 'notice',
          origin,
          message: `this folder was copied or moved, so ${key} is still read from ${path}`,
        };
    found.set(path, { key, path, isOriginals, diagnostic });
  }
  return [...found.values()];
}

/** In a copy of an analysis folder, the first of these files that was not copied with it, and so is the original's. */
export function firstOfOriginal(request: Request, files: readonly string[]): string | undefined {
  if (!request.home) return undefined;
  const former = formerPaths(request).filter(({ isOriginals }) => isOriginals);
  let copy = request.home.root;
  let original = request.home.record.root ?? copy;
  const hasOriginal = original !== copy && isAnalysisFolder(original);
  // What was copied is the folder at which the two paths part.
  while (hasOriginal && basename(copy) === basename(original)) {
    copy = dirname(copy);
    original = dirname(original);
  }
  if (!hasOriginal && former.length === 0) return undefined;
  return files.find(
    (file) =>
      former.some(({ path }) => isInside(file, path)) || (hasOriginal && !isInside(realPath(dirname(file)), copy)),
  );
}

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
