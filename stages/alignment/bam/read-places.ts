// One place for each read, from a line of any of the aligners' outputs.
import type { GenomeEntry } from '../../../formats/genome-file.js';
import type { LineReader } from '../../../formats/line-reader.js';
import type { Site } from '../eland/match-descriptor.js';
import { parseExportLine } from '../export/export-line.js';
import { elandName, EntryFinder, plainNames } from '../genome/entry-names.js';

export type ResultFormat = 'eland_result' | 'export' | 'map';

export interface ReadPlace extends Site {
  /** CIGAR operations along the forward strand, as [length, letter]; undefined if there are no gaps. */
  readonly operations?: readonly (readonly [number, string])[];
  readonly mappingQuality: number;
  readonly isProper?: boolean;
}

export type PlaceParser = (lines: LineReader, readLength: number) => ReadPlace | undefined;

export function placeParser(format: ResultFormat, entries: readonly GenomeEntry[]): PlaceParser {
  const finder = new EntryFinder(format === 'map' ? plainNames(entries) : entries.map(elandName));
  if (format === 'map') return (lines) => fromMap(lines, finder);
  if (format === 'eland_result') return (lines, length) => fromElandResult(lines, finder, length);
  return (lines) => {
    const { site, score, pairScore } = parseExportLine(lines, finder);
    return site && { ...site, mappingQuality: Math.min(254, Math.max(score, pairScore)), isProper: pairScore > 0 };
  };
}

/** A unique seed hit, extended over the whole read. */
function fromElandResult(lines: LineReader, finder: EntryFinder, length: number): ReadPlace | undefined {
  const [, seed, code = '', exact, one, two, name, position, strand] = lines.text().split('\t');
  if (!code.startsWith('U')) return undefined;
  const offset = Number(position) - 1 - (strand === 'R' ? length - seed.length : 0);
  return {
    entry: finder.find(name, lines),
    offset,
    isReverse: strand === 'R',
    mappingQuality: qualityFromCounts([exact, one, two].map(Number)),
  };
}

/** The first listed hit. */
function fromMap(lines: LineReader, finder: EntryFinder): ReadPlace | undefined {
  const [counts, hits] = lines.text().split('\t').slice(-2);
  if (hits === '-') return undefined;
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
  const best = counts.findIndex((count) => count > 0);
  if (counts[best] > 1) return 0;
  let next = best + 1;
  while (counts[next] === 0) next++;
  return Math.max(1, Math.min(60, Math.round(20 * (next - best) - 10 * Math.log10(counts[next] ?? 1))));
}
