// Outputs that the user names one by one.
import { renameSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { realPath } from '../rules/folder/paths.js';
import { UsageError } from './arguments/usage-error.js';
import { identityOf } from './output-folder.js';

export function checkInputs(inputs: readonly string[]): void {
  const identities = inputs.map(identityOf);
  inputs.forEach((input, index) => {
    if (!identities[index]) throw new UsageError(`${input}: no such file`);
    if (identities.indexOf(identities[index]) < index)
      throw new UsageError(`${input} is named twice, so its reads would count twice`);
  });
}

export function checkFolder(option: string, folder: string): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${option}: the folder ${folder} does not exist`);
}

/** Each must be a file of its own, and none an input. */
export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly (string | undefined)[]): void {
  const keyOf = (path: string): string => identityOf(path) ?? realPath(resolve(path));
  const taken = new Map(inputs.flatMap((input) => (input === undefined ? [] : [[keyOf(input), 'an input']])));
  for (const output of outputs) {
    if (output === undefined || isStream(output)) continue;
    if (output.endsWith('/') || statSync(output, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`${output} is a folder; name a file`);
    if (taken.has(keyOf(output)))
      throw new UsageError(`${output} is already ${taken.get(keyOf(output))}; name another file`);
    taken.set(keyOf(output), 'an output');
  }
}

/** Has `write` make the files under other names, so that each appears whole or not at all. */
export async function writeNamedFiles<Result>(
  [output, ...others]: readonly (string | undefined)[],
  write: (paths: (string | undefined)[]) => Promise<Result>,
): Promise<Result> {
  const next = (path: string | undefined): Promise<Result> =>
    others.length === 0 ? write([path]) : writeNamedFiles(others, (paths) => write([path, ...paths]));
  if (output === undefined || isStream(output)) return next(output);
  checkFolder(output, dirname(output));
  const { inScratchFolder } = await import('../formats/io/scratch-folder.js');
  const target = realPath(resolve(output));
  return inScratchFolder(dirname(target), async (scratch) => {
    const result = await next(join(scratch, basename(output)));
    renameSync(join(scratch, basename(output)), target);
    return result;
  });
}

/** Such as /dev/null or a pipe, which must not be replaced. */
function isStream(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return /^\/dev\/(std|fd\/)/.test(path) || (stats !== undefined && !stats.isFile() && !stats.isDirectory());
}
