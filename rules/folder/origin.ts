// How an analysis folder stands to where it came from: the config that made it, and, for a copy, the original.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, relative } from 'node:path';
import { keyNamed } from '../../configs/keys/index.js';
import { parseConfig } from '../../configs/language/config.js';
import type { Diagnostic } from '../../configs/language/diagnostics.js';
import { LANES } from '../../configs/language/settings.js';
import { namedPaths } from './inputs.js';
import { isInside, realPath, readConfigText, Request, type Home } from './request.js';
import { anchoredPaths, isAnalysisFolder, readSetupRecord, textDigest } from './setup.js';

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
  if (!home || home.record.configDigest === '') return [];
  const { root, record } = home;
  const original = await originalConfig(home);
  if (!original || original.text === text || textDigest(original.text) === record.configDigest) return [];

  const overrides = record.overrides.filter((word) => !/^OUT_DIR=/i.test(word));
  const setUpIn = anchoredPaths(record.workingFolder, root).find((path) => existsSync(path));
  // Paths in the overrides start from the folder in which they were typed.
  const from = (overrides.length > 0 && setUpIn) || invocation.workingFolder;
  const shown = (path: string, base: string): string => (isInside(path, base) ? relative(base, path) || '.' : path);
  const variables = Object.entries(record.environment).filter(([name]) => invocation.environment[name] === undefined);
  const command = [
    ...(from === invocation.workingFolder ? [] : ['cd', shellWord(from), '&&']),
    ...variables.map(([name, value]) => `${name}=${shellWord(value)}`),
    ...['gerald', 'run', shown(original.path, from), ...overrides, `OUT_DIR=${shown(root, from)}`].map(shellWord),
  ];
  const message = `${shown(original.path, invocation.workingFolder)} has changed since this folder was made from it, and the folder still uses its own copy`;
  return [{ severity: 'warning', message, fix: `to take up the change, type: ${command.join(' ')}` }];
}

/**
 * For a folder of the first release, whose journal does not say which module made what: whether RULES names other
 * modules than the folder was set up with, or that cannot be told.
 */
export async function namesOtherModules(request: Request, root: string): Promise<boolean> {
  const record = request.config.chip.get('RULES') && readSetupRecord(root);
  if (!record || record.root !== undefined) return false;
  const stored = await Request.ofFolder(root, { overrides: [], environment: {}, workingFolder: root }).catch(
    () => undefined,
  );
  if (!stored) return true;
  const modulesOf = (one: Request): string =>
    JSON.stringify(
      one.config.chip.get('RULES')?.map((path) => realPath(one.locate(path, one.config.chip.origin('RULES')).absolute)),
    );
  if (modulesOf(stored) !== modulesOf(request)) return true;
  if (record.configDigest === '' || textDigest(stored.text) === record.configDigest) return false;
  // The folder's copy was edited. Only the original can tell whether that was in its RULES line.
  const original = await originalConfig(stored.home);
  const lineOf = (text: string): string | undefined => parseConfig(text).chip.text('RULES');
  return (
    !original || textDigest(original.text) !== record.configDigest || lineOf(original.text) !== lineOf(stored.text)
  );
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

async function originalConfig({ root, record }: Home): Promise<{ path: string; text: string } | undefined> {
  // A config that came through a pipe, as from <(...), has a path that means something else by now.
  const isFile = (path: string): boolean =>
    !/^\/(dev\/fd|proc)\//.test(path) && statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  try {
    const path = record.configFile && anchoredPaths(record.configFile, root).find(isFile);
    return path ? { path, text: await readConfigText(path) } : undefined;
  } catch {
    return undefined;
  }
}

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
