import type { Argv, CommandModule } from 'yargs';

/** Infers a command's arguments from its builder. Handlers import what they need, which keeps start-up short. */
export function defineCommand<Arguments>(command: {
  command: string;
  describe: string;
  builder: (parser: Argv) => Argv<Arguments>;
  handler: CommandModule<object, Arguments>['handler'];
}): CommandModule {
  return command as unknown as CommandModule;
}

export const WORDS = {
  type: 'string',
  array: true,
  default: [] as string[],
  defaultDescription: 'none',
  describe: 'See below',
} as const;
