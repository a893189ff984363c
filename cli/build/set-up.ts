// What `run` and `setup` share: finding the config, and writing the analysis folder.
import { fstatSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { errorCode } from '../../engine/errors.js';
import type { PlannedRun } from '../../rules/plan/run.js';
import { Request, type Invocation } from '../../rules/folder/request.js';
import { writeSetup } from '../../rules/folder/setup.js';
import { PACKAGE_ROOT } from '../version.js';
import { reportDiagnostics } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { STANDARD_INPUT } from '../arguments/words.js';

/** With no file named, a config that is redirected in is read. An open pipe alone might never end, so it counts only if nothing else was given. */
export function readRequest(configWord: string | undefined, invocation: Invocation): Promise<Request> {
  if (configWord !== undefined && configWord !== STANDARD_INPUT) return Request.ofConfig(configWord, invocation);
  const input = fstatSync(0);
  const readsInput =
    configWord === STANDARD_INPUT || input.isFile() || (input.isFIFO() && invocation.overrides.length === 0);
  return Request.ofConfig(readsInput ? process.stdin : undefined, invocation);
}

export function setUpFolder(request: Request, root: string, { runName }: PlannedRun): void {
  const command = [process.execPath, fileURLToPath(new URL('bin/gerald.js', PACKAGE_ROOT))] as const;
  try {
    writeSetup(request, { root, runName, command, report: (diagnostic) => reportDiagnostics([diagnostic]) });
  } catch (error) {
    if (!['EACCES', 'EROFS', 'EPERM', 'ENOTDIR', 'EEXIST'].includes(errorCode(error) ?? '')) throw error;
    throw new UsageError(
      `cannot write to ${root} (${errorCode(error)}); set OUT_DIR to a folder that you can write to`,
    );
  }
}
