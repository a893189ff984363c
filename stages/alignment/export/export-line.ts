// A line of `_export.txt`. docs/outputs.md lists the 22 columns.
import type { GenomeEntry } from '../../../formats/genome-file.js';
import type { LineReader } from '../../../formats/line-reader.js';
import { matchDescriptor, type Site } from '../eland/match-descriptor.js';
import { elandName, type EntryFinder } from '../genome/entry-names.js';
import type { Genome } from '../genome/genome.js';
import type { Placed } from './placement.js';
import type { ScoredRead } from './scored-read.js';

const VENDOR_NAME =
  /^(\S+?)(?:[_:]0*(\d+)(?:[_:][^\s:]+)?)?[_:](\d+)[_:](\d+)[_:](-?\d+)[_:](-?\d+)(?:#(\w+))?(?:\/\d)?(?:\s|$)/;

export interface ExportedRead {
  readonly read: ScoredRead;
  readonly placed: Placed | undefined;
  readonly passed: boolean;
  readonly pair?: { readonly number: number; readonly mate: Placed | undefined; readonly score: number };
}

/** A name in none of the vendor's forms goes whole into the first column, with `lane` and `tile` beside it. */
export function exportLine(
  { read, placed, passed, pair }: ExportedRead,
  genome: Genome,
  lane: number,
  tile: number,
): string {
  const name = VENDOR_NAME.exec(read.name);
  const cluster = name
    ? `${name[1]}\t${name[2] ?? ''}\t${name[3]}\t${name[4]}\t${name[5]}\t${name[6]}\t${name[7] ?? ''}`
    : `${read.name.replace(/\s.*/, '').replace(/\/[12]$/, '')}\t\t${lane}\t${tile}\t0\t0\t`;
  const start = `${cluster}\t${pair?.number ?? ''}\t${read.bases}\t${read.qualities}\t`;
  const end = `\t${passed ? 'Y' : 'N'}\n`;
  if (!placed) return `${start}${read.line.status}${'\t'.repeat(10)}${end}`;
  const { site, score } = placed;
  const own = genome.entries[site.entry];
  const alignment = `${fileOf(own)}\t${entryOf(own)}\t${site.offset + 1}\t${strandOf(site)}\t${matchDescriptor(genome, site, read.bases)}\t${score}\t`;
  if (!pair) return `${start}${alignment}\t\t\t\t${end}`;
  if (!pair.mate) return `${start}${alignment}0\t\t\t0\tN${end}`;
  const mate = pair.mate.site;
  const other = genome.entries[mate.entry];
  const where =
    other === own
      ? `\t\t${mate.offset - site.offset}`
      : `${other.file === own.file ? '' : fileOf(other)}\t${entryOf(other)}\t${mate.offset + 1}`;
  return `${start}${alignment}${pair.score}\t${where}\t${strandOf(mate)}${end}`;
}

function fileOf(entry: GenomeEntry): string {
  return elandName({ ...entry, isAlone: true });
}

function entryOf({ name, isAlone }: GenomeEntry): string {
  return isAlone ? '' : name.replaceAll(',', '_');
}

function strandOf({ isReverse }: Site): string {
  return isReverse ? 'R' : 'F';
}

export interface ExportedPlace {
  readonly site: Site | undefined;
  /** Without a site: NM, QC, RM, or the counts of hits. */
  readonly status: string;
  readonly score: number;
  readonly pairScore: number;
  readonly passed: boolean;
}

export function parseExportLine(lines: LineReader, entries: EntryFinder): ExportedPlace {
  const columns = lines.text().split('\t');
  if (columns.length !== 22) throw lines.error(`the line has ${columns.length} tab-separated columns, not 22`);
  const [file, name, position, strand, , score, pairScore] = columns.slice(10, 17);
  const entry = position === '' ? undefined : entries.find(name === '' ? file : `${file}/${name}`, lines);
  const site = entry === undefined ? undefined : { entry, offset: Number(position) - 1, isReverse: strand === 'R' };
  return { site, status: file, score: Number(score), pairScore: Number(pairScore), passed: columns[21] === 'Y' };
}
