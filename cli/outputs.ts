// Files that a command writes outside a build. They appear whole or not at all, never in place of an input, and pass
// the same guard as a build's results.
import { appendFileSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { WARNING_PREFIX } from '../engine/job.js';
import { NodeDisk } from '../engine/system/disk.js';
import { makeFolder, openUmaskFor } from '../engine/system/group-access.js';
import { keptAsideMessage, makeRoom } from '../engine/system/keep-aside.js';
import { realPath } from '../rules/folder/request.js';
import { last } from './arguments/option-values.js';
import { UsageError } from './arguments/usage-error.js';
import { say, shownPath, warn } from './terminal/terminal.js';

export const PATH = { type: 'string', requiresArg: true, coerce: last<string> } as const;
export const OUTPUT_OPTION = { ...PATH, demandOption: true, describe: 'The folder to write into' } as const;

/** When the list of written files has twice as many lines, the older half goes. */
const REMEMBERED_FILES = 20_000;

type Paths = readonly (string | undefined)[];

export function note(message: string): void {
  warn(`gerald: ${message.startsWith(WARNING_PREFIX) ? '' : 'notice: '}${message}`);
}

/** The same for every name of one file. */
export function identityOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.dev} ${stats.ino}`;
}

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
export function checkOutputs(outputs: Paths, inputs: Paths): void {
  const keyOf = (path: string): string => identityOf(path) ?? realPath(path);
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

/** Has `write` make the files under other names. Each may be in a folder of its own, or a stream such as /dev/null. */
export async function writeNamedFiles<Result>(
  [output, ...others]: Paths,
  write: (paths: (string | undefined)[]) => Promise<Result>,
): Promise<Result> {
  const next = (path: string | undefined): Promise<Result> =>
    others.length === 0 ? write([path]) : writeNamedFiles(others, (paths) => write([path, ...paths]));
  if (output === undefined || isStream(output)) return next(output);
  checkFolder(output, dirname(output));
  const target = realPath(output);
  return writeThroughScratch([target], [basename(output)], ([path]) => next(path));
}

/** The same for plain files of one folder, which is made if need be. They keep their names, and lie side by side. */
export async function writeWhole<Result>(
  outputs: readonly string[],
  inputs: Paths,
  write: (paths: string[]) => Promise<Result>,
): Promise<Result> {
  const taken = new Set(inputs.flatMap((input) => (input && identityOf(input)) ?? []));
  for (const output of outputs) {
    if (taken.has(identityOf(output)!)) throw new UsageError(`${output} is an input; name another output`);
    if (/(^|\/)$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isFile() === false)
      throw new UsageError(`the output "${output}" is not a plain file`);
  }
  makeFolder(resolve(dirname(outputs[0])));
  const names = outputs.map((output) => basename(output));
  return writeThroughScratch(outputs, names, write);
}

/** The same for files with fixed names, which it then lists. */
export async function writeInto(
  folder: string,
  names: readonly string[],
  inputs: Paths,
  write: (paths: string[]) => Promise<unknown>,
): Promise<void> {
  if (folder === '' || statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new UsageError(`--output takes a folder, and "${folder}" is none`);
  const outputs = names.map((name) => join(folder, name));
  await writeWhole(outputs, inputs, write);
  for (const output of outputs) say(output);
}

/** Renames a finished file to `to`. What is there is kept aside, unless gerald wrote it and it is unchanged since. */
export async function installOutput(from: string, to: string): Promise<void> {
  const disk = new NodeDisk('.');
  const target = join(realPath(dirname(to)), basename(to));
  const mark = markOf(target);
  const hasSameBytes = async (): Promise<boolean> =>
    disk.stamp(from)?.size === disk.stamp(target)?.size && (await disk.digest(from)) === (await disk.digest(target));
  const isOurs = mark !== undefined && (writtenFiles().includes(mark) || (await hasSameBytes().catch(() => false)));
  const aside = makeRoom(disk, target, () => isOurs && markOf(target) === mark);
  if (aside !== undefined) warn(`gerald: warning: ${keptAsideMessage(shownPath(target), shownPath(aside))}`);
  renameSync(from, target);
  remember(markOf(target)!);
}

async function writeThroughScratch<Result>(
  targets: readonly string[],
  names: readonly string[],
  write: (paths: string[]) => Promise<Result>,
): Promise<Result> {
  const { inScratchFolder } = await import('../formats/io/scratch-folder.js');
  const folder = dirname(targets[0]);
  const restoreUmask = openUmaskFor(folder);
  return inScratchFolder(folder, async (scratch) => {
    const paths = names.map((name) => join(scratch, name));
    const result = await write(paths);
    for (const [index, path] of paths.entries()) await installOutput(path, targets[index]);
    return result;
  }).finally(restoreUmask);
}

/** Such as /dev/null or a pipe, which must not be replaced. */
function isStream(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return /^\/dev\/(std|fd\/)/.test(path) || (stats !== undefined && !stats.isFile() && !stats.isDirectory());
}

// These commands have no journal, and leave nothing but their outputs in the user's folders. So what they wrote is
// listed in the user's state folder, a mark on each line. If that list is lost, old outputs are merely kept aside.
function listOfWrittenFiles(): string {
  const state = process.env.XDG_STATE_HOME ?? '';
  return join(isAbsolute(state) ? state : join(homedir(), '.local/state'), 'gerald/written-files.v1');
}

/** Changes with any write to the file, since no program can set a change time back. */
function markOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false, bigint: true });
  const facts = stats && [path, stats.size, stats.mtimeNs, stats.ctimeNs].join('\0');
  return facts && createHash('sha256').update(facts).digest('hex').slice(0, 32);
}

function writtenFiles(): string[] {
  try {
    return readFileSync(listOfWrittenFiles(), 'latin1').split('\n');
  } catch {
    return [];
  }
}

function remember(mark: string): void {
  try {
    const list = listOfWrittenFiles();
    mkdirSync(dirname(list), { recursive: true, mode: 0o700 });
    appendFileSync(list, `${mark}\n`);
    if (statSync(list).size > 2 * REMEMBERED_FILES * (mark.length + 1))
      writeFileSync(list, writtenFiles().slice(-REMEMBERED_FILES).join('\n'));
  } catch {
    // The home folder may be read-only, as on a cluster's nodes.
  }
}
