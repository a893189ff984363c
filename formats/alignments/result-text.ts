// One place for each read, from a line of an aligner's text. Only what users' own rules wrote is read this way.
import { elandName, EntryFinder, plainNames } from '../genome/entry-names.js';
import type { GenomeEntry } from '../genome/packed.js';
import { FieldScanner, splitAtTabs } from '../io/fields.js';
import type { LineReader } from '../io/line-reader.js';
import type { Site } from './eland.js';
import { parseExportLine } from './export.js';
import { qualityFromCounts } from './hits.js';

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

const [LETTER_R, LETTER_U] = Buffer.from('RU');

export function resultParser(format: ResultFormat, entries: readonly GenomeEntry[], lines: LineReader): ResultParser {
  const finder = new EntryFinder(format === 'map' ? plainNames(entries) : entries.map(elandName));
  if (format === 'map') return () => fromMap(lines, finder);
  return (format === 'export' ? exportParser : elandResultParser)(lines, finder);
}

/** A unique seed hit, extended over the whole read. */
function elandResultParser(lines: LineReader, finder: EntryFinder): ResultParser {
  const starts = new Int32Array(16);
  const fields = new FieldScanner(lines);
  const counts = [0, 0, 0];
  return (length) => {
    const { bytes } = lines;
    if (splitAtTabs(lines, starts) < 3) throw lines.error('the line lacks its name, seed and code');
    if (bytes[starts[2]] !== LETTER_U) return bytes[starts[2]] === LETTER_R ? 'ambiguous' : 'unmatched';
    fields.at = starts[3];
    for (let mismatches = 0; mismatches < 3; mismatches++) counts[mismatches] = fields.number('a count of hits');
    const entry = finder.findAt(lines, starts[6], starts[7] - 1);
    fields.at = starts[7];
    const isReverse = bytes[starts[8]] === LETTER_R;
    const offset = fields.number('the position') - 1 - (isReverse ? length - (starts[2] - starts[1] - 1) : 0);
    return { entry, offset, isReverse, mappingQuality: qualityFromCounts(counts, 0, 3) };
  };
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
