// One place for each read, from a line of any of the aligners' outputs.
import { FieldScanner, splitAtTabs } from '../../formats/io/fields.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import type { LineReader } from '../../formats/io/line-reader.js';
import type { Site } from '../alignment/eland/match-descriptor.js';
import { PhageLine } from '../../formats/alignments/phage.js';
import { parseExportLine } from '../../formats/alignments/result-text.js';
import { elandName, EntryFinder, plainNames } from '../../formats/genome/entry-names.js';

export type ResultFormat = 'eland_result' | 'export' | 'map' | 'phage';

export interface ReadPlace extends Site {
  /** CIGAR operations along the forward strand, as [length, letter]; undefined if there are no gaps. */
  readonly operations?: readonly (readonly [number, string])[];
  /** 0 for one of several equal hits that a `.map` line lists. */
  readonly mappingQuality: number;
  readonly isProper?: boolean;
  /** The aligner's own, if it gives one. */
  readonly score?: number;
}

export type Unplaced = 'ambiguous' | 'unmatched';
/** Parses the current line of the file that it was made for. */
export type ResultParser = (readLength: number) => ReadPlace | Unplaced;

const [LETTER_R, LETTER_U] = Buffer.from('RU');
/** Once the error rates are measured, a mismatch at 1 in 100 costs about 450 of phageAlign's units and 25 of Phred's. */
const SCORE_PER_PHRED = 18;
const MOST_MAPPING_QUALITY = 60;

/** Gives a parser for each file of this format. */
export function resultParsers(
  format: ResultFormat,
  entries: readonly GenomeEntry[],
): (lines: LineReader) => ResultParser {
  const finder = new EntryFinder(format === 'map' || format === 'phage' ? plainNames(entries) : entries.map(elandName));
  const parsers = { eland_result: elandResultParser, export: exportParser, map: mapParser, phage: phageParser };
  return (lines) => parsers[format](lines, finder);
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
    return { entry, offset, isReverse, mappingQuality: qualityFromCounts(counts) };
  };
}

function exportParser(lines: LineReader, finder: EntryFinder): ResultParser {
  return () => {
    const { site, status, score, pairScore } = parseExportLine(lines, finder);
    if (!site) return status === 'NM' || status === 'QC' ? 'unmatched' : 'ambiguous';
    const { entry, offset, isReverse } = site;
    const mappingQuality = Math.min(254, Math.max(score, pairScore));
    return { entry, offset, isReverse, mappingQuality, isProper: pairScore > 0, score };
  };
}

function phageParser(lines: LineReader, finder: EntryFinder): ResultParser {
  const line = new PhageLine(lines);
  return () => {
    const { hits, score, nextBest } = line.parse();
    if (hits !== 1) return hits > 1 ? 'ambiguous' : 'unmatched';
    const mappingQuality = Math.min(MOST_MAPPING_QUALITY, Math.ceil((score - nextBest) / SCORE_PER_PHRED));
    const entry = line.entry === '' ? 0 : finder.find(line.entry, lines);
    return { entry, offset: line.position - 1, isReverse: line.isReverse, mappingQuality, score };
  };
}

function mapParser(lines: LineReader, finder: EntryFinder): ResultParser {
  return () => fromMap(lines, finder);
}

/** The first listed hit. */
function fromMap(lines: LineReader, finder: EntryFinder): ReadPlace | Unplaced {
  const [counts, hits] = lines.text().split('\t').slice(-2);
  if (hits === '-') return /[1-9]/.test(counts) ? 'ambiguous' : 'unmatched';
  const hit = /^([^,]*):([+-]):(\d+):([^,:]*)/.exec(hits);
  if (!hit) throw lines.error('the last column is neither "-" nor a list of hits');
  const operations: [number, string][] = [];
  for (const [, gap, direction, matches] of hit[4].matchAll(/>(\d+)([+-])|(\d+)|[ACGTN]/g)) {
    const [length, letter] = gap ? [Number(gap), direction === '+' ? 'D' : 'I'] : [Number(matches ?? 1), 'M'];
    const last = operations.at(-1);
    if (last?.[1] === letter) last[0] += length;
    else operations.push([length, letter]);
  }
  const isReverse = hit[2] === '-';
  const mappingQuality = qualityFromCounts(counts.split(/[:+]/).map(Number));
  return {
    entry: finder.find(hit[1], lines),
    offset: Number(hit[3]) - 1,
    isReverse,
    operations: isReverse ? operations.reverse() : operations,
    mappingQuality,
  };
}

/** 0 for a tie. Otherwise 20 for each edit up to the next hits, or to the first distance that was not searched, less for many. */
function qualityFromCounts(counts: readonly number[]): number {
  let best = 0;
  while (counts[best] === 0) best++;
  if (counts[best] > 1) return 0;
  let next = best + 1;
  while (next < counts.length && counts[next] === 0) next++;
  const crowding = next < counts.length ? 10 * Math.log10(counts[next]) : 0;
  return Math.max(1, Math.min(MOST_MAPPING_QUALITY, Math.round(20 * (next - best) - crowding)));
}
