// Setting up an analysis folder: its copy of the config, its Makefile, and `.gerald/setup.json`, which holds what it was
// set up with, so that a bare `make` there means the same.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Diagnostic } from '../../configs/language/diagnostics.js';
import { isOutOfSpace } from '../../engine/errors.js';
import { STATE_FOLDER } from '../../engine/state/journal.js';
import { prepareStateFolder } from '../../engine/state/workspace.js';
import { NodeDisk } from '../../engine/system/disk.js';
import { keptAsideMessage, makeRoom } from '../../engine/system/keep-aside.js';
import { takeLock, type Lock } from '../../engine/system/lock.js';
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

function formatSetupRecord(record: SetupRecord): string {
  return `${JSON.stringify({ version: VERSION, ...record }, null, 2)}\n`;
}

function anchor(path: string, root: string): Anchor {
  return [relative(root, path) || '.', path];
}

export function anchoredPaths([fromRoot, absolute]: Anchor, root: string): string[] {
  return [resolve(root, fromRoot), absolute];
}

export function textDigest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** What a folder is set up from. */
export interface SetupSource {
  readonly text: string;
  readonly configFile: string | undefined;
  readonly configFolders: readonly string[];
  readonly workingFolders: readonly string[];
  readonly overrides: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  readonly home: { readonly root: string; readonly record: SetupRecord } | undefined;
}

export interface SetupOptions {
  readonly root: string;
  readonly runName: SetupRecord['runName'];
  /** How the Makefile starts this installation. */
  readonly command: readonly [node: string, script: string];
  readonly report: (diagnostic: Diagnostic) => void;
}

/** Makes or updates an analysis folder. A `config.txt` or `Makefile` that somebody wrote there is kept under another name. */
export function writeSetup(request: SetupSource, { root, runName, command, report }: SetupOptions): void {
  const disk = new NodeDisk(root);
  const restoreUmask = prepareStateFolder(root);
  let lock: Lock | undefined;
  try {
    lock = takeLock(join(root, STATE_FOLDER), () => {});
    const previous = readSetupRecord(root);
    const write = (name: string, text: string, isOurs: (existing: string) => boolean): void => {
      const path = join(root, name);
      const existing = disk.read(path)?.toString();
      if (existing === text) return;
      const temporary = `${STATE_FOLDER}/setup.new`;
      disk.remove(temporary);
      disk.write(temporary, text);
      const aside = makeRoom(disk, path, () => existing !== undefined && isOurs(existing));
      if (aside !== undefined) report({ severity: 'warning', message: keptAsideMessage(path, aside) });
      disk.move(temporary, path);
    };
    const isOwnCopy = request.configFile === join(root, CONFIG_COPY);
    if (!isOwnCopy) write(CONFIG_COPY, request.text, (existing) => textDigest(existing) === previous?.configDigest);
    write('Makefile', makefileText(command), isWrittenByGerald);

    const existingBase = (places: readonly string[]): string => places.find((place) => existsSync(place)) ?? places[0];
    const source = {
      root,
      inode: inodeOf(root),
      configFile: request.configFile ? anchor(request.configFile, root) : null,
      // An original that lies here is never ours to replace.
      configDigest: isOwnCopy ? '' : textDigest(request.text),
      configFolder: anchor(existingBase(request.configFolders), root),
      workingFolder: anchor(existingBase(request.workingFolders), root),
    };
    const record: SetupRecord = {
      ...(request.home?.root === root ? request.home.record : source),
      overrides: request.overrides.filter((word, index, all) => all.lastIndexOf(word) === index),
      environment: request.environment,
      runName,
      created: previous?.created ?? Date.now(),
    };
    try {
      write(SETUP_FILE, formatSetupRecord(record), () => true);
    } catch (error) {
      // Cleaning must get through on a full disk, and can do without a note of where the folder is.
      const withoutPlace = (one: SetupRecord): SetupRecord => ({ ...one, root: undefined, inode: undefined });
      if (
        !isOutOfSpace(error) ||
        !previous ||
        !isDeepStrictEqual(withoutPlace(previous), { version: VERSION, ...withoutPlace(record) })
      )
        throw error;
    }
  } finally {
    lock?.release();
    restoreUmask();
  }
}

const MAKEFILE_MARK = '# Written by gerald.';

/** The `+` keeps `make -t -i` from creating a goal's file. gerald 0.1.0 wrote the line without it. */
const EVERY_GOAL = '%:: .gerald-make ;+';

type Command = readonly [node: string, script: string];

/**
 * A Makefile that hands everything to `gerald make`. Goals and variables travel through the environment and MAKEFLAGS,
 * never through the shell. `command` is this installation; where that is gone, the `gerald` on the PATH is used.
 */
export function makefileText(command: Command): string {
  const [node, script] = command.map((path) => `'${path.replaceAll("'", "'\\''").replaceAll('$', () => '$$')}'`);
  const installed = command.some((path) => /[\n\r]/.test(path))
    ? ''
    : `[ -x ${node} -a -f ${script} ] && exec ${node} ${script} make --from-make; `;
  return [
    `${MAKEFILE_MARK} To change the analysis, edit config.txt.`,
    'export GERALD_MAKE_GOALS := $(MAKECMDGOALS)',
    'MAKEFLAGS += --no-builtin-rules',
    '.DEFAULT_GOAL := all',
    '.SILENT:',
    '.PHONY: .gerald-make',
    'Makefile: ;',
    EVERY_GOAL,
    '.gerald-make:',
    `\t+${installed}exec gerald make --from-make`,
    '',
  ].join('\n');
}

/** Whether this is a Makefile as some installation of gerald wrote it, with no edits. */
export function isWrittenByGerald(text: string): boolean {
  const paths = /^\t\+\[ -x '((?:[^']|'\\'')*)' -a -f '((?:[^']|'\\'')*)' \]/m.exec(text)?.slice(1) ?? ['\n', '\n'];
  const [node, script] = paths.map((path) => path.replaceAll("'\\''", "'").replaceAll('$$', '$'));
  const current = makefileText([node, script]);
  return text === current || text === current.replace(EVERY_GOAL, EVERY_GOAL.slice(0, -1));
}
