// Users' text in a tab-separated file that a spreadsheet may open.

/** On one line and in one cell. What would be taken for a formula or a quoted cell gets an apostrophe before it. */
export function cellText(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ').replace(/^(?='*\s*[=+\-@"])/, "'");
}

/** Takes off the apostrophe of `cellText`, or the quotes that a spreadsheet put around a cell. */
export function textOfCell(cell: string): string {
  const text = /^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell;
  return text.replace(/^'(?='*\s*[=+\-@"])/, '');
}
