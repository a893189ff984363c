// Finds the table among what people put around it: titles, notes, margins and row numbers.
import { printable } from '../io/fields.js';
import { someNames } from '../io/file-names.js';
import { InputError } from '../io/input-error.js';
import { looksNumeric, type Row } from './cells.js';

/** What people write over a column of names. */
const NAME_HEADING =
  /^#?\s*((mi|micro|s|small)?[\s_-]?(rna|mir)s?|genes?|features?|locus|loci|samples?|rows?|transcripts?|entry|references?|mature|precursor|hairpin|sequence|tag|x)?[\s_.-]?(names?|ids?|symbols?)?$/i;

/** What spreadsheets, R and people write for a number that is not there. */
export const NO_VALUE = /^(|na|nan|n\/a|#n\/a|null|-)$/i;
/** Numbers that describe a row and count nothing, as featureCounts writes them. */
const ANNOTATION_HEADING = /^(chr|chrom|chromosome|start|end|strand|length|width)$/i;

export interface HeadedRows {
  /** Over the names; empty if there is none. */
  readonly corner: string;
  readonly headings: readonly string[];
  /** Each starts with its name. */
  readonly rows: readonly Row[];
}

/** For a table of names and numbers under one line of headings. What it passes over or assumes goes to `note`. */
export function findHeadings(all: readonly Row[], path: string, note: (message: string) => void): HeadedRows {
  if (all.length === 0) throw new InputError(path, undefined, 'the file is empty');
  const filled = withoutNotes(all, (row) => note(`line ${row.line} is taken for a note, and is left out`));
  const first = headingIndex(filled);
  if (first < 0)
    throw new InputError(
      path,
      filled[0].line,
      'the table has no line of headings; add one that names the samples, or if they are these numbers, write Name in the first cell',
    );
  if (first > 0) note(`the headings are taken from line ${filled[first].line}; what stands above them is left out`);

  const table = filled.slice(first);
  const margin = table.reduce((least, { cells }) => Math.min(least, cells.findIndex(Boolean)), Infinity);
  const [head, ...below] = table.map(({ line, cells }) => ({ line, cells: cells.slice(margin) }));
  // Pages that were pasted together each bring their headings.
  let rows = below.filter(({ cells }) => cells.join('\n') !== head.cells.join('\n'));
  if (rows.length > 0 && !/[\p{L}\d]/u.test(rows[0].cells[0]) && !rows[0].cells.some(looksNumeric)) {
    note(`line ${rows[0].line} is taken for more headings, and is left out`);
    rows = rows.slice(1);
  }
  let cells = [...head.cells];
  const width = commonestWidth(rows) ?? cells.length;
  const isNumbered = hasRowNumbers(rows, cells.length < width ? '' : cells[0]);
  // R's write.table puts nothing over the names of the rows.
  if (cells.length === width - 1 && (isNumbered || !NAME_HEADING.test(cells[0]))) {
    if (!isNumbered) note(`the names have no heading, so ${printable(cells[0])} is taken for the first sample`);
    cells.unshift('');
  }
  if (isNumbered) {
    cells = cells.slice(1);
    rows = rows.map((row) => ({ ...row, cells: row.cells.slice(1) }));
  }
  const [corner, ...headings] = cells;
  const columns = width - (isNumbered ? 2 : 1);
  const refuse = (reason: string): never => {
    throw new InputError(path, head.line, reason);
  };
  if (headings.length < columns)
    refuse(`the line of headings is short: it names ${headings.length} of the ${columns} columns of numbers`);
  if (headings.length === 0) refuse('the first line must hold a heading for the names, and one for each sample');
  if (headings.includes('')) refuse(`column ${headings.indexOf('') + 2} has no heading`);
  if (
    rows.length > 0 &&
    rows.every((row) => looksNumeric(row.cells[0])) &&
    !/id$/i.test(corner) &&
    !NAME_HEADING.test(corner)
  )
    note(`warning: the column ${printable(corner)} is taken for the names, though it holds only numbers`);
  return withoutAnnotation({ corner, headings, rows }, note);
}

/** Leaves out the columns that describe the rows. If the first is not one of names, the user has to say which is. */
function withoutAnnotation(table: HeadedRows, note: (message: string) => void): HeadedRows {
  const { corner, headings, rows } = table;
  const isText = (column: number): boolean =>
    rows.some(({ cells }) => !NO_VALUE.test(cells[column] ?? '')) &&
    !rows.some(({ cells }) => looksNumeric(cells[column] ?? ''));
  const isKept = headings.map((heading, at) => !ANNOTATION_HEADING.test(heading) && !isText(at + 1));
  if (!isKept.includes(false) || !isKept.includes(true) || !isText(0)) return table;
  note(`left out, since they hold no counts, are the columns ${someNames(headings.filter((_, at) => !isKept[at]))}`);
  return {
    corner,
    headings: headings.filter((_, at) => isKept[at]),
    rows: rows.map(({ line, cells }) => ({ line, cells: cells.filter((_, at) => isKept[at - 1] ?? true) })),
  };
}

function hasNumbers({ cells }: Row): boolean {
  return cells.length > 1 && looksNumeric(cells.at(-1)!);
}

/** A note is a lone cell of several words under the table, or a `#` line after its first numbers. */
function withoutNotes(rows: readonly Row[], onNote: (row: Row) => void): Row[] {
  const first = rows.findIndex(hasNumbers);
  const last = rows.findLastIndex(hasNumbers);
  return rows.filter((row, index) => {
    const [text, ...others] = row.cells.filter(Boolean);
    const isProse = index > last && others.length === 0 && /\p{L}\S* \p{L}/u.test(text);
    const isNote = first >= 0 && index > first && !hasNumbers(row) && (isProse || text.startsWith('#'));
    if (isNote) onNote(row);
    return !isNote;
  });
}

/** The row before the first of the table's own width that has numbers; that row itself if it only numbers the samples. */
function headingIndex(rows: readonly Row[]): number {
  const width = commonestWidth(rows.filter(hasNumbers));
  if (width === undefined) return 0;
  const isWide = ({ cells }: Row): boolean => cells.length >= Math.max(2, width - 1);
  const isHeading = ({ cells }: Row): boolean =>
    NAME_HEADING.test(cells.find(Boolean)!) || cells[0] === '' || !cells.slice(1).some(looksNumeric);
  // A title may end in a number too, as in `Run 12`, but then the headings follow it.
  const isTitle = (row: Row, next: Row | undefined): boolean =>
    row.cells.length < width && next !== undefined && isWide(next) && !hasNumbers(next);
  let first = rows.findIndex((row, index) => isWide(row) && hasNumbers(row) && !isTitle(row, rows.at(index + 1)));
  const { cells } = rows[first];
  const hasMargin = rows.slice(first + 1).every((row) => row.cells[0] === '');
  const corner = hasMargin ? cells.find(Boolean)! : cells[0];
  // As in `miRNA 0 24 48`, or R's `"ctrl" "24"`. After a whole line of headings, it is a row with an odd name.
  const followsHeadings = first > 0 && isWide(rows[first - 1]) && isHeading(rows[first - 1]);
  const hasWords = cells.slice(1).some((cell) => cell !== '' && !looksNumeric(cell));
  if (!followsHeadings && (NAME_HEADING.test(corner) || hasWords || cells.length < width)) return first;
  // A row that lacks its numbers is reported as that, and is not taken for the headings.
  while (first > 1 && !isWide(rows[first - 1]) && isWide(rows[first - 2])) first--;
  // Nor is one with a bad cell, or a second line of headings.
  const headsNames = ({ cells: [name] }: Row): boolean => name !== '' && NAME_HEADING.test(name);
  const isBelow = (row: Row, above: Row): boolean =>
    !headsNames(row) &&
    (headsNames(above) ||
      row.cells.slice(1).some((cell) => looksNumeric(cell) || (cell !== '' && NO_VALUE.test(cell))));
  while (first > 1 && isWide(rows[first - 2]) && isBelow(rows[first - 1], rows[first - 2])) first--;
  return first - 1;
}

function commonestWidth(rows: readonly Row[]): number | undefined {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).at(0)?.[0];
}

/** R and pandas write the number of each row before its name, unless they are told not to. */
function hasRowNumbers(rows: readonly Row[], heading: string): boolean {
  return (
    rows.length > 0 &&
    /^(|x|#|no\.?|nr\.?|row|index|unnamed: 0|\.\.\.1)$/i.test(heading) &&
    rows.every(
      ({ cells }) =>
        cells.length > 2 &&
        /^\d+$/.test(cells[0]) &&
        /\p{L}/u.test(cells[1]) &&
        !looksNumeric(cells[1]) &&
        cells[1] !== 'NA',
    )
  );
}
