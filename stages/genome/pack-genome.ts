import { createHash } from 'node:crypto';
import { sharedInts } from '../../formats/io/array-file.js';
import { packFasta } from '../../formats/genome/fasta.js';
import type { GenomeEntry, PackedGenome } from '../../formats/genome/packed.js';
import { InputError } from '../../formats/io/input-error.js';
import { MOST_GENOME_BASES, type PackedSequence } from '../../formats/genome/packed-sequence.js';
import { readSquashed } from '../../formats/genome/squashed.js';
import { referenceName } from './genome-source.js';
import { narrowToSpecies, type Narrowing } from './narrow-species.js';

const PADDING_WORDS = 4;

/** Joins the files of a `GenomeSource`. Each starts on a word of its own. */
export async function packGenome(
  files: readonly string[],
  keepsDescriptions = false,
  narrowing?: Narrowing,
): Promise<PackedGenome> {
  const squashed = files.filter((file) => file.endsWith('.2bpb'));
  const sequences = new Map<string, PackedSequence>();
  let wordCount = 2 * PADDING_WORDS;
  for (const path of squashed.length > 0 ? squashed : files) {
    const name = referenceName(path);
    if (sequences.has(name))
      throw new InputError(path, undefined, `the genome has two files named ${name}; remove one`);
    const sequence =
      squashed.length > 0 ? readSquashed(path.replace(/\.2bpb$/, '')) : await packFasta(path, keepsDescriptions);
    sequences.set(name, sequence);
    wordCount += sequence.words.length;
    if (16 * wordCount > MOST_GENOME_BASES)
      throw new InputError(path, undefined, `the genome has more than ${MOST_GENOME_BASES} bases`);
  }
  return joined(narrowing ? narrowToSpecies(sequences, narrowing) : sequences);
}

function joined(sequences: ReadonlyMap<string, PackedSequence>): PackedGenome {
  const wordCount = [...sequences.values()].reduce((sum, { words }) => sum + words.length, 2 * PADDING_WORDS);
  const words = sharedInts(wordCount);
  const runs = new Uint32Array(
    sharedInts([...sequences.values()].reduce((sum, sequence) => sum + sequence.runs.length, 0)).buffer,
  );
  const entries: GenomeEntry[] = [];
  let [word, run] = [PADDING_WORDS, 0];
  for (const [file, sequence] of sequences) {
    new Uint32Array(words.buffer).set(sequence.words, word);
    for (const position of sequence.runs) runs[run++] = 16 * word + position;
    const isAlone = sequence.entries.length === 1;
    // A spread is several times slower, which tells on miRBase's tens of thousands of entries.
    for (const entry of sequence.entries)
      entries.push(Object.assign({}, entry, { start: 16 * word + entry.start, file, isAlone }));
    word += sequence.words.length;
  }
  return { entries, words, runs, checksum: createHash('sha256').update(words).update(runs).digest('hex') };
}
