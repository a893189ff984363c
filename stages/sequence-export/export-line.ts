// A line of `_export.txt`. docs/outputs.md lists the 22 columns.
import { FieldScanner, splitAtTabs, wrongColumnCount } from '../../formats/io/fields.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import type { LineReader } from '../../formats/io/line-reader.js';
import { matchDescriptor, type Site } from '../alignment/eland/match-descriptor.js';
import { elandName, type EntryFinder } from '../../formats/genome/entry-names.js';
import type { Genome } from '../genome/genome.js';
import type { Placed } from '../alignment/pairing/placement.js';
import type { ScoredRead } from '../alignment/pairing/scored-read.js';

const COLUMNS = 22;
const [LETTER_R, LETTER_Y] = Buffer.from('RY');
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

function fileOf({ file, name }: GenomeEntry): string {
  return elandName({ file, name, isAlone: true });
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

const starts = new Int32Array(COLUMNS + 1);

export function parseExportLine(lines: LineReader, entries: EntryFinder): ExportedPlace {
  const columns = splitAtTabs(lines, starts);
  if (columns !== COLUMNS) throw wrongColumnCount(lines, columns, COLUMNS);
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
