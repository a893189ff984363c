import { existsSync, readdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { realPath } from './paths.js';
import type { Request } from './request.js';
import { anchoredPaths, readSetupRecord, textDigest, type SetupRecord } from './setup-record.js';

/** The analysis folder for a request. It need not exist. To resume is to prefer the one that this config made last. */
export function chooseFolder(request: Request, resume: boolean): string {
  const isRedirected = request.invocation.overrides.some((word) => /^OUT_DIR=/i.test(word));
  if (resume && request.home && !isRedirected) return request.home.root;
  const named = request.folder('OUT_DIR');
  if (named) return realPath(named.absolute);
  const parent = realPath(request.folder('EXPT_DIR')?.absolute ?? request.configFolders[0]);
  return (resume ? lastMadeBy(request, parent) : undefined) ?? unusedName(parent, 'GERALD');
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
    return record && isOurs(record, root) ? [{ root, created: record.created }] : [];
  });
  return made.sort((a, b) => a.created - b.created).at(-1)?.root;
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

/** `KIND_DD-MM-YYYY_user`, with a number after it if that is taken. */
export function unusedName(parent: string, kind: string): string {
  const today = new Date();
  const date = [today.getDate(), today.getMonth() + 1, today.getFullYear()]
    .map((part) => String(part).padStart(2, '0'))
    .join('-');
  const stem = join(parent, `${kind}_${date}_${login().replace(/[^\w.-]/g, '_')}`);
  let path = stem;
  for (let count = 2; existsSync(path); count++) path = `${stem}.${count}`;
  return path;
}

function login(): string {
  try {
    return userInfo().username;
  } catch {
    return process.env.USER ?? 'user';
  }
}
