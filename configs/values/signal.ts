// Values of the keys for image analysis and base calling.
import { ValueError } from '../language/diagnostics.js';
import { MOST_CYCLES } from './use-bases.js';
import type { ValueType } from './value-types.js';
import { wordsOf } from '../language/words.js';

export const cycleList: ValueType<number[] | 'auto'> = {
  description: 'list such as 1,3-5; or auto',
  parse(value) {
    if (value.toLowerCase() === 'auto') return 'auto';
    const cycles = new Set<number>();
    for (const part of value.split(/\s*,\s*/)) {
      const [first, last = first] = /^\d+(-\d+)?$/.test(part) ? part.split('-').map(Number) : [NaN];
      if (!(first >= 1 && first <= last && last <= MOST_CYCLES))
        throw new ValueError(`"${part}" is not a cycle or a range`, 'write it as in 1,3-5,7');
      for (let cycle = first; cycle <= last; cycle++) cycles.add(cycle);
    }
    return [...cycles].sort((a, b) => a - b);
  },
};

export const tileChoice: ValueType<string> = {
  description: 's_1, s_2_01 or _0020',
  parse(value) {
    if (/^(s_[1-8](_\d+)?|_\d+)$/.test(value)) return value;
    throw new ValueError(
      `"${value}" is not a lane or a tile`,
      'write s_1 for a lane, s_2_01 for tiles that start so, or _0020 for one of every lane',
    );
  },
};

/** Estimated from the whole flow cell, from each lane for itself, or from one lane; as another read has it; or given. */
export type Choice<Given> =
  { readonly from: 'chip' | 'lane' | number } | { readonly likeRead: number } | { readonly given: Given };

/** A choice for each of two reads; undefined where none was made. */
function perRead<Given>(
  description: string,
  parseGiven: (word: string) => Given,
  split = wordsOf,
): ValueType<(Choice<Given> | undefined)[]> {
  return {
    description,
    keepsQuotes: true,
    parse(value) {
      const choices: (Choice<Given> | undefined)[] = [undefined, undefined];
      for (const word of split(value)) {
        const [, read, text] = /^(?:([12]):)?(.*)$/s.exec(word)! as (string | undefined)[];
        const auto = /^(?:auto(\d*)|(lane))$/i.exec(text!);
        if (auto?.[1] && !/^[1-8]$/.test(auto[1]))
          throw new ValueError(`"${text}" names no lane`, 'write auto1 to auto8');
        let choice: Choice<Given>;
        if (auto) choice = { from: auto[2] ? 'lane' : auto[1] ? Number(auto[1]) : 'chip' };
        else choice = read && /^[12]$/.test(text!) ? { likeRead: Number(text) - 1 } : { given: parseGiven(text!) };
        for (const index of read ? [Number(read) - 1] : [0, 1]) choices[index] = choice;
      }
      if (choices.some((choice) => choice && 'likeRead' in choice && 'likeRead' in (choices[choice.likeRead] ?? {}))) {
        throw new ValueError('the reads refer to each other', 'give one of them a value');
      }
      return choices;
    },
  };
}

function rate(word: string): number {
  if (/^(0|0?\.\d+)$/.test(word) && Number(word) <= 0.2) return Number(word);
  throw new ValueError(`"${word}" is not a rate from 0 to 0.2`, 'write 1% of strands in each cycle as 0.01');
}

/** A word that is for no one read would undo all before it, so after a file's name it is more of that name. */
function withSpacedPaths(value: string): string[] {
  const words: string[] = [];
  for (const word of wordsOf(value)) {
    const isAfterPath = words.length > 0 && !/^([12]:)?(auto\d*|lane|[12])$/i.test(words.at(-1)!);
    words.push(isAfterPath && !/^[12]:/.test(word) ? `${words.pop()} ${word}` : word);
  }
  return words;
}

export const matrixChoices = perRead('[read:]file, auto, autoN or lane', (word) => word, withSpacedPaths);
export const phasingChoices = perRead('[read:]rate, auto, autoN or lane', rate);

export const prephasingChoices: ValueType<(number | undefined)[]> = {
  description: '[read:]rate',
  keepsQuotes: true,
  parse: (value, warn) =>
    phasingChoices.parse(value, warn).map((choice) => {
      if (!choice || 'given' in choice) return choice?.given;
      throw new ValueError('it takes only rates', 'PHASING auto estimates both');
    }),
};
