import { mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { last } from '../../option-values.js';
import { say, warn } from '../../terminal.js';
import { UsageError } from '../../usage-error.js';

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

/** Has `write` make these files under other names, so that they appear whole or not at all, and then lists them. */
export async function writeInto(
  folder: string,
  names: readonly string[],
  inputs: readonly (string | undefined)[],
  write: (paths: string[]) => Promise<unknown>,
): Promise<void> {
  if (folder === '' || statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new UsageError(`--output takes a folder, and "${folder}" is none`);
  const outputs = names.map((name) => join(folder, name));
  const taken = new Set(inputs.flatMap((input) => (input && identityOf(input)) ?? []));
  const clash = outputs.find((output) => taken.has(identityOf(output)!));
  if (clash) throw new UsageError(`${clash} is an input; name another folder`);
  mkdirSync(folder, { recursive: true });
  const scratch = mkdtempSync(join(folder, '.gerald-'));
  try {
    await write(names.map((name) => join(scratch, name)));
    for (const [index, name] of names.entries()) renameSync(join(scratch, name), outputs[index]);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  for (const output of outputs) say(output);
}
