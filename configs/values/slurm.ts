import { ValueError } from '../language/diagnostics.js';
import type { ValueType } from './value-types.js';
import { wordsOf } from '../language/words.js';

/** Options that gerald sets itself, or that would keep it from following its tasks. */
const RESERVED =
  /^(--(array|job-name|output|error|chdir|wait|wrap|clusters?|test-only|requeue|quiet)(=|$)|-[aJoeDWMQ])/;

/** Any of sbatch's six forms, as whole minutes. 0 is no limit, for which sbatch also has three words. */
export const timeLimit: ValueType<number> = {
  description: 'time',
  parse(value) {
    if (/^(unlimited|infinite|-1)$/i.test(value)) return 0;
    const match = /^(?:(\d{1,4})-)?(\d{1,7}(?::\d{1,2}){0,2})$/.exec(value);
    if (!match)
      throw new ValueError(`"${value}" is not a time limit`, 'write it as sbatch does: 90, 1:30:00, 2-12 or UNLIMITED');
    const parts = match[2].split(':').map(Number);
    const [hours, minutes = 0, seconds = 0] = match[1] === undefined && parts.length < 3 ? [0, ...parts] : parts;
    return 1440 * Number(match[1] ?? 0) + 60 * hours + minutes + Math.ceil(seconds / 60);
  },
};

export const sbatchOptions: ValueType<string[]> = {
  description: 'options',
  keepsQuotes: true,
  parse(value) {
    const written = wordsOf(value);
    // Quotes around the whole line hold several options, not one.
    const words = written.length === 1 && /\s-/.test(written[0]) ? wordsOf(written[0]) : written;
    const reserved = words.find((word) => RESERVED.test(word));
    if (reserved) throw new ValueError(`${reserved} would keep gerald from following its tasks`, 'leave it out');
    // sbatch would take a stray word for the script.
    const stray = words.find((word, index) => !word.startsWith('-') && !/^-[^=]+$/.test(words[index - 1] ?? ''));
    if (stray !== undefined)
      throw new ValueError(`"${stray}" belongs to no option`, 'write options as in --qos=long "--comment=two words"');
    return words;
  },
};

export function seconds(least: number): ValueType<number> {
  return {
    description: 'seconds',
    parse(value) {
      if (/^(\d{1,6}\.?\d*|\.\d+)$/.test(value) && Number(value) >= least) return Number(value);
      throw new ValueError(`"${value}" is not a number of seconds from ${least} up`, 'write it as in 2 or 0.5');
    },
  };
}
