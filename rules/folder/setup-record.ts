// `.gerald/setup.json`: what an analysis folder was set up with, so that a bare `make` there means the same.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { STATE_FOLDER } from '../../engine/state/journal.js';
import { InputError } from '../../formats/io/input-error.js';

export const SETUP_FILE = `${STATE_FOLDER}/setup.json`;
export const CONFIG_COPY = 'config.txt';
const VERSION = 1;

/** A path both ways. The relative one serves when a whole tree has moved, the absolute one when only this folder has. */
export type Anchor = readonly [relative: string, absolute: string];

export interface SetupRecord {
  /** Null for a config from standard input or the command line. */
  readonly configFile: Anchor | null;
  /** Of the copy as it was written, which shows whether it has been edited since. */
  readonly configDigest: string;
  readonly configFolder: Anchor;
  readonly workingFolder: Anchor;
  readonly overrides: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  /** Taken from the run folder's name, and kept so that renaming that folder renames no read. */
  readonly runName: { readonly ofFolder: string; readonly name: string } | null;
  /** Milliseconds since 1970. */
  readonly created: number;
  /** The folder's path and inode when it was last set up, which tell it from its copies. The first release wrote neither. */
  readonly root?: string;
  readonly inode?: string;
}

export function isAnalysisFolder(folder: string): boolean {
  return existsSync(join(folder, SETUP_FILE));
}

export function inodeOf(folder: string): string {
  return String(statSync(folder, { bigint: true }).ino);
}

export function readSetupRecord(root: string): SetupRecord | undefined {
  const path = join(root, SETUP_FILE);
  if (!existsSync(path)) return undefined;
  const text = readFileSync(path, 'utf8');
  let record: (SetupRecord & { version: number }) | undefined;
  try {
    record = JSON.parse(text) as typeof record;
  } catch {
    // Reported below.
  }
  if (record && record.version > VERSION) {
    throw new InputError(
      path,
      undefined,
      `format ${record.version} is from a newer gerald; upgrade to use this folder`,
    );
  }
  if (record?.version === VERSION) return record;
  throw new InputError(
    path,
    undefined,
    'the file is damaged; delete it and repeat gerald run with this folder as OUT_DIR, which keeps the results',
  );
}

export function formatSetupRecord(record: SetupRecord): string {
  return `${JSON.stringify({ version: VERSION, ...record }, null, 2)}\n`;
}

export function anchor(path: string, root: string): Anchor {
  return [relative(root, path) || '.', path];
}

export function anchoredPaths([fromRoot, absolute]: Anchor, root: string): string[] {
  return [resolve(root, fromRoot), absolute];
}

export function textDigest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
