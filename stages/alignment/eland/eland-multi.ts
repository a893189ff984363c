import type { LineReader } from '../../../formats/io/line-reader.js';
import type { EntryFinder } from '../../../formats/genome/entry-names.js';
import type { Site } from './match-descriptor.js';

export interface ExtendedLine {
  readonly status: string;
  /** Of the seed's hits with 0, 1 and 2 mismatches; none for NM, QC and RM. */
  readonly counts: readonly number[];
  readonly sites: readonly Site[];
  /** The fourth column as written. */
  readonly hits: string;
}

export function parseExtended(lines: LineReader, entries: EntryFinder): ExtendedLine {
  const [, , status = '', hits = '-'] = lines.text().split('\t');
  if (!/^(NM|QC|RM|\d+:\d+:\d+)$/.test(status))
    throw lines.error('the third column must be NM, QC, RM or three counts');
  let entry = -1;
  const sites = (hits === '-' ? [] : hits.split(',')).map((hit): Site => {
    const match = /^(?:(.*):)?(-?\d+)([FR])[\dACGTN]*$/.exec(hit);
    if (match?.[1] !== undefined) entry = entries.find(match[1], lines);
    if (!match || entry < 0) throw lines.error(`"${hit}" is not a hit`);
    return { entry, offset: Number(match[2]) - 1, isReverse: match[3] === 'R' };
  });
  return { status, counts: status.includes(':') ? status.split(':').map(Number) : [], sites, hits };
}
