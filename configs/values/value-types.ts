import { ValueError } from '../language/diagnostics.js';
import { parseFilter, type Filter } from './filter-syntax.js';
import { didYouMean } from '../language/nearest.js';
import { parseUseBases, type Mask } from './use-bases.js';
import { wordsOf } from '../language/words.js';

export interface ValueType<Value> {
  /** For the reference page and `--help`. */
  readonly description: string;
  /** Set if `parse` wants the value as written, with its quotes. */
  readonly keepsQuotes?: true;
  /** Throws a `ValueError`. */
  parse(text: string, warn: (message: string, fix: string) => void): Value;
}

export const text: ValueType<string> = { description: 'text', parse: (value) => value };
export const path: ValueType<string> = { description: 'path', parse: (value) => value };
export const paths: ValueType<string[]> = { description: 'paths', keepsQuotes: true, parse: wordsOf };
export const shellLine: ValueType<string> = { description: 'shell line', keepsQuotes: true, parse: (value) => value };
export const useBases: ValueType<Mask[]> = { description: 'mask', parse: parseUseBases };
export const filter: ValueType<Filter> = { description: 'expression', parse: parseFilter };

export const word: ValueType<string> = {
  description: 'word',
  parse(value) {
    if (/^[\w.+-]+$/.test(value)) return value;
    throw new ValueError(`"${value}" is not one plain word`, 'use only letters, digits and _ . + -');
  },
};

export function integer(least: number, most: number): ValueType<number> {
  return {
    description: `${least} to ${most}`,
    parse(value) {
      if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
      throw new ValueError(
        `"${value}" is not a whole number from ${least} to ${most}`,
        'write one in that range, in digits only',
      );
    },
  };
}

export const fraction: ValueType<number> = {
  description: '0 to 1',
  parse(value) {
    if (/^(\d+\.?\d*|\.\d+)$/.test(value) && Number(value) <= 1) return Number(value);
    throw new ValueError(`"${value}" is not a number from 0 to 1`, 'write it with a decimal point, as in 0.6');
  },
};

/** In any case, and with or without the two dashes that the vendor puts before formats. */
export function choice<const Choice extends string>(...choices: Choice[]): ValueType<Choice> {
  return {
    description: choices.join(', '),
    parse(value) {
      const typed = value.replace(/^(--|[–—])/, '').toLowerCase();
      const chosen = choices.find((candidate) => candidate === typed);
      if (chosen) return chosen;
      throw new ValueError(`"${value}" is not a known value`, didYouMean(typed, choices));
    },
  };
}

export function listOf<Value>(type: ValueType<Value>): ValueType<Value[]> {
  return {
    description: `list of: ${type.description}`,
    keepsQuotes: true,
    parse: (value, warn) =>
      wordsOf(value)
        .flatMap((item) => item.split(/[\s,]+/).filter(Boolean))
        .map((item) => type.parse(item, warn)),
  };
}

export const yesOrNo: ValueType<boolean> = {
  description: 'yes, no',
  parse(value) {
    if (/^(y|yes|true|on|1)$/i.test(value)) return true;
    if (/^(n|no|false|off|0)$/i.test(value)) return false;
    throw new ValueError(`"${value}" is neither yes nor no`, 'write yes or no');
  },
};

export const yesNoOrAuto: ValueType<boolean | 'auto'> = {
  description: 'auto, yes, no',
  parse: (value, warn) => (value.toLowerCase() === 'auto' ? 'auto' : yesOrNo.parse(value, warn)),
};

export const tileName: ValueType<string> = {
  description: 'tile name',
  parse(value) {
    const match = /^s_([1-8])_(\d{1,5})$/.exec(value);
    if (match) return `s_${match[1]}_${match[2].padStart(4, '0')}`;
    throw new ValueError(`"${value}" is not a tile`, 'write tiles as in s_1_0001');
  },
};
