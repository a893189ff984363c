// The vendor's squashed form of a FASTA file. Numbers are little-endian and 32 bits wide.
//   .2bpb  the packed words
//   .vld   the first header and a newline, then first and last position of each stretch of valid bases
//   .idx   a line for each entry: its offset, a tab, and `>name`. The earliest releases had one entry, and no such file
//   .len   ours: the number of bases, which the other three lose if the sequence ends in N
import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../io/input-error.js';
import type { PackedSequence, SequenceEntry } from './packed-sequence.js';
import { readingError } from '../io/text-decoding.js';

export const SQUASHED_SUFFIXES = ['.2bpb', '.vld', '.idx', '.len'] as const;

/** The content of each file, in the order of `SQUASHED_SUFFIXES`. */
export function squashedContents({ header, length, words, runs, entries }: PackedSequence): ArrayBufferView[] {
  const inclusive = Uint32Array.from(runs, (position, index) => position - (index % 2));
  return [
    words,
    Buffer.concat([Buffer.from(`>${header}\n`), Buffer.from(inclusive.buffer)]),
    Buffer.from(entries.map(({ name, start }) => `${start}\t>${name}\n`).join('')),
    Buffer.from(`${length}\n`),
  ];
}

/** `stem` is the path without its suffix. */
export function readSquashed(stem: string): PackedSequence {
  const words = wordsOf(read(`${stem}.2bpb`), `${stem}.2bpb`);
  const valid = read(`${stem}.vld`);
  const headerEnd = valid.indexOf(10);
  if (headerEnd < 0)
    throw new InputError(`${stem}.vld`, undefined, 'the file has no header line; it seems to be truncated');
  const header = valid.toString('utf8', 0, headerEnd).replace(/^>/, '').trim();
  const runs = Array.from(
    wordsOf(valid.subarray(headerEnd + 1), `${stem}.vld`),
    (position, index) => position + (index % 2),
  );
  if (runs.length % 2 !== 0 || runs.some((position, index) => position < runs[index - 1])) {
    throw new InputError(`${stem}.vld`, undefined, 'the ranges are truncated or out of order');
  }
  const lastValid = runs.at(-1) ?? 0;
  const guessed = lastValid > 16 * (words.length - 1) ? lastValid : 16 * words.length;
  const length = existsSync(`${stem}.len`) ? Number(read(`${stem}.len`).toString()) : guessed;
  if (!(lastValid <= length && Math.ceil(length / 16) === words.length)) {
    throw new InputError(
      `${stem}.2bpb`,
      undefined,
      'its size does not fit the other squashed files; squash the genome again',
    );
  }
  const entries = existsSync(`${stem}.idx`)
    ? readEntries(`${stem}.idx`, length)
    : [{ name: header.split(/\s/, 1)[0], start: 0, length }];
  return { header, length, words, runs: splitAtEntries(runs, entries), entries };
}

function read(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw readingError(path, undefined, error);
  }
}

function wordsOf(bytes: Buffer, path: string): Uint32Array {
  if (bytes.length % 4 !== 0)
    throw new InputError(path, undefined, 'the file ends inside a number; it seems to be truncated');
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Uint32Array(aligned.buffer, aligned.byteOffset, aligned.length / 4);
}

function readEntries(path: string, total: number): SequenceEntry[] {
  let previous = 0;
  const lines = read(path).toString().trimEnd().split('\n');
  const starts = lines.map((line, index) => {
    const match = /^(\d+)\s+>?(\S+)/.exec(line);
    const start = Number(match?.[1]);
    if (!match || start < previous || start > total)
      throw new InputError(path, index + 1, 'expected a rising offset, a tab and a name');
    previous = start;
    return { name: match[2], start };
  });
  return starts.map(({ name, start }, index) => ({ name, start, length: (starts[index + 1]?.start ?? total) - start }));
}

function splitAtEntries(runs: readonly number[], entries: readonly SequenceEntry[]): number[] {
  const split: number[] = [];
  for (let run = 0, entry = 0; run < runs.length; run += 2) {
    split.push(runs[run]);
    for (; entry < entries.length && entries[entry].start < runs[run + 1]; entry++) {
      if (entries[entry].start > split.at(-1)!) split.push(entries[entry].start, entries[entry].start);
    }
    split.push(runs[run + 1]);
  }
  return split;
}
