import { readFastaReads } from './fasta-reads.js';
import { readFastq } from './fastq.js';
import { printable } from './fields.js';
import { LineReader } from './line-reader.js';
import { readQseq } from './qseq.js';
import type { ReadListener } from './read.js';
import { readScarf } from './scarf.js';
import { readSeq } from './seq.js';

export type ReadFormat = 'fastq' | 'fasta' | 'seq' | 'qseq' | 'scarf';

export interface ReadFile {
  readonly path: string;
  /** Told from the content if absent. */
  readonly format?: ReadFormat;
  /** The `_prb.txt` that goes with a `_seq.txt`. */
  readonly scores?: string;
  /** What names start with, in the one format that has none. */
  readonly runName?: string;
}

/** Reads any file of reads, and gives its format; undefined if it is empty. */
export function forEachRead(
  file: ReadFile,
  listener: ReadListener,
  beforeReading?: () => Promise<void>,
): Promise<ReadFormat | undefined> {
  return LineReader.over([file.path, ...(file.scores ? [file.scores] : [])], async (lines, scores?: LineReader) => {
    lines.beforeReading = beforeReading;
    const format = file.format ?? (await detectFormat(lines));
    if (format === 'seq') await readSeq(lines, scores, file.runName ?? 'unknown', listener);
    else if (format)
      await { fastq: readFastq, fasta: readFastaReads, qseq: readQseq, scarf: readScarf }[format](lines, listener);
    return format;
  });
}

/** The number of bases in a file's first read; undefined if that cannot be read. */
export async function firstReadLength(file: ReadFile): Promise<number | undefined> {
  let length: number | undefined;
  const stop = (read: { bases: { length: number } }): never => {
    length = read.bases.length;
    throw new Error('one read is enough');
  };
  await forEachRead(file, stop).catch(() => {});
  return length;
}

async function detectFormat(lines: LineReader): Promise<ReadFormat | undefined> {
  if (!(await lines.more())) return undefined;
  const line = lines.text();
  const format = formatOfLine(line);
  if (!format) throw lines.error(`"${printable(line)}" does not start a FASTQ, FASTA, seq, qseq or scarf file`);
  lines.unread();
  return format;
}

function formatOfLine(line: string): ReadFormat | undefined {
  if (line.startsWith('@')) return 'fastq';
  if (line.startsWith('>')) return 'fasta';
  if (line.split('\t').length > 6) return 'qseq';
  if (/^\s*\d+\s+\d+\s/.test(line)) return 'seq';
  return /:[ACGTUN.]+:/i.test(line) ? 'scarf' : undefined;
}
