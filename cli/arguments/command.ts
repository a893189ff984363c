import type { Argv, InferredOptionTypes, Options } from 'yargs';
import { parseArgs } from 'node:util';

export type OptionTable = Readonly<Record<string, Options>>;

/** Flags of an old program that are accepted and change nothing, grouped by why. */
export type InertFlags = readonly {
  readonly flags: readonly string[];
  readonly reason: string;
}[];

/** One subcommand. Handlers import what only they need, which keeps start-up short. */
export interface Command<Table extends OptionTable = OptionTable> {
  readonly name: string;
  readonly summary: string;
  /** What follows the name, and any further paragraphs. */
  readonly usage: string;
  readonly options: Table;
  readonly examples: readonly (readonly [command: string, meaning: string])[];
  readonly epilogue?: () => string;
  /** It takes `--KEY value`. */
  readonly takesSettings?: boolean;
  readonly inertFlags?: InertFlags;
  handler(words: string[], flags: InferredOptionTypes<Table>): Promise<void>;
}

export function defineCommand<const Table extends OptionTable>(command: Command<Table>): Command {
  return command;
}

export function describeTo(parser: Argv, { name, usage, options, examples, epilogue }: Command): Argv {
  for (const [command, meaning] of examples) parser.example(command, meaning);
  if (epilogue) parser.epilogue(epilogue());
  return parser.usage(`Usage: gerald ${name} ${usage}`).options(options).strictOptions();
}

/**
 * Reads a plain, correct command line without yargs, whose start-up takes as long as a build that has nothing to do.
 * Gives undefined for anything else: help, a mistake, or an unusual spelling.
 */
export function parseQuickly(
  table: OptionTable,
  args: string[],
): { words: string[]; flags: Record<string, unknown> } | undefined {
  const options = Object.fromEntries(
    Object.entries(table).map(([name, { type, alias }]) => {
      const short = [alias ?? []].flat().find((spelling) => spelling.length === 1);
      return [name, { type: type === 'boolean' ? type : 'string', multiple: true, ...(short && { short }) } as const];
    }),
  );
  if (args.some((word) => /^(-\w=|--$|help$|true$|false$)/.test(word))) return undefined;
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const flags: Record<string, unknown> = {};
    for (const [name, option] of Object.entries(table)) {
      const given: unknown = option.type === 'boolean' ? values[name]?.at(-1) : values[name];
      const value = given ?? (option.default as unknown);
      flags[name] = value !== undefined && option.coerce ? option.coerce(value) : value;
      if (value === undefined ? option.demandOption : option.choices?.includes(flags[name] as string) === false)
        return undefined;
    }
    return { words: positionals, flags };
  } catch {
    return undefined;
  }
}
