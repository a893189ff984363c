import { existsSync, mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { basename, join, relative, resolve } from 'node:path';
import { errorCode } from '../../engine/errors.js';
import { shareLikeParent } from '../../engine/system/group-access.js';
import { InputError } from '../../formats/io/input-error.js';
import { isInside, realPath, type Request } from './request.js';
import { anchoredPaths, inodeOf, isAnalysisFolder, readSetupRecord, textDigest, type SetupRecord } from './setup.js';

/** The new folders that this process has taken, by their names without a number. */
const reserved = new Map<string, string>();

/**
 * The analysis folder for a request. It need not exist. To resume is to prefer the one that this config made last.
 * `reserves` is for a command that will write there: see `unusedName`.
 */
export function chooseFolder(request: Request, resume: boolean, reserves = false): string {
  const isRedirected = request.invocation.overrides.some((word) => /^OUT_DIR=/i.test(word));
  if (resume && request.home && !isRedirected) return request.home.root;
  const named = request.folder('OUT_DIR');
  if (named) return refuseOriginal(request, realPath(named.absolute));
  const parent = realPath(request.folder('EXPT_DIR')?.absolute ?? request.configFolders[0]);
  return (resume ? lastMadeBy(request, parent) : undefined) ?? unusedName(parent, 'GERALD', reserves);
}

/** A config that was copied with its run may still name the original's analysis folder, by an absolute path. */
function refuseOriginal(request: Request, root: string): string {
  const origin = request.config.chip.origin('OUT_DIR');
  const record = origin?.source === 'file' && !request.home ? readable(root) : undefined;
  if (!record || !isInside(root, record.configFolder[1])) return root;
  const twin = resolve(request.configFolders[0], relative(record.configFolder[1], root));
  if (realPath(twin) === root || readable(twin)?.created !== record.created) return root;
  const message = `this run is a copy, but OUT_DIR names the original's results; change it, or give OUT_DIR=${twin}`;
  throw new InputError(request.fileName, origin!.line, message);
}

function lastMadeBy(request: Request, parent: string): string | undefined {
  const isOurs = (record: SetupRecord, root: string): boolean => {
    if (request.configFile)
      return record.configFile !== null && anchoredPaths(record.configFile, root).includes(request.configFile);
    return record.configFile === null && record.configDigest === textDigest(request.text);
  };
  const made = analysisFolderNames(parent).flatMap((name) => {
    const root = join(parent, name);
    const record = readable(root);
    return record && isOurs(record, root) && !isCopy(record, root) ? [{ root, created: record.created }] : [];
  });
  // Folders of the first release do not know their names. A copy has its original's time, and mostly a longer name.
  const nameLength = ({ root }: { root: string }): number =>
    root.length + (/^GERALD_\d\d-\d\d-\d{4}_/.test(basename(root)) ? 0 : 1000);
  return made.sort((a, b) => a.created - b.created || nameLength(b) - nameLength(a)).at(-1)?.root;
}

/** Of a folder beside it. One that was renamed has its inode still, and one that was copied with its run has its name. */
function isCopy(record: SetupRecord, root: string): boolean {
  return record.root !== undefined && basename(record.root) !== basename(root) && record.inode !== inodeOf(root);
}

function analysisFolderNames(parent: string): string[] {
  try {
    return readdirSync(parent).filter((name) => name.startsWith('GERALD_'));
  } catch {
    // Planning reports what is wrong with EXPT_DIR.
    return [];
  }
}

/** Somebody else's unreadable folder is no reason to stop. */
function readable(root: string): SetupRecord | undefined {
  try {
    return readSetupRecord(root);
  } catch {
    return undefined;
  }
}

/**
 * `KIND_DD-MM-YYYY_user`, with a number after it if that is taken. To reserve it is to make the folder at once, so that
 * a command that starts at the same time gets another. It goes again when the process ends, if it is still empty.
 */
export function unusedName(parent: string, kind: string, reserves = false): string {
  const today = new Date();
  const date = [today.getDate(), today.getMonth() + 1, today.getFullYear()]
    .map((part) => String(part).padStart(2, '0'))
    .join('-');
  const stem = join(parent, `${kind}_${date}_${login().replace(/[^\w.-]/g, '_')}`);
  const held = reserved.get(stem);
  if (held !== undefined && !isAnalysisFolder(held)) return held;
  let path = stem;
  for (let count = 2; existsSync(path) || (reserves && !reserve(path)); count++) path = `${stem}.${count}`;
  if (reserves && existsSync(path)) reserved.set(stem, path);
  return path;
}

/** False if somebody else was quicker. Any other failure shows again, with its remedy, when the folder is set up. */
function reserve(path: string): boolean {
  try {
    mkdirSync(path);
  } catch (error) {
    return errorCode(error) !== 'EEXIST';
  }
  shareLikeParent(path);
  process.once('exit', () => {
    try {
      rmdirSync(path);
    } catch {
      // It is in use.
    }
  });
  return true;
}

function login(): string {
  try {
    return userInfo().username;
  } catch {
    return process.env.USER ?? 'user';
  }
}
