// Numbers as a locale writes them: `1,234.5`, `1.234,5`, `1 234,5` or `1'234.5`.

export type DecimalMark = 'point' | 'comma';

const numberWith = (decimal: string, group: string): RegExp =>
  new RegExp(
    `^\\+?(?:(?:\\d+|[1-9]\\d{0,2}([${group}'’\\s])(?:\\d{2,3}\\1)*\\d{3})(?:[${decimal}]\\d*)?|[${decimal}]\\d+)(?:e[+-]?\\d{1,2})?$`,
    'i',
  );
const NUMBERS: Readonly<Record<DecimalMark, RegExp>> = { point: numberWith('.', ','), comma: numberWith(',', '.') };

/** Undefined unless the cell is a number of 0 or more that is written with this mark. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  if (!NUMBERS[mark].test(cell)) return undefined;
  const value = Number(
    mark === 'point' ? cell.replace(/[,'’\s]/g, '') : cell.replace(/[.'’\s]/g, '').replace(',', '.'),
  );
  return Number.isFinite(value) ? value : undefined;
}

/**
 * What a table's numbers say of its decimal mark. `doubtful` is one such as `1,234`, which can be read both ways, if no
 * other settles the matter.
 */
export function decimalMarkOf(cells: Iterable<string>): { mark: DecimalMark; doubtful?: string } {
  let doubtful: string | undefined;
  let hasUngrouped = false;
  const votes = { point: 0, comma: 0 };
  for (const cell of cells) {
    hasUngrouped ||= /^\d{4}/.test(cell);
    if (!/[.,]/.test(cell)) continue;
    const withPoint = parseNumber(cell, 'point') !== undefined;
    const withComma = parseNumber(cell, 'comma') !== undefined;
    if (withPoint && withComma) doubtful ??= cell;
    else if (withPoint || withComma) votes[withPoint ? 'point' : 'comma']++;
  }
  if (votes.point + votes.comma > 0 || doubtful === undefined)
    return { mark: votes.comma > votes.point ? 'comma' : 'point' };
  // Beside 1234, the mark in 1.234 is hardly one of thousands.
  return { mark: doubtful.includes(',') ? 'comma' : 'point', doubtful: hasUngrouped ? undefined : doubtful };
}
