// `.genome`, our own: every file of a reference, packed into one range of positions.
import { readArrayFile, readArrayHeader, writeArrayFile } from '../io/array-file.js';
import type { SequenceEntry } from './packed-sequence.js';

const FORMAT = { kind: 'genome', version: 1 };

export interface GenomeEntry extends SequenceEntry {
  readonly file: string;
  /** The file has no other entry, so ELAND names hits after the file alone. */
  readonly isAlone: boolean;
}

export interface PackedGenome {
  readonly entries: readonly GenomeEntry[];
  /** As in `PackedSequence`. Both ends are padded, so that a window near one needs no check. */
  readonly words: Int32Array;
  readonly runs: Uint32Array;
  /** Of the words and runs. A seed table names the genome that it belongs to by this. */
  readonly checksum: string;
}

export function writeGenomeFile(path: string, { entries, checksum, words, runs }: PackedGenome): Promise<void> {
  return writeArrayFile(path, FORMAT, { checksum, entries }, [words, runs]);
}

/** Names and lengths, without reading the bases. */
export function readGenomeEntries(path: string): readonly GenomeEntry[] {
  return readArrayHeader<Pick<PackedGenome, 'entries'>>(path, FORMAT).header.entries;
}

export async function readGenomeFile(path: string): Promise<PackedGenome> {
  const { header, arrays } = await readArrayFile<Pick<PackedGenome, 'entries' | 'checksum'>>(path, FORMAT);
  return { ...header, words: arrays[0], runs: new Uint32Array(arrays[1].buffer) };
}
