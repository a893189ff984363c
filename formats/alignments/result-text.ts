// One place for each read, from a line of an aligner's text. Only what users' own rules wrote is read this way.
import { elandName, EntryFinder, plainNames } from '../genome/entry-names.js';
import type { GenomeEntry } from '../genome/packed.js';
import { FieldScanner, splitAtTabs, wrongColumnCount } from '../io/fields.js';
import type { LineReader } from '../io/line-reader.js';
import type { Site } from './eland.js';
import { EXPORT_COLUMNS } from './export.js';
import { NOT_SEARCHED, qualityFromCounts, REPEAT_MASKED, SEARCHED } from './hits.js';

export type ResultFormat = 'eland_result' | 'export' | 'map';

export interface ReadPlace extends Site {
  /** CIGAR operations along the read, as [length, letter]; undefined if there are no gaps. */
  readonly operations?: readonly (readonly [number, string])[];
  /** 0 for one of several equal hits that a `.map` line lists. */
  readonly mappingQuality: number;
  readonly score?: number;
  readonly pairScore?: number;
}

export type Unplaced = 'ambiguous' | 'unmatched';
/** Parses the current line of the file that it was made for. */
export type ResultParser = (readLength: number) => ReadPlace | Unplaced;

const [LETTER_R, LETTER_Y] = Buffer.from('RY');

export function resultParser(format: ResultFormat, entries: readonly GenomeEntry[], lines: LineReader): ResultParser {
  const finder = new EntryFinder(format === 'map' ? plainNames(entries) : entries.map(elandName));
  if (format === 'map') return () => fromMap(lines, finder);
  return (format === 'export' ? exportParser : elandResultParser)(lines, finder);
}

export interface ElandLine {
  /** As in `Hits`. */
  readonly status: number;
  readonly counts: readonly number[];
  /** Of the whole read. */
  readonly sites: readonly Site[];
}

function statusOf(code: string): number {
  return code === 'QC' ? NOT_SEARCHED : code === 'RM' ? REPEAT_MASKED : SEARCHED;
}

/** The current line of an `_eland_result.txt`. */
export function parseResult(lines: LineReader, entries: EntryFinder, readLength: number): ElandLine {
  const [, seed, code, ...rest] = lines.text().split('\t') as (string | undefined)[];
  if (seed === undefined || code === undefined) throw lines.error('the line lacks its name, seed and code');
  const number = (column: number, what: string): number => {
    if (/^-?\d+$/.test(rest[column] ?? '')) return Number(rest[column]);
    throw lines.error(`column ${column + 4} must be ${what}`);
  };
  const counts = [0, 1, 2].map((column) => (/^[UR]\d/.test(code) ? number(column, 'a count of hits') : 0));
  if (!code.startsWith('U')) return { status: statusOf(code), counts, sites: [] };
  const entry = entries.find(rest[3] ?? '', lines);
  const isReverse = rest[5] === 'R';
  const offset = number(4, 'the position') - 1 - (isReverse ? readLength - seed.length : 0);
  return { status: SEARCHED, counts, sites: [{ entry, offset, isReverse }] };
}

/** The current line of an `_eland_extended.txt`. */
export function parseExtended(lines: LineReader, entries: EntryFinder): ElandLine {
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
  return {
    status: statusOf(status),
    counts: status.includes(':') ? status.split(':').map(Number) : [0, 0, 0],
    sites,
  };
}

function elandResultParser(lines: LineReader, finder: EntryFinder): ResultParser {
  return (length) => {
    const { status, counts, sites } = parseResult(lines, finder, length);
    if (sites.length > 0) return { ...sites[0], mappingQuality: qualityFromCounts(counts, 0, 3) };
    return status === REPEAT_MASKED || counts.some((count) => count > 0) ? 'ambiguous' : 'unmatched';
  };
}

export interface ExportedPlace {
  readonly site: Site | undefined;
  /** Without a site: NM, QC, RM, or the counts of hits. */
  readonly status: string;
  readonly score: number;
  readonly pairScore: number;
  readonly passed: boolean;
}

const starts = new Int32Array(EXPORT_COLUMNS + 1);

export function parseExportLine(lines: LineReader, entries: EntryFinder): ExportedPlace {
  const columns = splitAtTabs(lines, starts);
  if (columns !== EXPORT_COLUMNS) throw wrongColumnCount(lines, columns, EXPORT_COLUMNS);
  const { bytes } = lines;
  const passed = bytes[starts[21]] === LETTER_Y;
  if (isEmpty(12)) {
    const status = bytes.toString('utf8', starts[10], starts[11] - 1);
    return { site: undefined, status, score: 0, pairScore: 0, passed };
  }
  const fields = new FieldScanner(lines);
  const entry = entries.findAt(lines, starts[10], starts[isEmpty(11) ? 11 : 12] - 1);
  const site = { entry, offset: numberIn(fields, 12) - 1, isReverse: bytes[starts[13]] === LETTER_R };
  return { site, status: '', score: numberIn(fields, 15), pairScore: numberIn(fields, 16), passed };
}

function isEmpty(column: number): boolean {
  return starts[column + 1] - starts[column] === 1;
}

function numberIn(fields: FieldScanner, column: number): number {
  fields.at = starts[column];
  return isEmpty(column) ? 0 : fields.number('a position or a score');
}

function exportParser(lines: LineReader, finder: EntryFinder): ResultParser {
  return () => {
    const { site, status, score, pairScore } = parseExportLine(lines, finder);
    if (!site) return status === 'NM' || status === 'QC' ? 'unmatched' : 'ambiguous';
    const { entry, offset, isReverse } = site;
    const mappingQuality = Math.min(254, Math.max(score, pairScore));
    return { entry, offset, isReverse, mappingQuality, score, pairScore };
  };
}

/** The first listed hit. */
function fromMap(lines: LineReader, finder: EntryFinder): ReadPlace | Unplaced {
  const [counts, hits] = lines.text().split('\t').slice(-2);
  if (hits === '-') return /[1-9]/.test(counts) ? 'ambiguous' : 'unmatched';
  const hit = /^([^,]*):([+-]):(\d+):([^,:]*)/.exec(hits);
  if (!hit) throw lines.error('the last column is neither "-" nor a list of hits');
  const operations: [number, string][] = [];
  for (const [, gap, direction, matches] of hit[4].matchAll(/>(\d+)([+-])|(\d+)|[ACGTN]/g)) {
    const length = Number(gap ?? matches ?? 1);
    const letter = gap ? (direction === '+' ? 'D' : 'I') : 'M';
    const last = operations.at(-1);
    if (last?.[1] === letter) last[0] += length;
    else operations.push([length, letter]);
  }
  const isReverse = hit[2] === '-';
  const strata = counts.split(/[:+]/).map(Number);
  return {
    entry: finder.find(hit[1], lines),
    offset: Number(hit[3]) - 1,
    isReverse,
    operations: operations.some(([, letter]) => letter !== 'M') ? operations : undefined,
    mappingQuality: qualityFromCounts(strata, 0, strata.length),
  };
}
