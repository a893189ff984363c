// Small tables of a lane or a tile, all our own: a line with kind and version, `#` comments, the column names, and tab-separated rows.
import { FileWriter } from '../io/file-writer.js';
import { wrongColumnCount } from '../io/fields.js';
import { InputError } from '../io/input-error.js';
import { LineReader } from '../io/line-reader.js';

export interface TableLayout {
  readonly mark: string;
  readonly columns: readonly string[];
}

export const COVERAGE: TableLayout = {
  mark: '#gerald-coverage 1',
  columns: ['reference', 'position', 'base', 'depth', 'forward', 'reverse', 'errors'],
};
export const TAG_COUNTS: TableLayout = {
  mark: '#gerald-tag-counts 1',
  columns: [
    'tag',
    'sequence',
    'reads',
    'percent',
    'errors_0',
    'errors_1',
    'errors_2',
    'errors_3_or_more',
    'error_percent',
  ],
};
export const TEMPLATE_ERRORS: TableLayout = {
  mark: '#gerald-template-errors 1',
  columns: ['tag', 'cycle', 'base', 'reads', 'errors', 'blanks', 'error_percent'],
};
export const CONTAMINANTS: TableLayout = {
  mark: '#gerald-contaminants 1',
  columns: ['read', 'bases', 'passed', 'contaminant', 'mismatches', 'reference_mismatches'],
};
export const QUALITY_COUNTS: TableLayout = {
  mark: '#gerald-qval 1',
  columns: ['position', 'raw', 'bases', 'errors'],
};
export const QUALITY_TABLE: TableLayout = {
  mark: '#gerald-qtable 1',
  columns: ['cycle', 'raw', 'bases', 'errors', 'calibrated'],
};

export type AddRow = (...cells: (string | number)[]) => void;

export function writeTable(
  path: string,
  { mark, columns }: TableLayout,
  comments: readonly string[],
  fill: (addRow: AddRow) => unknown,
): Promise<unknown> {
  return FileWriter.to([path], (file) => {
    file.text(`${[mark, ...comments.map((comment) => `# ${comment}`), columns.join('\t')].join('\n')}\n`);
    return fill((...cells) => {
      file.text(cells.join('\t'));
      file.endLine();
    });
  });
}

/** Gives the comments. A spreadsheet may have saved the file, so trailing tabs, and quotes before the rows, are let pass. */
export function readTable(
  path: string,
  { mark, columns }: TableLayout,
  onRow: (cells: string[], lines: LineReader) => void,
): Promise<string[]> {
  return LineReader.over([path], async (lines) => {
    const nextLine = async (): Promise<string> => ((await lines.more()) ? lines.text().replaceAll('"', '').trim() : '');
    if (spaced(await nextLine()) !== mark)
      throw new InputError(path, lines.number || 1, `the file does not start with "${mark}"`);
    const comments: string[] = [];
    let line: string;
    while ((line = await nextLine()).startsWith('#')) comments.push(line.slice(1).trim());
    if (spaced(line) !== columns.join(' '))
      throw lines.error(`the columns must be ${columns.join(', ')}, with tabs between them`);
    while (lines.next() || (await lines.more())) {
      const cells = lines.text().trimEnd().split('\t');
      if (cells.length !== columns.length) throw wrongColumnCount(lines, cells.length, columns.length);
      onRow(cells, lines);
    }
    return comments;
  });
}

function spaced(line: string): string {
  return line.replace(/\s+/g, ' ');
}

export function percentCell(part: number, whole: number): string {
  return (whole > 0 ? (100 * part) / whole : 0).toFixed(3);
}
