import { ValueError } from './diagnostics.js';

/** Each opening quote and those that may close it. Word processors curl them, sometimes the wrong way. */
const CLOSERS: Readonly<Record<string, string>> = {
  "'": "'",
  '"': '"',
  '‘': "’‘'",
  '’': "’‘'",
  '“': '”“"',
  '”': '”“"',
};

interface Word {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** A quote counts only at the start of a word, so `/data/o'brien` needs none. A word that starts with # ends the value. */
function split(value: string): Word[] {
  const words: Word[] = [];
  for (let start = 0; start < value.length && value[start] !== '#';) {
    if (/\s/.test(value[start])) {
      start++;
      continue;
    }
    const closers = CLOSERS[value[start]] as string | undefined;
    let end = start + 1;
    while (end < value.length && !(closers ? closers.includes(value[end]) : /\s/.test(value[end]))) end++;
    if (closers && end === value.length)
      throw new ValueError('a quote is not closed', `add ${closers[0]} at the end of the value`);
    const text = closers ? value.slice(start + 1, end++) : value.slice(start, end);
    if (closers && /[^\s#]/.test(value[end] ?? '')) {
      throw new ValueError('text follows a closing quote', 'put the quotes around the whole word');
    }
    words.push({ text, start, end });
    start = end;
  }
  return words;
}

export function wordsOf(value: string): string[] {
  return split(value).map((word) => word.text);
}

/** The value as one piece: inner spaces stay, and quotes go if they enclose all of it. */
export function textOf(value: string): string {
  const words = split(value);
  return words.length > 1 ? value.slice(words[0].start, words.at(-1)!.end) : (words[0]?.text ?? '');
}

/** A path as one word of a config. */
export function quoted(written: string): string {
  const path = written.replace(/^~/, './~');
  if (/^[^\s#='"‘’“”]\S*$/.test(path)) return path;
  const quote = /[\r\n]/.test(path) ? undefined : ['"', "'"].find((mark) => !path.includes(mark));
  if (!quote) throw new ValueError(`a config cannot hold the name ${JSON.stringify(path)}`, 'rename it, or link to it');
  return quote + path + quote;
}
