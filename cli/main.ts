import { describeError, errorCode, type EngineError } from '../engine/errors.js';
import { restartIfLimited } from '../engine/system/address-space.js';
import { parseQuickly } from './arguments/command.js';
import { COMMANDS } from './commands.js';
import { argumentsFromMake } from './arguments/make-flags.js';
import { withoutInertFlags } from './arguments/old-flags.js';
import { warn } from './terminal/terminal.js';
import { normaliseArguments } from './arguments/words.js';

export async function main(given: readonly string[]): Promise<void> {
  // A reader that has gone, as after `| head`, is no reason to stop a build or to complain.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    const command = COMMANDS.find(({ name }) => name === given[0]);
    const expanded = given.flatMap((word) => (word === '--from-make' ? argumentsFromMake(process.env) : [word]));
    await restartIfLimited(given.includes('--from-make') ? expanded : undefined);
    const { words, notices } = command ? withoutInertFlags(expanded, command) : { words: expanded, notices: [] };
    for (const notice of notices) warn(`gerald: notice: ${notice}`);
    const args = command?.takesSettings ? normaliseArguments(words) : words;
    const quick = command && parseQuickly(command.options, args.slice(1));
    if (quick) return await command.handler(quick.words, quick.flags);
    const { parseFully } = await import('./arguments/full-parser.js');
    await parseFully(args, COMMANDS);
  } catch (error) {
    const { name, kind, stack } = error as Error & Partial<Pick<EngineError, 'kind'>>;
    const isUsage = ['UsageError', 'YError', 'InputError', 'ValueError', 'EngineError'].includes(name);
    warn(`gerald: ${isUsage || errorCode(error) ? describeError(error) : `internal error: ${stack}`}`);
    process.exitCode = isUsage && kind !== 'locked' && kind !== 'journal' ? 2 : 1;
  }
}
