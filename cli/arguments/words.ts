// The free words of a command line: settings, TILE=, TARGET=, and goals.
import { INERT_KEYS, keyNamed } from '../../configs/keys/index.js';
import type { Invocation } from '../../rules/folder/request.js';
import { UsageError } from './usage-error.js';

export interface Words {
  readonly goals: string[];
  readonly invocation: Invocation;
  readonly tiles: string | undefined;
  /** What `recursive` makes. */
  readonly target: string | undefined;
}

/** Stands for a lone dash, which yargs would drop. */
export const STANDARD_INPUT = '\0-';

/** Rewrites what yargs cannot take: `--KEY value` becomes `KEY=value`, and a `-j` with no number goes. */
export function normaliseArguments(words: readonly string[]): string[] {
  const result: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const word = withTwoDashes(words[index]);
    const [, lanes = '', key = '', value] = /^--(\d+:)?(\w+)(=.*)?$/s.exec(word) ?? [];
    const upper = key.toUpperCase();
    if (upper === 'FORCE') {
      if (!/^=(0|no|false)$/i.test(value ?? '')) result.push('--FORCE');
    } else if (key.length > 1 && (key === upper || lanes || keyNamed(upper) || INERT_KEYS.includes(upper))) {
      if (value === undefined && index + 1 === words.length) throw new UsageError(`${word} needs a value`);
      result.push(`${lanes}${upper}${value ?? `=${words[++index]}`}`);
    } else if (/^(-[nkqB]*j|--jobs)$/.test(word) && !/^-?[\d.]+$/.test(words[index + 1] ?? '')) {
      if (/^-[nkqB]/.test(word)) result.push(word.slice(0, -1));
    } else result.push(word === '-' ? STANDARD_INPUT : word);
  }
  return result;
}

/** Perl's option parser also takes `-EXPT_DIR` and `-make`. */
function withTwoDashes(word: string): string {
  const [, name = ''] = /^-(\w{4,})(?:=|$)/.exec(word) ?? [];
  return name === 'make' || keyNamed(name) || INERT_KEYS.includes(name) ? `-${word}` : word;
}

export function sortWords(words: readonly string[], memory?: number): Words {
  const [goals, overrides]: string[][] = [[], []];
  const variables = new Map<string, string>();
  for (const word of words) {
    const [, key, value] = /^((?:[^:=/]*:)?\w+)=(.*)$/s.exec(word) ?? ([] as undefined[]);
    if (key === undefined) goals.push(word);
    else if (/^(TILE|TARGET)$/i.test(key)) variables.set(key.toUpperCase(), value!);
    else overrides.push(word);
  }
  const invocation = { overrides, environment: process.env, workingFolder: process.cwd(), memory };
  return { goals, invocation, tiles: variables.get('TILE'), target: variables.get('TARGET') ?? process.env.TARGET };
}
