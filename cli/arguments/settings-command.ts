// MIRO's programs take their options from the command line or from a settings file.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import type { Options } from 'yargs';
import { parseOptionSettings, settingsTemplate, type SettingOptions } from '../../configs/language/option-settings.js';
import { path, yesOrNo, type ValueType } from '../../configs/values/value-types.js';
import { defineCommand, type Command } from './command.js';
import { asUsage } from './option-values.js';
import { reportDiagnostics, say } from '../terminal/terminal.js';
import { UsageError } from './usage-error.js';
import { note } from '../outputs.js';

const MOST_SETTINGS_BYTES = 1 << 20;

export type Settings<Table extends SettingOptions> = {
  readonly [Name in keyof Table]: Table[Name] extends { isRepeated: true }
    ? ReturnType<Table[Name]['type']['parse']>[]
    : | ReturnType<Table[Name]['type']['parse']>
      | (Table[Name] extends { default: string } | { isRequired: true } ? never : undefined);
};

/** No shell has seen a settings file, so `~/` is filled in here. */
export const filePath: ValueType<string> = {
  ...path,
  parse: (value) => value.replace(/^~(?=\/)/, homedir),
};

export const TEMP_OPTION = {
  type: filePath,
  default: '/tmp',
  help: 'A folder for reads that outgrow memory.',
} as const;

export const LOG_OPTIONS = {
  logfile: { type: filePath, help: 'A file for the log: the settings and the statistics.' },
  logconsole: { type: yesOrNo, default: '1', help: 'Whether the log goes to standard output.' },
} as const;

interface SettingsCommand<Table extends SettingOptions> extends Pick<
  Command,
  'name' | 'summary' | 'usage' | 'examples'
> {
  readonly options: Table;
  /** Other spellings of options on the command line. */
  readonly aliases?: Readonly<Record<string, string>>;
  /** The first of these that exists is read if the command line names neither a settings file nor an input. */
  readonly defaultFiles: readonly string[];
  handler(settings: Settings<Table>, settingsFile: string | undefined): Promise<void>;
}

export function settingsCommand<const Table extends SettingOptions>(command: SettingsCommand<Table>): Command {
  const { name, options, defaultFiles } = command;
  const flags = Object.entries(options).map(([option, { help, default: fallback }]): [string, Options] => [
    option,
    {
      type: 'string',
      requiresArg: true,
      describe: help,
      defaultDescription: fallback,
      alias: command.aliases?.[option],
    },
  ]);
  return defineCommand({
    ...command,
    usage:
      `${command.usage}\n   or: gerald ${name} [SETTINGS] [options]\n\n` +
      `SETTINGS has a line option=value for each option, and the command line overrides it. Without it and without --input, ${defaultFiles.join(' or ')} is read.`,
    options: {
      ...Object.fromEntries(flags),
      'print-settings': { type: 'boolean', describe: 'Print a settings file to fill in.' },
    },

    async handler(words, given: Record<string, unknown>) {
      if (given['print-settings']) return say(settingsTemplate(options));
      if (words.length > 1)
        throw new UsageError(`unexpected "${words[1]}"; name one settings file, and each input after an --input`);
      const file = words.at(0) ?? (given.input === undefined ? defaultFiles.find(existsSync) : undefined);
      const values = file === undefined ? new Map<string, unknown[]>() : await readSettings(file, options);
      const settings = Object.entries(options).map(([option, { type, default: fallback, isRepeated, isRequired }]) => {
        const parsed = (texts: unknown): unknown[] =>
          [texts ?? []].flat().map((text) => {
            if (text === '') throw new UsageError(`--${option} needs a value`);
            return asUsage(`--${option}`, () => type.parse(text as string, note));
          });
        const all = given[option] === undefined ? (values.get(option) ?? parsed(fallback)) : parsed(given[option]);
        if (isRequired && all.length === 0)
          throw new UsageError(
            `--${option} is missing; give it on the command line or in ${file ?? defaultFiles[0]}\nSee gerald ${name} --help.`,
          );
        return [option, isRepeated ? all : all.at(-1)];
      });
      await command.handler(Object.fromEntries(settings) as Settings<Table>, file);
    },
  });
}

async function readSettings(file: string, options: SettingOptions): Promise<Map<string, unknown[]>> {
  const { readSmallText } = await import('../../formats/io/text-decoding.js');
  const text = await readSmallText(file, MOST_SETTINGS_BYTES).catch((error: Error) => {
    throw new UsageError(`${error.message}\nIt was taken for a settings file; each file of reads needs an --input.`);
  });
  const { values, diagnostics } = parseOptionSettings(text, file, options);
  reportDiagnostics(diagnostics);
  return values;
}

/** The head of a log. */
export function settingsLog(title: string, settings: Readonly<Record<string, unknown>>): string {
  const lines = Object.entries(settings).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => `${name}=${typeof value === 'boolean' ? Number(value) : (value as string)}`),
  );
  return `${[title, ...lines].join('\n')}\n`;
}
