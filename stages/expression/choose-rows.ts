import { closest } from 'fastest-levenshtein';
import type { CountTable } from '../../formats/miro/count-table.js';
import { detectedRows } from './table-figures.js';

/**
 * The rows that these words name, in their order. A word is a name, `top:N`, or a pattern with `*` and `?`, which
 * takes only rows that have reads. Case counts only where it must, as between miRBase's `mir-36` and `miR-36`.
 */
export function chooseRows(table: CountTable, words: readonly string[], note: (message: string) => void): number[] {
  const detected = detectedRows(table);
  const rowsFor = (word: string): number[] => {
    // Old miRBase names end in a star.
    if (table.names.includes(word)) return [table.names.indexOf(word)];
    if (/^top:\d+$/i.test(word)) return detected.slice(0, Number(word.slice(4)));
    const candidates = /[*?]/.test(word) ? detected : [...table.names.keys()];
    return candidates.filter((row) => matches(word.toLowerCase(), table.names[row].toLowerCase()));
  };
  const chosen = words.flatMap((word) => {
    const rows = rowsFor(word);
    if (rows.length > 0) return rows;
    const nearest = closest(word, table.names) as string | undefined;
    const hint = nearest === undefined || /[*?]|^top:/i.test(word) ? ' with reads' : `; the nearest name is ${nearest}`;
    note(`warning: ${word} names no row of the count table${hint}`);
    return [];
  });
  return [...new Set(chosen)];
}

function matches(pattern: string, name: string): boolean {
  let [at, star, resume] = [0, -1, 0];
  for (let index = 0; index < name.length;) {
    if (pattern[at] === '*') [star, resume] = [at++, index];
    else if (pattern[at] === '?' || pattern[at] === name[index]) [at, index] = [at + 1, index + 1];
    else if (star >= 0) [at, index] = [star + 1, ++resume];
    else return false;
  }
  return /^\**$/.test(pattern.slice(at));
}
