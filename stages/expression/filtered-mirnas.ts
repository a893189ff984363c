// Which rows of a count table would have had the reads that preprocessing discarded.
import { sum } from '../../formats/io/sum.js';
import { forEachCountedRead } from '../../formats/miro/collapsed-fasta.js';
import { readCountTable, writeSheet } from '../../formats/miro/count-table.js';
import type { Expression } from './count-reads.js';

/** By the name of a discarded read: the key that took it, and what would keep it. */
const LIMITS: Readonly<Record<string, { key: string; fix: string } | undefined>> = {
  complexity: { key: 'MIN_COMPLEXITY', fix: 'lower MIN_COMPLEXITY' },
  short: { key: 'MIN_LENGTH', fix: 'lower MIN_LENGTH' },
  long: { key: 'MAX_LENGTH', fix: 'raise MAX_LENGTH' },
  rare: { key: 'MIN_COUNTS', fix: 'lower MIN_COUNTS' },
};
/** A row that loses this share of its reads in a sample, and this many, is worth a warning. */
const GRAVE = { share: 0.1, reads: 3 };
const MOST_NAMED_ROWS = 5;

export interface Loss {
  readonly row: string;
  readonly sample: string;
  readonly reason: string;
  readonly removed: number;
  /** The row's reads in the sample if nothing had been discarded. */
  readonly all: number;
}

/** `expression` has the hits of the discarded sequences, and `discarded` each sample's files of them. */
export async function findLosses(
  expression: Expression,
  discarded: readonly (readonly string[])[],
  rawTable: string,
): Promise<Loss[]> {
  if (expression.features.kind === 'locus') return [];
  const rowsOf = new Map<string, { row: number; share: number }[]>();
  await expression.mapped.forEachRead((read) => {
    const rows = expression.assign(read).map(({ row, reads }) => ({ row, share: reads / read.count }));
    if (rows.length > 0) rowsOf.set(read.bases, rows);
  });
  if (rowsOf.size === 0) return [];

  const table = await readCountTable(rawTable);
  const tableRows = new Map(table.names.map((name, row) => [name, row]));
  const losses: Loss[] = [];
  for (const [sample, paths] of discarded.entries()) {
    const byRow = new Map<number, Record<string, number>>();
    for (const path of paths) {
      await forEachCountedRead(path, ({ name, bases }, { idEnd, count }) => {
        for (const { row, share } of rowsOf.get(bases.toString()) ?? []) {
          const reason = name.toString().slice(0, idEnd);
          const byReason = byRow.get(row) ?? {};
          byReason[reason] = (byReason[reason] ?? 0) + share * count;
          byRow.set(row, byReason);
        }
      });
    }
    for (const [index, byReason] of byRow) {
      const row = expression.table.names[index];
      const all = (table.columns[sample]?.[tableRows.get(row) ?? -1] ?? 0) + sum(Object.values(byReason));
      for (const [reason, removed] of Object.entries(byReason))
        losses.push({ row, sample: table.samples[sample], reason, removed, all });
    }
  }
  return losses.sort((a, b) => b.removed - a.removed);
}

export function writeLosses(path: string, losses: readonly Loss[]): void {
  const rows = losses.map(({ row, sample, reason, removed, all }) => [
    row,
    sample,
    LIMITS[reason]?.key ?? reason,
    removed,
    Number(((100 * removed) / all).toPrecision(3)),
  ]);
  writeSheet(path, [['Row', 'Sample', 'Limit', 'Reads removed', "% of the row's reads"], ...rows]);
}

/** One for each limit that took reads of some row. `table` is where all of them are listed. */
export function lossNotes(losses: readonly Loss[], table: string, hasSamples: boolean): string[] {
  return Object.entries(LIMITS).flatMap(([reason, limit]) => {
    const own = losses.filter((loss) => loss.reason === reason);
    if (own.length === 0) return [];
    const grave = own.filter(({ removed, all }) => removed >= GRAVE.reads && removed >= GRAVE.share * all);
    const worstOfRow = new Map<string, Loss>();
    for (const loss of [...grave, ...own]) if (!worstOfRow.has(loss.row)) worstOfRow.set(loss.row, loss);
    const named = [...worstOfRow.values()].slice(0, MOST_NAMED_ROWS).map(({ row, sample, removed, all }) => {
      const share = `${Number(((100 * removed) / all).toPrecision(2))}%`;
      return `${row} (${share} of its ${Math.ceil(all)}${hasSamples ? ` in ${sample}` : ''})`;
    });
    const more = worstOfRow.size > named.length ? ` and ${worstOfRow.size - named.length} more rows` : '';
    const reads = Math.round(sum(own.map(({ removed }) => removed)));
    const amount = reads === 1 ? '1 read' : `${reads} reads`;
    const message = `${limit!.key} removed ${amount} of ${named.join(', ')}${more}; see ${table}, and ${limit!.fix} to keep them`;
    return grave.length > 0 ? `warning: ${message}` : message;
  });
}
