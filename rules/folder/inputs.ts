// What is input to an analysis folder, and what is not: the files that its config names, and never its own results.
import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Diagnostic, Origin } from '../../configs/language/diagnostics.js';
import { environmentSettings } from '../../configs/language/environment.js';
import { parseSetting, parseSettings } from '../../configs/language/settings.js';
import { JOURNAL } from '../../engine/state/journal.js';
import { Workspace } from '../../engine/state/workspace.js';
import { sameStamp, type Stamp } from '../../engine/system/disk.js';
import { isInside, realPath, type Request } from './request.js';

/** Their values are written to or run, not read. */
const KEYS_THAT_NAME_NO_INPUT = ['OUT_DIR', 'TEMP', 'POST_RUN_COMMAND'];

let lastRead: { root: string; stamp: Stamp | null; made: ReadonlyMap<string, unknown> } | undefined;

export interface NamedPath {
  /** Undefined on a line that is no setting. */
  readonly key: string | undefined;
  readonly origin: Origin;
  readonly written: string;
}

/**
 * Every word of a config that may be a path. It does not ask what a line means, so that it holds as well for lines with
 * errors, for lanes that are switched off, and for the keys of RULES modules.
 */
export function namedPaths(request: Request): NamedPath[] {
  const broken: Diagnostic[] = [];
  const settings = [
    ...environmentSettings(request.environment),
    ...parseSettings(request.text, request.fileName, broken),
    ...request.overrides.flatMap(
      (text) => parseSetting({ source: 'command line', name: 'command line', text }, broken) ?? [],
    ),
  ];
  const lines = [
    ...settings.filter(({ key }) => !KEYS_THAT_NAME_NO_INPUT.includes(key)),
    ...broken.flatMap(({ origin }) => (origin ? { key: undefined, origin, value: origin.text } : [])),
  ];
  return lines.flatMap(({ key, origin, value }) => {
    const whole = (value ?? '').trim();
    const cuts = [/\s#.*/, /["'‘’“”]/, /\s+/, /[\s"'‘’“”,:=]+/];
    const words = new Set([whole, ...cuts.flatMap((cut) => whole.split(cut))]);
    return [...words]
      .filter((word) => word !== '' && !word.includes('\0'))
      .map((written) => ({ key, origin, written }));
  });
}

/** The files that a config names, and the links in the folders that it names. They need not all exist. */
export function configInputs(request: Request): string[] {
  const named = namedPaths(request);
  const paths = [...new Set(named.map(({ written, origin }) => request.locate(written, origin).absolute))];
  const words = new Set(named.map(({ written }) => written));
  // GENOME_FILE and the like are looked for in a folder that another key names.
  const isMeant = (entry: { name: string; isSymbolicLink(): boolean }): boolean =>
    entry.isSymbolicLink() || words.has(entry.name);
  const inFolders = paths.flatMap((path) => {
    try {
      const entries = statSync(path).isDirectory() ? readdirSync(path, { withFileTypes: true }) : [];
      return entries.filter(isMeant).map(({ name }) => join(path, name));
    } catch {
      return [];
    }
  });
  return [...paths, ...inFolders, ...(request.configFile ? [request.configFile] : [])];
}

/**
 * Of the names that were found in a folder, those that are no results of this analysis folder, compressed or not. Its
 * own results are never input or references. A link to one is the user's doing, and counts as any other file.
 */
export function withoutOwnResults(names: string[], folder: string, root: string): string[] {
  const real = realPath(folder);
  if (!isInside(real, root)) return names;
  const made = madeFilesOf(root);
  const prefix = real === root ? '' : `${relative(root, real)}/`;
  return names.filter((name) => !made.has(prefix + name) && !made.has(prefix + name.replace(/\.gz$/, '')));
}

/** A run has hundreds of folders to list, so the journal is read again only if it has changed. */
function madeFilesOf(root: string): ReadonlyMap<string, unknown> {
  const workspace = Workspace.inspect({ root });
  const stamp = workspace.disk.stamp(JOURNAL);
  if (lastRead?.root !== root || !sameStamp(lastRead.stamp, stamp))
    lastRead = { root, stamp, made: workspace.madeFiles() };
  return lastRead.made;
}
