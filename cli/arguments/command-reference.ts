// docs/command-options.md, from the same tables that the commands are parsed by.
import type { Options } from 'yargs';
import { BUILD_OPTIONS } from './build-options.js';
import type { Command, OptionTable } from './command.js';
import { markdownText } from './key-reference.js';

export function commandReferencePage(commands: readonly Command[]): string {
  return [
    '# Command options',
    'Generated from `cli/commands/` by `npm run docs`. `gerald COMMAND --help` shows the same, and [Commands](commands.md) has the targets and previews.',
    table(
      ['Command', 'Does'],
      commands.map(({ name, summary }) => [`[${name}](#gerald-${name})`, markdownText(summary)]),
    ),
    '## Build options',
    'The commands that build share these.',
    optionTable(BUILD_OPTIONS),
    ...commands.flatMap(section),
  ]
    .join('\n\n')
    .concat('\n');
}

function section({ name, summary, usage, options, examples, takesSettings, inertFlags = [] }: Command): string[] {
  const [synopsis, ...paragraphs] = usage.split('\n\n');
  const shared = Object.entries(BUILD_OPTIONS).every(([flag, option]) => options[flag] === option);
  const own = Object.entries(options).filter(([flag]) => !(shared && flag in BUILD_OPTIONS));
  const further = [
    shared && 'the [build options](#build-options)',
    takesSettings && 'any [config key](config-keys.md)',
  ];
  const inert = inertFlags.map(({ flags, reason }) => [
    flags.map((flag) => code(`--${flag}`)).join(', '),
    markdownText(reason),
  ]);
  return [
    `## gerald ${name}`,
    `${markdownText(summary)}.`,
    fenced(`gerald ${name} ${synopsis.replace(/\n +or: /g, '\n')}`),
    ...paragraphs.map(markdownText),
    own.length > 0 && optionTable(Object.fromEntries(own)),
    further.some(Boolean) && `It takes ${further.filter(Boolean).join(' and ')}.`,
    inert.length > 0 && table(['Old option, which gets a notice', 'Why it has no effect'], inert),
    examples.length > 0 && fenced(examples.map(([command, meaning]) => `${command}  # ${meaning}`).join('\n')),
  ].filter((part) => typeof part === 'string');
}

function optionTable(options: OptionTable): string {
  const shown = Object.entries(options).filter(([, { hidden }]) => !hidden);
  return table(['Option', 'Default', 'Meaning'], shown.map(optionRow));
}

function optionRow([name, option]: [string, Options]): string[] {
  const spellings = [name, ...[option.alias ?? []].flat()].map((word) => `${word.length > 1 ? '--' : '-'}${word}`);
  const value = option.type === 'boolean' ? '' : ` ${option.choices?.join('|') ?? 'VALUE'}`;
  const fallback = option.defaultDescription ?? (option.default as string | number | undefined);
  return [
    code(spellings.join(', ') + value),
    option.demandOption ? 'required' : fallback === undefined ? '' : code(`${fallback}`),
    markdownText(option.describe ?? ''),
  ];
}

function code(text: string): string {
  return `\`${text.replaceAll('|', '\\|')}\``;
}

function fenced(text: string): string {
  return `\`\`\`\n${text}\n\`\`\``;
}

function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
