// Runs the kernel that takes the ordinary records of a qseq or FASTQ file many at a time.
import { BLOCK_READS } from '../io/column-file.js';
import { ThreadKernel } from '../io/kernels.js';
import type { LineReader } from '../io/line-reader.js';
import { copyWhole } from '../io/printing.js';

/** The numbers of a record in `RegularRecords.facts`. `passed` is as in a `ClusterBlock`, but for the two marks below. */
export const FACT = { nameEnd: 0, basesEnd: 1, machine: 2, run: 3, index: 4, tile: 5, x: 6, y: 7, passed: 8, size: 9 };
/** Is added to `passed` if a FASTQ name gives no place. */
export const NO_PLACE = 4;
/** Stands for `passed` if a FASTQ name may have a negative or very large number, and is still to be interpreted. */
export const UNUSUAL_PLACE = 8;

const MOST_TEXT_BYTES = 1 << 20;
/** A name may be a few bytes longer than its fields, and the kernel runs past the ends. */
const COLUMN_BYTES = MOST_TEXT_BYTES + 8 * BLOCK_READS;
const [TEXT, NAMES, BASES, QUALITIES, FACTS] = [0, 1, 2, 3, 4].map((column) => 1024 + column * COLUMN_BYTES);

/** Whole reads. The arrays last until the next call. */
export interface RegularRecords {
  readonly count: number;
  readonly facts: Int32Array;
  readonly names: Buffer;
  readonly bases: Buffer;
  readonly qualities: Buffer;
  /** Of the quality characters. */
  readonly lowest: number;
  readonly highest: number;
}

export interface RecordLimits {
  readonly mostReads: number;
  /** That every read must have. */
  readonly length: number | undefined;
  readonly lowestQuality: number;
}

interface Kernel {
  setColumns(...addresses: number[]): void;
  take(isQseq: boolean, start: number, end: number, mostReads: number, length: number, lowestQuality: number): number;
  readonly taken: { value: number };
  readonly lowest: { value: number };
  readonly highest: { value: number };
}

const kernel = new ThreadKernel<Kernel>('formats/reads/kernels/regular-records');
/** The chunk of text that is in the kernel's memory. */
let loaded: Buffer | undefined;

/** Takes records from those that the reader has in memory. Undefined if the next is unusual, or is not all there. */
export function takeRegularRecords(
  lines: LineReader,
  format: 'qseq' | 'fastq',
  { mostReads, length, lowestQuality }: RecordLimits,
): RegularRecords | undefined {
  const { bytes, nextStart } = lines;
  if (nextStart >= bytes.length || bytes.length > MOST_TEXT_BYTES) return undefined;
  const room = kernel.withRoom(FACTS + 4 * FACT.size * BLOCK_READS);
  if (!room) return undefined;
  const { exports, buffer } = room;
  if (bytes !== loaded) {
    const text = Buffer.from(buffer, TEXT);
    text[copyWhole((loaded = bytes), text, 0)] = 10;
    exports.setColumns(FACTS, NAMES, BASES, QUALITIES);
  }
  const isQseq = format === 'qseq';
  const count = exports.take(isQseq, TEXT + nextStart, TEXT + bytes.length, mostReads, length ?? -1, lowestQuality);
  if (count === 0) return undefined;
  lines.skipTo(exports.taken.value - TEXT, isQseq ? count : 4 * count);
  const facts = new Int32Array(buffer, FACTS, FACT.size * count);
  const last = FACT.size * (count - 1);
  return {
    count,
    facts,
    names: Buffer.from(buffer, NAMES, facts[last + FACT.nameEnd]),
    bases: Buffer.from(buffer, BASES, facts[last + FACT.basesEnd]),
    qualities: Buffer.from(buffer, QUALITIES, facts[last + FACT.basesEnd]),
    lowest: exports.lowest.value,
    highest: exports.highest.value,
  };
}
