// A table of miRNAs by samples: a line of headings, then a name and one number for each sample.
import { writeFileSync } from 'node:fs';
import { printable } from '../io/fields.js';
import { InputError } from '../io/input-error.js';
import { cellText, textOfCell } from '../io/table-text.js';
import { readSmallText } from '../io/text-decoding.js';

const MOST_BYTES = 1 << 28;

export interface CountTable {
  /** What stands over the names. */
  readonly rowHeading: string;
  readonly samples: readonly string[];
  readonly names: readonly string[];
  /** For each sample, a value for each name. */
  readonly columns: readonly Float64Array[];
}

export type Cell = string | number;

function sheetCell(cell: Cell): string {
  if (typeof cell === 'number') return String(Math.round(1000 * cell) / 1000);
  const text = cellText(cell);
  // Some spreadsheets split at commas and semicolons as well, which would start a new cell in the middle of a name.
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Tab-separated, with numbers to three decimals, and text that stays text in a spreadsheet. */
export function writeSheet(path: string, rows: readonly (readonly Cell[])[]): void {
  const text = rows.map((row) => `${row.map(sheetCell).join('\t')}\n`).join('');
  // Excel reads UTF-8 only after a byte-order mark.
  writeFileSync(path, /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text);
}

export function writeCountTable(path: string, { rowHeading, samples, names, columns }: CountTable): void {
  writeSheet(path, [
    [rowHeading, ...samples],
    ...names.map((name, row) => [name, ...columns.map((column) => column[row])]),
  ]);
}

/** Also takes the table as a spreadsheet or R saves it: with commas or semicolons, or with no heading over the names. */
export async function readCountTable(path: string): Promise<CountTable> {
  const text = await readSmallText(path, MOST_BYTES);
  const [, declared] = /^sep=(.)\r?\n/.exec(text) ?? ([] as undefined[]);
  const body = declared ? text.slice('sep=;'.length) : text;
  const firstLine = /^.*[\t;,].*$/m.exec(body.replace(/"[^"]*"/g, ''))?.[0] ?? '';
  const separator = declared ?? [...'\t;'].find((candidate) => firstLine.includes(candidate)) ?? ',';
  const [head, ...rows] = splitRows(body, separator, path);
  if (!head) throw new InputError(path, undefined, 'the file is empty');
  const lacksCorner = rows.length > 0 && rows.every(({ cells }) => cells.length === head.cells.length + 1);
  const samples = head.cells.slice(lacksCorner ? 0 : 1);
  if (samples.length === 0 || samples.includes('') || (lacksCorner && !text.startsWith('"')))
    throw new InputError(path, head.line, 'the first line must hold a heading for the names, and one for each sample');

  const columns = samples.map(() => new Float64Array(rows.length));
  const lineOfName = new Map<string, number>();
  for (const [row, { line, cells }] of rows.entries()) {
    const fail = (reason: string): never => {
      throw new InputError(path, line, reason);
    };
    const [name, ...values] = cells;
    if (values.length !== samples.length) fail(`the line has ${cells.length} columns, not ${samples.length + 1}`);
    if (name === '') fail('the line has no name');
    if (lineOfName.has(name)) fail(`the name ${printable(name)} is already used on line ${lineOfName.get(name)}`);
    lineOfName.set(name, line);
    for (const [sample, value] of values.entries()) {
      if (!/^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(value))
        fail(`"${printable(value)}" is not a count; write a number of 0 or more, with a decimal point and no commas`);
      columns[sample][row] = Number(value);
    }
  }
  return { rowHeading: (!lacksCorner && head.cells[0]) || 'Name', samples, names: [...lineOfName.keys()], columns };
}

/** Leaves out empty rows, and empty cells at the end of a row. */
function splitRows(text: string, separator: string, path: string): { line: number; cells: string[] }[] {
  const rows: { line: number; cells: string[] }[] = [];
  let [line, cells]: [number, string[]] = [1, []];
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
    if (cells.length > 0) rows.push({ line, cells });
    [line, cells] = [line + 1, []];
  }
  return rows;
}
