import { statSync } from 'node:fs';
import { readFastaReads } from './fasta.js';
import { readFastq } from './fastq.js';
import { printable } from '../io/fields.js';
import { InputError } from '../io/input-error.js';
import { LineReader } from '../io/line-reader.js';
import { MatePicker, takeTurns } from './pairs.js';
import { LEAST_SORTED_COLUMNS, readExportedReads, readQseq } from './qseq.js';
import { ELAND_LINE, LIST_HEADING, LISTED_READ, readElandReads, readList } from './read-lists.js';
import type { Read, ReadListener } from './read.js';
import { isBam, readBam, readSam } from './sam.js';
import { readScarf } from './scarf.js';
import { readSeq } from './seq.js';
import { isSrf, readSrf } from './srf/reader.js';

const READERS = {
  fasta: readFastaReads,
  scarf: readScarf,
  sam: readSam,
  export: readExportedReads,
  eland: readElandReads,
  list: readList,
} as const;
type TextFormat = 'fastq' | 'seq' | 'qseq' | keyof typeof READERS;
export type ReadFormat = TextFormat | 'srf' | 'bam';

/** Files of reads that are not read, by how they start. */
const OTHER_FORMATS: readonly (readonly [start: RegExp, reason: string])[] = [
  [/^CRAM\p{Cc}/u, 'this is a CRAM file; convert it with samtools view -b'],
  [/^BAM\p{Cc}/u, 'BAM is read only from a file, not from a pipe; pass it through samtools view'],
  [/^NCBI\.sra/, 'this is an SRA archive; convert it with fasterq-dump'],
  [/^\.sff/, 'this is an SFF file; convert it to FASTQ'],
  [/^<(!doctype|html|\?xml)/i, 'this is a web page, as a failed download leaves'],
];
/** A name, the flags, a reference, a position, a quality and a CIGAR. */
const SAM_LINE = /^[^\t@]+\t\d+\t[^\t]+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t/;
/** How many of a file's first reads tell whether it holds pairs. */
const JUDGED_READS = 40;

export interface ReadFile {
  readonly path: string;
  /** Told from the content if absent. */
  readonly format?: TextFormat;
  /** The `_prb.txt` that goes with a `_seq.txt`. */
  readonly scores?: string;
  /** What names start with, in the one format that has none. */
  readonly runName?: string;
  /** For a file that holds both reads of each pair as records of their own: the one to take. */
  readonly mate?: 1 | 2;
}

/**
 * Reads any file of reads, and gives its format; undefined if it is empty. `shortcut` is called between the records of
 * the two commonest formats, and may take some from the reader in place of the listener.
 */
export async function forEachRead(
  file: ReadFile,
  listener: ReadListener,
  beforeReading?: () => Promise<void>,
  shortcut?: (lines: LineReader, format: 'qseq' | 'fastq', picker?: MatePicker) => void,
): Promise<ReadFormat | undefined> {
  if (!file.format && isBam(file.path)) return readBam(file, listener, beforeReading).then(() => 'bam');
  if (file.mate) {
    const picker = new MatePicker(file.mate);
    const format = await forEachRead(
      { ...file, mate: undefined },
      (read, position) => picker.takes(read, position) && listener(read, position),
      beforeReading,
      shortcut && ((lines, kind) => shortcut(lines, kind, picker)),
    );
    picker.finish(file.path);
    return format;
  }
  if (!file.format && isSrf(file.path)) return readSrf(file.path, listener, beforeReading).then(() => 'srf');
  return LineReader.over([file.path, ...(file.scores ? [file.scores] : [])], async (lines, scores?: LineReader) => {
    lines.beforeReading = beforeReading;
    lines.trimsTabs = true;
    const format = file.format ?? (await detectFormat(lines));
    if (format === 'seq') await readSeq(lines, scores, file.runName ?? 'unknown', listener);
    else if (format === 'fastq' || format === 'qseq')
      await (format === 'fastq' ? readFastq : readQseq)(lines, listener, shortcut && (() => shortcut(lines, format)));
    else if (format) await READERS[format](lines, listener);
    return format;
  });
}

/** A file's first read; undefined if that cannot be read. */
export async function firstRead(file: ReadFile): Promise<Read | undefined> {
  let first: Read | undefined;
  const stop = (read: Read): never => {
    first = read;
    throw new Error('one read is enough');
  };
  await forEachRead(file, stop).catch(() => {});
  return first;
}

export async function firstReadLength(file: ReadFile): Promise<number | undefined> {
  return (await firstRead(file))?.bases.length;
}

/** By how the file starts; undefined if that is not as a file of reads does. */
export async function formatOf(path: string): Promise<ReadFormat | undefined> {
  if (isBam(path)) return 'bam';
  return isSrf(path) ? 'srf' : LineReader.over([path], detectFormat).catch(() => undefined);
}

/** Whether a file holds both reads of each pair: in turn by their names, or by BAM's flags. False for a pipe. */
export async function holdsPairs(path: string): Promise<boolean> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const names: string[] = [];
  let hasQualities = false;
  let hasSecond: boolean | undefined;
  const judge = (read: Read): void => {
    hasQualities = read.qualities.length > 0;
    if (read.mate) hasSecond ||= read.mate === 2;
    if (names.push(read.name.toString()) === JUDGED_READS) throw new Error('that is enough');
  };
  await forEachRead({ path }, judge).catch(() => {});
  return hasSecond ?? takeTurns(names, hasQualities);
}

async function detectFormat(lines: LineReader): Promise<TextFormat | undefined> {
  do if (!(await lines.more())) return undefined;
  while (lines.text().startsWith('#'));
  const line = lines.text();
  const other = OTHER_FORMATS.find(([start]) => start.test(line));
  if (other) throw new InputError(lines.path, undefined, other[1]);
  const format = formatOfLine(line);
  if (!format)
    throw lines.error(
      `"${printable(line)}" does not start a FASTQ, FASTA, BAM, SAM, seq, qseq, export, scarf or SRF file, or a list of sequences`,
    );
  lines.unread();
  return format;
}

function formatOfLine(line: string): TextFormat | undefined {
  if (/^@(HD|SQ|RG|PG)\t\w\w:|^@CO\t/.test(line) || SAM_LINE.test(line)) return 'sam';
  if (line.startsWith('@')) return 'fastq';
  if (ELAND_LINE.test(line)) return 'eland';
  if (/^[>;]/.test(line)) return 'fasta';
  const columns = line.split('\t').length;
  if (columns > 6) return columns >= LEAST_SORTED_COLUMNS ? 'export' : 'qseq';
  if (LISTED_READ.test(line) || LIST_HEADING.test(line)) return 'list';
  if (/^\s*\d+\s+\d+\s/.test(line)) return 'seq';
  return /:[ACGTUN.]+:/i.test(line) ? 'scarf' : undefined;
}
