/** Positions are unsigned 32-bit numbers, with room to spare for padding. */
export const MOST_GENOME_BASES = 4_200_000_000;

export interface SequenceEntry {
  /** The header up to its first white space. */
  readonly name: string;
  /** The rest of the header, if it was asked for. Squashed files have none. */
  readonly description?: string;
  readonly start: number;
  readonly length: number;
}

/** One FASTA file at two bits a base, with its entries end to end. */
export interface PackedSequence {
  /** The first header, without its `>`. */
  readonly header: string;
  readonly length: number;
  /** 16 bases a word, the first in the top bits: A 0, C 1, G 2, T 3, and 0 for anything else. */
  readonly words: Uint32Array;
  /** Start and end (exclusive) of each stretch of A, C, G and T. None crosses from one entry to the next. */
  readonly runs: readonly number[];
  readonly entries: readonly SequenceEntry[];
}
