import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isOutOfSpace } from '../../engine/errors.js';
import { STATE_FOLDER } from '../../engine/state/journal.js';
import { prepareStateFolder } from '../../engine/state/workspace.js';
import { NodeDisk } from '../../engine/system/disk.js';
import { keptAsideMessage, makeRoom } from '../../engine/system/keep-aside.js';
import { takeLock, type Lock } from '../../engine/system/lock.js';
import { isWrittenByGerald, makefileText } from './makefile.js';
import type { Request } from './request.js';
import type { Report } from '../model.js';
import {
  anchor,
  CONFIG_COPY,
  formatSetupRecord,
  inodeOf,
  readSetupRecord,
  SETUP_FILE,
  textDigest,
  type SetupRecord,
} from './setup-record.js';

export interface SetupOptions {
  readonly root: string;
  readonly runName: SetupRecord['runName'];
  /** How the Makefile starts this installation. */
  readonly command: readonly [node: string, script: string];
  readonly report: Report;
}

/** Makes or updates an analysis folder. A `config.txt` or `Makefile` that somebody wrote there is kept under another name. */
export function writeSetup(request: Request, { root, runName, command, report }: SetupOptions): void {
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
        !isDeepStrictEqual(withoutPlace(previous), { version: 1, ...withoutPlace(record) })
      )
        throw error;
    }
  } finally {
    lock?.release();
    restoreUmask();
  }
}
