import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { STATE_FOLDER } from '../../engine/state/journal.js';
import { takeLock } from '../../engine/system/lock.js';
import { MAKEFILE_MARK, makefileText } from './makefile.js';
import type { Request } from './request.js';
import type { Report } from '../model.js';
import {
  anchor,
  CONFIG_COPY,
  formatSetupRecord,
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
  const lock = takeLock(join(root, STATE_FOLDER), () => {});
  try {
    const previous = readSetupRecord(root);
    const write = (name: string, text: string, isOurs: (existing: string) => boolean): void => {
      const path = join(root, name);
      const existing = existsSync(path) ? readFileSync(path, 'utf8') : undefined;
      if (existing === text) return;
      const temporary = join(root, STATE_FOLDER, 'setup.new');
      writeFileSync(temporary, text, { flush: true });
      if (existing !== undefined && !isOurs(existing)) {
        report({
          severity: 'warning',
          message: `${path} was not as gerald wrote it, and is kept as ${keepAside(path)}`,
        });
      }
      renameSync(temporary, path);
    };
    const isOwnCopy = request.configFile === join(root, CONFIG_COPY);
    if (!isOwnCopy) write(CONFIG_COPY, request.text, (existing) => textDigest(existing) === previous?.configDigest);
    write('Makefile', makefileText(command), (existing) => existing.startsWith(MAKEFILE_MARK));

    const existingBase = (places: readonly string[]): string => places.find((place) => existsSync(place)) ?? places[0];
    const source = {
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
    write(SETUP_FILE, formatSetupRecord(record), () => true);
  } finally {
    lock.release();
  }
}

function keepAside(path: string): string {
  let count = 1;
  while (existsSync(`${path}.${count}`)) count++;
  renameSync(path, `${path}.${count}`);
  return `${path}.${count}`;
}
