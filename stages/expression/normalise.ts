import {
  readCountTable,
  writeCountTable,
  type CountTable,
  type SavedTableOptions,
} from '../../formats/miro/count-table.js';
import { sum } from '../../formats/io/sum.js';
import { detectedRows } from './table-figures.js';

export async function writeNormalised(
  raw: string,
  scaled: string,
  quantile: string,
  saved?: SavedTableOptions,
): Promise<void> {
  const table = await readCountTable(raw, saved);
  writeCountTable(scaled, normalised(table, 'scaled'));
  writeCountTable(quantile, normalised(table, 'quantile'));
}

export function normalised(table: CountTable, method: 'scaled' | 'quantile'): CountTable {
  return { ...table, columns: method === 'scaled' ? table.columns.map(perMillion) : quantiles(table) };
}

function perMillion(column: Float64Array): Float64Array {
  const total = sum(column);
  return column.map((count) => (total === 0 ? 0 : (1e6 * count) / total));
}

/**
 * A count becomes the mean over samples of the counts of its rank; ties take the middle of their ranks.
 * Rows and samples with no reads at all take no part, so that neither a larger reference nor a failed lane changes the rest.
 */
function quantiles(table: CountTable): Float64Array[] {
  const rows = detectedRows(table);
  const ranked = table.columns.map((column) => (sum(column) > 0 ? rows.toSorted((a, b) => column[a] - column[b]) : []));
  const samples = [...ranked.keys()].filter((sample) => ranked[sample].length > 0);
  const means = rows.map(
    (_, rank) => sum(samples.map((sample) => table.columns[sample][ranked[sample][rank]])) / samples.length,
  );
  return table.columns.map((column, sample) => {
    const order = ranked[sample];
    const result = new Float64Array(column.length);
    for (let first = 0, last = 0; first < order.length; first = ++last) {
      while (last + 1 < order.length && column[order[last + 1]] === column[order[first]]) last++;
      const value = (means[(first + last) >> 1] + means[(first + last + 1) >> 1]) / 2;
      for (let rank = first; rank <= last; rank++) result[order[rank]] = value;
    }
    return result;
  });
}
