import yargs from 'yargs';
import { describeTo, type Command } from './command.js';
import { UsageError } from './usage-error.js';
import { productVersion } from '../version.js';

/** Parses any command line and runs its command, or gives help, or says what is wrong with it. */
export async function parseFully(args: string[], commands: readonly Command[]): Promise<void> {
  const isCommand = commands.some(({ name }) => name === args[0]);
  const parser = yargs(args)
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
    .demandCommand(1, 'name a command')
    .recommendCommands()
    .strictCommands(!isCommand)
    .version(productVersion())
    .alias('help', 'h')
    .wrap(Math.min(110, process.stdout.columns || 110))
    .exitProcess(false)
    .fail((message, error) => {
      throw error ?? new UsageError(`${message}\nSee gerald ${isCommand ? `${args[0]} ` : ''}--help.`);
    });
  for (const command of commands) {
    parser.command(
      command.name,
      command.summary,
      (inner) => describeTo(inner, command),
      (flags) => command.handler(flags._.slice(1).map(String), flags),
    );
  }
  await parser.parseAsync();
}
