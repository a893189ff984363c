// A sample sheet as lines of cells, however a spreadsheet or an editor saved it.
import { InputError } from '../../io/input-error.js';
import { readSmallText } from '../../io/text-decoding.js';

const MOST_BYTES = 1 << 24;
const MOST_COLUMNS = 1000;
const DELIMITERS = [',', '\t', ';', '|'];
/** Zero-width and direction marks, soft hyphens and byte-order marks, which pasting leaves in cells. */
const INVISIBLE = /[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]/g;

export interface Line {
  readonly number: number;
  /** Trimmed, and without the empty cells that pad a line. There is at least one. */
  readonly cells: readonly string[];
}

/** A column's or a setting's name as it is compared: `Sample_ID`, `SampleID` and `sample id` are one. */
export function plainName(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** `isHeading` tells the line that names the columns, whose delimiter is taken for the whole file. */
export async function readLines(path: string, isHeading: (cells: readonly string[]) => boolean): Promise<Line[]> {
  const text = (await readSheetText(path)).replace(/\r\n?/g, '\n').replace(INVISIBLE, '');
  const { parse } = await import('csv-parse/sync');
  const lines: Line[] = [];
  let end = 0;
  try {
    // Some programs write a quote inside a quoted cell as \" rather than "".
    parse(text.replace(/\\"(?![,;\t|\n"]|$)/g, '""'), {
      delimiter: findDelimiter(text, isHeading),
      record_delimiter: '\n',
      relax_quotes: true,
      relax_column_count: true,
      ltrim: true,
      on_record(record, context) {
        const cells = record.map(cleanCell);
        while (cells.at(-1) === '') cells.pop();
        if (cells.length > MOST_COLUMNS) throw new Error(`the line has more than ${MOST_COLUMNS} cells`);
        if (cells.length > 0) lines.push({ number: end + 1, cells });
        end = context.lines;
        return null;
      },
    });
  } catch (error) {
    const { code, message } = error as { code?: string; message: string };
    throw new InputError(path, end + 1, code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed' : message);
  }
  return lines;
}

async function readSheetText(path: string): Promise<string> {
  try {
    return await readSmallText(path, MOST_BYTES);
  } catch (error) {
    if (!(error instanceof InputError) || error.reason !== 'this is not a text file') throw error;
    throw new InputError(path, undefined, 'this is not a text file; if it is a workbook, save it as CSV');
  }
}

function findDelimiter(text: string, isHeading: (cells: readonly string[]) => boolean): string {
  for (const line of text.split('\n')) {
    if (!/sample/i.test(line)) continue;
    const found = DELIMITERS.find((delimiter) => line.includes(delimiter) && isHeading(line.split(delimiter)));
    if (found) return found;
  }
  // The table has one column, so only the sections' lines can tell.
  return /^"?FileFormatVersion"?\s*([;\t])/im.exec(text)?.[1] ?? ',';
}

function cleanCell(cell: string): string {
  const text = cell.normalize().replace(/\s/gu, ' ').trim();
  // The parser leaves the quotes on a cell that has blanks after them. ="007" is how spreadsheets keep zeros.
  return /^=?"[^"]*"$/.test(text) ? text.slice(text.indexOf('"') + 1, -1).trim() : text;
}
