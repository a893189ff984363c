import { readFileSync } from 'node:fs';
import yargs from 'yargs';
import { describeError, errorCode, type EngineError } from '../engine/errors.js';
import { graph } from './commands/graph.js';
import { make } from './commands/make.js';
import { run } from './commands/run.js';
import { setup } from './commands/setup.js';
import { simulate } from './commands/simulate.js';
import { squash } from './commands/squash.js';
import { status } from './commands/status.js';
import { argumentsFromMake } from './make-flags.js';
import { warn } from './terminal.js';
import { UsageError } from './usage-error.js';
import { normaliseArguments } from './words.js';

const TAKE_SETTINGS = ['run', 'setup', 'make', 'status', 'graph'];

export async function main(given: readonly string[]): Promise<void> {
  // A reader that has gone, as after `| head`, is no reason to stop a build or to complain.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    const words = given.flatMap((word) => (word === '--from-make' ? argumentsFromMake(process.env) : [word]));
    await parse(TAKE_SETTINGS.includes(words[0]) ? normaliseArguments(words) : words);
  } catch (error) {
    const { name, kind, stack } = error as Error & Partial<Pick<EngineError, 'kind'>>;
    const isUsage = name === 'UsageError' || name === 'YError' || name === 'InputError' || name === 'EngineError';
    warn(`gerald: ${isUsage || errorCode(error) ? describeError(error) : `internal error: ${stack}`}`);
    process.exitCode = isUsage && kind !== 'locked' && kind !== 'journal' ? 2 : 1;
  }
}

async function parse(words: string[]): Promise<void> {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  await yargs(words)
    .scriptName('gerald')
    .detectLocale(false)
    .parserConfiguration({
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-numbers': false,
      'parse-positional-numbers': false,
      'boolean-negation': false,
      'greedy-arrays': false,
    })
    .usage(
      'gerald builds what is out of date in a sequencing run, from one config.txt.\n\nUsage: gerald <command> [options]',
    )
    .command([run, setup, make, status, graph, squash, simulate])
    .demandCommand(1, 'name a command')
    .recommendCommands()
    .strict()
    .version(version)
    .alias('help', 'h')
    .wrap(Math.min(110, process.stdout.columns || 110))
    .exitProcess(false)
    .fail((message, error) => {
      throw (
        error ??
        new UsageError(`${message}\nSee gerald ${TAKE_SETTINGS.includes(words[0]) ? `${words[0]} ` : ''}--help.`)
      );
    })
    .parseAsync();
}
