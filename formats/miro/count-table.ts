// A table of miRNAs by samples: a line of headings, then a name and one number for each sample.
import { writeFileSync } from 'node:fs';
import { printable } from '../io/fields.js';
import { InputError } from '../io/input-error.js';
import { cellText } from '../io/table-text.js';
import { readSmallText } from '../io/text-decoding.js';
import { looksNumeric, splitTable, type Row } from '../tables/cells.js';
import { findHeadings, NO_VALUE } from '../tables/headings.js';
import { decimalMarkOf, parseNumber, type DecimalMark } from '../tables/numbers.js';
import { withoutTotals } from '../tables/totals.js';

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

export function sheetCell(cell: Cell): string {
  if (typeof cell === 'number') return String(Math.round(1000 * cell) / 1000);
  const text = cellText(cell);
  // Some spreadsheets split at commas and semicolons as well, which would start a new cell in the middle of a name.
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Tab-separated, with numbers to three decimals, and text that stays text in a spreadsheet. */
export function writeSheet(path: string, rows: readonly (readonly Cell[])[]): void {
  const text = rows.map((row) => `${row.map(sheetCell).join('\t')}\n`).join('');
  writeFileSync(path, byteOrderMark(text) + text);
}

/** What a table with this text starts with. Excel reads UTF-8 only after a byte-order mark. */
export function byteOrderMark(text: string): string {
  return /\P{ASCII}/u.test(text) ? '\uFEFF' : '';
}

export function writeCountTable(path: string, { rowHeading, samples, names, columns }: CountTable): void {
  writeSheet(path, [
    [rowHeading, ...samples],
    ...names.map((name, row) => [name, ...columns.map((column) => column[row])]),
  ]);
}

/** For a table that a user names, and that a spreadsheet or R may have saved. */
export interface SavedTableOptions {
  /** Told from the numbers if absent. */
  readonly decimalMark?: DecimalMark;
  /** Hears what is left out, and what is assumed. */
  readonly note: (message: string) => void;
}

/** Without `saved`, the table is a build's own: its numbers have decimal points, and no row is a total. */
export async function readCountTable(path: string, saved?: SavedTableOptions): Promise<CountTable> {
  const note = (message: string): void => saved?.note(message.replace(/^(warning: )?/, (start) => `${start}${path}: `));
  const { rows: all, separator } = splitTable(await readSmallText(path, MOST_BYTES), path);
  const {
    corner,
    headings: samples,
    rows,
  } = saved || all.length === 0
    ? findHeadings(all, path, note)
    : { corner: all[0].cells[0], headings: all[0].cells.slice(1), rows: all.slice(1) };
  if (rows.length === 0) note('warning: the table has no rows');
  const mark = saved ? (saved.decimalMark ?? guessedMark(rows, separator, path, note)) : 'point';

  const columns = samples.map(() => new Float64Array(rows.length));
  const lineOfName = new Map<string, number>();
  for (const [row, { line, cells }] of rows.entries()) {
    const fail = (reason: string): never => {
      throw new InputError(path, line, reason);
    };
    const [name, ...values] = cells;
    if (values.length !== samples.length) {
      const ifLong = separator === ',' ? '; a number with a comma needs quotes' : '';
      const hint = values.length > samples.length ? ifLong : '; write 0 in a cell that has no reads';
      fail(`the line has ${cells.length} columns, not ${samples.length + 1}${hint}`);
    }
    if (name === '' && row < rows.length - 1) fail('the line has no name');
    if (lineOfName.has(name)) fail(`the name ${printable(name)} is already used on line ${lineOfName.get(name)}`);
    lineOfName.set(name, line);
    for (const [sample, value] of values.entries())
      columns[sample][row] = parseNumber(value, mark) ?? fail(whyNoCount(value, samples[sample], mark));
  }
  const whole = { samples, names: [...lineOfName.keys()], columns };
  const table = saved ? withoutTotals(whole, note) : whole;
  if (table.names.includes('')) throw new InputError(path, lineOfName.get(''), 'the line has no name');
  if (table.samples.length === 0) throw new InputError(path, undefined, 'the table has no column of counts');
  return { rowHeading: corner || 'Name', ...table };
}

function guessedMark(rows: readonly Row[], separator: string, path: string, note: (text: string) => void): DecimalMark {
  const { mark, doubtful } = decimalMarkOf(rows.flatMap(({ cells }) => cells.slice(1)));
  // Semicolons go with decimal commas, so there even a point is in doubt.
  if (doubtful !== undefined && (mark === 'comma' || separator === ';'))
    throw new InputError(
      path,
      rows.find(({ cells }) => cells.includes(doubtful, 1))!.line,
      `the ${mark} in "${doubtful}" may mark decimals or thousands; give --decimal-mark point or --decimal-mark comma`,
    );
  if (doubtful !== undefined)
    note(`the point in "${doubtful}" is taken to mark decimals; --decimal-mark overrides this`);
  else if (mark === 'comma') note('the numbers are read with decimal commas; --decimal-mark overrides this');
  return mark;
}

function whyNoCount(value: string, sample: string, mark: DecimalMark): string {
  const column = `the column ${printable(sample)}`;
  if (NO_VALUE.test(value))
    return `${column} has ${value ? `"${value}"` : 'an empty cell'}; write 0 where there are no reads`;
  const fix = looksNumeric(value)
    ? `write a number of 0 or more, with a decimal ${mark}`
    : 'the names must be in the first column, and a sample must have only numbers';
  return `"${printable(value)}" is not a count, in ${column}; ${fix}`;
}
