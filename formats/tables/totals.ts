// Rows and columns that sum up a count table. Left in, a row of totals would halve every read per million.
import { printable } from '../io/fields.js';
import { sum } from '../io/sum.js';

const TOTAL =
  /^(grand |sub|col(umn)?[ _.]?|row[ _.]?)?(totals?|totale|totaal|sums?|summe|suma|somme|gesamt\w*|合计|合計|итого)([ _.:(].*)?$/i;
const STATISTIC = /^(mean|average|median|mittelwert|moyenne|library[ _.]size):?$/i;
/** What htseq-count and STAR call the reads that they count for no feature. */
const UNCOUNTED = /^(__[a-z_Q]+|N_(unmapped|multimapping|noFeature|ambiguous))$/;
/** With fewer rows, one may equal the sum of the others by chance. */
const LEAST_ROWS_FOR_SUSPICION = 4;

interface Table {
  readonly samples: readonly string[];
  readonly names: readonly string[];
  readonly columns: readonly Float64Array[];
}

/** The last row may have an empty name, as a spreadsheet's sums often do. */
export function withoutTotals(table: Table, note: (message: string) => void): Table {
  const rows = [...table.names.keys()].filter((row) => {
    const name = table.names[row];
    const isSummary = [TOTAL, STATISTIC, UNCOUNTED].some((pattern) => pattern.test(name));
    if (isSummary) note(`the row ${printable(name)} is a total or another summary, and is left out`);
    return !isSummary;
  });
  const isTotalRow = (row: number): boolean =>
    isSumOfOthers(
      table.columns.map((column) => column[row]),
      table.columns.map((column) => rows.map((each) => column[each])),
    );
  const last = rows.at(-1);
  if (last !== undefined && table.names[last] === '' && isTotalRow(last)) {
    note('the last row has no name and holds the totals, and is left out');
    rows.pop();
  }
  const suspect = rows.length < LEAST_ROWS_FOR_SUSPICION ? undefined : [rows[0], rows.at(-1)!].find(isTotalRow);
  if (suspect !== undefined)
    note(`warning: the row ${printable(table.names[suspect])} is the sum of all others; if it is a total, remove it`);

  const columns = table.columns.map((column) => Float64Array.from(rows, (row) => column[row]));
  // A sample may well be called "total", as in total RNA, so a column goes only if its numbers agree with its name.
  const samples = [...columns.keys()].filter((sample) => {
    const name = table.samples[sample];
    const across = (): number[][] => rows.map((_, row) => columns.map((column) => column[row]));
    const isSummary =
      STATISTIC.test(name) || (TOTAL.test(name) && columns.length > 1 && isSumOfOthers([...columns[sample]], across()));
    if (isSummary) note(`the column ${printable(name)} is a total or another summary, and is left out`);
    return !isSummary;
  });
  return {
    names: rows.map((row) => table.names[row]),
    samples: samples.map((sample) => table.samples[sample]),
    columns: samples.map((sample) => columns[sample]),
  };
}

/** Each part is among the values of its group. The numbers may have been rounded when they were saved. */
function isSumOfOthers(parts: readonly number[], groups: readonly (readonly number[])[]): boolean {
  return (
    parts.some((part) => part > 0) &&
    parts.every((part, index) => Math.abs(sum(groups[index]) - 2 * part) <= 0.001 * part + 0.01)
  );
}
