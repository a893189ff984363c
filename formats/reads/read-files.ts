import { readFastaReads } from './fasta.js';
import { readFastq } from './fastq.js';
import { printable } from '../io/fields.js';
import { LineReader } from '../io/line-reader.js';
import { readQseq } from './qseq.js';
import type { Read, ReadListener } from './read.js';
import { readScarf } from './scarf.js';
import { readSeq } from './seq.js';
import { isSrf, readSrf } from './srf/reader.js';

type TextFormat = 'fastq' | 'fasta' | 'seq' | 'qseq' | 'scarf';
export type ReadFormat = TextFormat | 'srf';

export interface ReadFile {
  readonly path: string;
  /** Told from the content if absent. */
  readonly format?: TextFormat;
  /** The `_prb.txt` that goes with a `_seq.txt`. */
  readonly scores?: string;
  /** What names start with, in the one format that has none. */
  readonly runName?: string;
}

/**
 * Reads any file of reads, and gives its format; undefined if it is empty. `shortcut` is called between the records of
 * the two commonest formats, and may take some from the reader in place of the listener.
 */
export function forEachRead(
  file: ReadFile,
  listener: ReadListener,
  beforeReading?: () => Promise<void>,
  shortcut?: (lines: LineReader, format: 'qseq' | 'fastq') => void,
): Promise<ReadFormat | undefined> {
  if (!file.format && isSrf(file.path)) return readSrf(file.path, listener, beforeReading).then(() => 'srf');
  return LineReader.over([file.path, ...(file.scores ? [file.scores] : [])], async (lines, scores?: LineReader) => {
    lines.beforeReading = beforeReading;
    lines.trimsTabs = true;
    const format = file.format ?? (await detectFormat(lines));
    if (format === 'seq') await readSeq(lines, scores, file.runName ?? 'unknown', listener);
    else if (format === 'fastq' || format === 'qseq')
      await (format === 'fastq' ? readFastq : readQseq)(lines, listener, shortcut && (() => shortcut(lines, format)));
    else if (format) await (format === 'fasta' ? readFastaReads : readScarf)(lines, listener);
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

async function detectFormat(lines: LineReader): Promise<TextFormat | undefined> {
  if (!(await lines.more())) return undefined;
  const line = lines.text();
  const format = formatOfLine(line);
  if (!format) throw lines.error(`"${printable(line)}" does not start a FASTQ, FASTA, seq, qseq, scarf or SRF file`);
  lines.unread();
  return format;
}

function formatOfLine(line: string): TextFormat | undefined {
  if (line.startsWith('@')) return 'fastq';
  if (/^[>;]/.test(line)) return 'fasta';
  if (line.split('\t').length > 6) return 'qseq';
  if (/^\s*\d+\s+\d+\s/.test(line)) return 'seq';
  return /:[ACGTUN.]+:/i.test(line) ? 'scarf' : undefined;
}
