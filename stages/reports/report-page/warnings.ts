import { markup } from '../../../formats/figures/markup.js';
import { table, type ReportSection } from '../../../formats/figures/section.js';

/** The rest are folded away. */
const WARNINGS_IN_SIGHT = 10;

export interface Warning {
  readonly message: string;
  /** The lanes that it is about, as "lane 3". None if it is about the whole run. */
  readonly groups: readonly string[];
}

export function warningSection(warnings: readonly Warning[]): ReportSection {
  const rows = warnings.map(({ message, groups }) => [
    groups.map((group) => group.replace(/^lane /, '')).join(', ') || 'all',
    markup`<span style="white-space: normal">${message}</span>`,
  ]);
  const tableOf = (some: typeof rows): ReportSection['body'] => table(['Lane', 'Warning'], some, 2);
  const rest = rows.slice(WARNINGS_IN_SIGHT);
  const folded = rest.length > 0 && markup`<details><summary>${rest.length} more</summary>${tableOf(rest)}</details>`;
  return {
    id: 'warnings',
    title: 'Warnings',
    lead: 'gerald gave these warnings while it made the results. Each holds until its result is made again.',
    body: rows.length > 0 && [tableOf(rows.slice(0, WARNINGS_IN_SIGHT)), folded],
  };
}
