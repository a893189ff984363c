import { mkdirSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { last } from './arguments/option-values.js';
import { say, warn } from './terminal/terminal.js';
import { UsageError } from './arguments/usage-error.js';

export const PATH = { type: 'string', requiresArg: true, coerce: last<string> } as const;
export const OUTPUT_OPTION = { ...PATH, demandOption: true, describe: 'The folder to write into' } as const;

export function note(message: string): void {
  warn(`gerald: ${message.startsWith('warning: ') ? '' : 'notice: '}${message}`);
}

/** The same for every name of one file. */
export function identityOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.dev} ${stats.ino}`;
}

type Inputs = readonly (string | undefined)[];

/** Has `write` make these files of one folder under other names, so that they appear whole or not at all. */
export async function writeWhole<Result>(
  outputs: readonly string[],
  inputs: Inputs,
  write: (paths: string[]) => Promise<Result>,
): Promise<Result> {
  const taken = new Set(inputs.flatMap((input) => (input && identityOf(input)) ?? []));
  for (const output of outputs) {
    if (taken.has(identityOf(output)!)) throw new UsageError(`${output} is an input; name another output`);
    if (/(^|\/)$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isFile() === false)
      throw new UsageError(`the output "${output}" is not a plain file`);
  }
  const folder = dirname(outputs[0]);
  mkdirSync(folder, { recursive: true });
  const { inScratchFolder } = await import('../formats/io/scratch-folder.js');
  return inScratchFolder(folder, async (scratch) => {
    const paths = outputs.map((output) => join(scratch, basename(output)));
    const result = await write(paths);
    for (const [index, path] of paths.entries()) renameSync(path, outputs[index]);
    return result;
  });
}

/** The same for files with fixed names, which it then lists. */
export async function writeInto(
  folder: string,
  names: readonly string[],
  inputs: Inputs,
  write: (paths: string[]) => Promise<unknown>,
): Promise<void> {
  if (folder === '' || statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new UsageError(`--output takes a folder, and "${folder}" is none`);
  const outputs = names.map((name) => join(folder, name));
  await writeWhole(outputs, inputs, write);
  for (const output of outputs) say(output);
}
