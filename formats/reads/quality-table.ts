// `s_L_qtable.txt`, our own: for each cycle and raw quality, the bases and errors that were seen, and the quality to give.
// Both qualities are Phred, whatever the reads' scale. A table without rows leaves qualities as they are.
import { printable } from '../io/fields.js';
import { QUALITY_TABLE, readTable, writeTable } from '../alignments/lane-tables.js';
import { MOST_READ_BASES } from './read.js';

export const HIGHEST_QUALITY = 93;

export interface QualityRow {
  /** Counted from 1, over all cycles of the input, used or not. */
  readonly cycle: number;
  readonly raw: number;
  readonly bases: number;
  readonly errors: number;
  readonly calibrated: number;
}

export async function writeQualityTable(
  path: string,
  comments: readonly string[],
  rows: readonly QualityRow[],
): Promise<void> {
  await writeTable(path, QUALITY_TABLE, comments, (addRow) => {
    for (const { cycle, raw, bases, errors, calibrated } of rows)
      addRow(cycle, raw, bases, errors, calibrated.toFixed(1));
  });
}

export async function readQualityTable(path: string): Promise<QualityRow[]> {
  const rows = new Map<string, QualityRow>();
  await readTable(path, QUALITY_TABLE, (cells, lines) => {
    const cell = (column: number, least: number, most: number, form = /^\d+$/): number => {
      const value = form.test(cells[column]) ? Number(cells[column]) : NaN;
      if (value >= least && value <= most) return value;
      const range = most < Infinity ? `a number from ${least} to ${most}` : 'a count';
      throw lines.error(`"${printable(cells[column])}" is not ${range} (${QUALITY_TABLE.columns[column]})`);
    };
    const [cycle, raw] = [cell(0, 1, MOST_READ_BASES), cell(1, 0, HIGHEST_QUALITY)];
    if (rows.has(`${cycle} ${raw}`)) throw lines.error(`cycle ${cycle} has a second row for quality ${raw}`);
    const calibrated = cell(4, 0, HIGHEST_QUALITY, /^\d+(\.\d+)?$/);
    rows.set(`${cycle} ${raw}`, { cycle, raw, bases: cell(2, 0, Infinity), errors: cell(3, 0, Infinity), calibrated });
  });
  return [...rows.values()];
}
