// MIRO's settings files: a command's options, one a line.
import { ValueError, type Diagnostic, type Origin } from './diagnostics.js';
import { didYouMean } from './nearest.js';
import type { ValueType } from '../values/value-types.js';
import { textOf } from './words.js';

export interface SettingOption<Value = unknown> {
  readonly type: ValueType<Value>;
  readonly help: string;
  /** As it would be written. */
  readonly default?: string;
  /** Each use adds a value. Otherwise the last one holds. */
  readonly isRepeated?: true;
  readonly isRequired?: true;
}

export type SettingOptions = Readonly<Record<string, SettingOption>>;

/** The name may have the dashes of a flag. A spreadsheet quotes it, and puts a comma or a semicolon after it. */
const SETTING = /^["“]?(?:--?|[–—])?([A-Za-z][\w-]*)["”]?(?:\s*([=:,;])\s*|\s+|$)(.*)$/s;

/** Each option's values, in the order of the lines. An option with no value is left unset. Never throws. */
export function parseOptionSettings(
  text: string,
  fileName: string,
  options: SettingOptions,
): { values: Map<string, unknown[]>; diagnostics: Diagnostic[] } {
  const values = new Map<string, unknown[]>();
  const diagnostics: Diagnostic[] = [];
  text.split(/\r\n|\r|\n/).forEach((rawLine, index) => {
    const origin: Origin = { source: 'file', name: fileName, line: index + 1, text: rawLine.trim() };
    const warn = (message: string, fix: string): void =>
      void diagnostics.push({ severity: 'warning', origin, message, fix });
    if (/^("?#|[\s,;]*$)/.test(origin.text)) return;
    try {
      const { name, value } = settingOf(origin.text, Object.keys(options));
      if (value === '') return;
      const parsed = options[name].type.parse(value, warn);
      const earlier = values.get(name) ?? [];
      if (!options[name].isRepeated && earlier.length > 0 && earlier.at(-1) !== parsed)
        warn(`${name} was set before, and this line holds`, 'remove one of the two');
      earlier.push(parsed);
      values.set(name, earlier);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      diagnostics.push({ severity: 'error', origin, message: error.message, fix: error.fix });
    }
  });
  return { values, diagnostics };
}

function settingOf(line: string, names: readonly string[]): { name: string; value: string } {
  const [, typed, separator, rest = ''] = SETTING.exec(line) ?? ([] as undefined[]);
  if (typed === undefined)
    throw new ValueError('this is not a setting', 'write option=value, or start a comment with #');
  const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
  const name = names.find((known) => plain(known) === plain(typed));
  if (!name) throw new ValueError(`${typed} is not an option of this command`, didYouMean(typed, names));
  // A spreadsheet fills a short row up with empty cells.
  let end = rest.length;
  if (separator === ',' || separator === ';') while (rest[end - 1] === separator) end--;
  return { name, value: textOf(rest.slice(0, end)) };
}

/** A settings file that has every option, with its help and its default. */
export function settingsTemplate(options: SettingOptions): string {
  return Object.entries(options)
    .map(([name, option]) => `# ${option.help}\n${name}=${option.default ?? ''}`)
    .join('\n\n');
}
