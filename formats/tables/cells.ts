// A table as a spreadsheet, R or pandas saves it, cut into cells.
import { InputError } from '../io/input-error.js';
import { textOfCell } from '../io/table-text.js';

/** Where several would do, the first. */
const SEPARATORS = '\t;,| ';
const JUDGED_BYTES = 1 << 16;

export interface Row {
  /** Where it starts, counted from 1. */
  readonly line: number;
  readonly cells: readonly string[];
}

/** Digits, with any of the marks that a locale puts among them. */
export function looksNumeric(cell: string): boolean {
  return /^[+-]?[.,]?\d[\d.,'’\s]*(e[+-]?\d+)?$/i.test(cell);
}

/** For a table whose rows end in numbers. Leaves out empty rows, and the empty cells at the end of a row. */
export function splitTable(text: string, path: string): { rows: Row[]; separator: string } {
  const declared = /^"?sep=(.)"?(?=\r?\n)/.exec(text);
  const body = text.slice(declared?.[0].length);
  const separator = declared?.[1] ?? separatorOf(body.slice(0, JUDGED_BYTES));
  return { rows: splitRows(body, separator, path), separator };
}

/** The one that stands before a number at the end of the most lines, so that a title or a decimal comma cannot mislead. */
function separatorOf(text: string): string {
  const lines = text.replace(/"[^"]*"/g, (quoted) => (looksNumeric(quoted.slice(1, -1)) ? '0' : 'x')).split('\n');
  if (lines.every((line) => line.includes('\t') || line.trim() === '') && !/[;,]\t/.test(text)) return '\t';
  const counts = [...SEPARATORS].map(
    (separator) =>
      lines.filter((line) => {
        const cells = line.split(separator).map((cell) => cell.trim());
        const last = cells.findLastIndex(Boolean);
        return last > 0 && looksNumeric(cells[last]);
      }).length,
  );
  const most = Math.max(...counts);
  const fits = (separator: string, index: number): boolean =>
    most > 0 ? 2 * counts[index] >= most : lines.some((line) => line.includes(separator));
  return [...SEPARATORS].find(fits) ?? '\t';
}

function splitRows(text: string, separator: string, path: string): Row[] {
  const rows: Row[] = [];
  let line = 1;
  let firstLine = 1;
  let cells: string[] = [];
  for (let at = 0; at <= text.length; at++) {
    while (text[at] === ' ') at++;
    let cell = '';
    for (const start = at; text[at] === '"';) {
      const close = text.indexOf('"', at + 1);
      if (close < 0) throw new InputError(path, line, 'a quote is never closed');
      cell += text.slice(at === start ? at + 1 : at, close);
      at = close + 1;
    }
    line += cell.split('\n').length - 1;
    while (at < text.length && text[at] !== separator && text[at] !== '\n') cell += text[at++];
    cells.push((cell.startsWith("'") ? textOfCell(cell) : cell).trim());
    if (text[at] === separator) continue;
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0) rows.push({ line: firstLine, cells });
    firstLine = ++line;
    cells = [];
  }
  return rows;
}
