// Every exact copy of some short sequences in a reference, in one pass over it.
import type { Genome } from '../genome/genome.js';
import { basesAt, type Place } from './places.js';

/** The length of the word that is looked up at each position, and so of the shortest sequence that can be found. */
const WORD_BASES = 13;
const WORD_MASK = 4 ** WORD_BASES - 1;

/** For each sequence its places on both strands, in the order of the reference. Equal sequences share one list. */
export function findSequences(genome: Genome, sequences: readonly string[]): Place[][] {
  const places = new Map(sequences.map((bases): [string, Place[]] => [bases, []]));
  const isWanted = new Uint8Array((WORD_MASK + 1) / 8);
  // The lengths of the sequences that start with each word, negative on the reverse strand. A family shares a few.
  const byWord = new Map<number, number[]>();
  for (const bases of places.keys()) {
    if (bases.length < WORD_BASES || bases.includes('N')) continue;
    for (const isReverse of [false, true]) {
      const word = firstWord(bases, isReverse);
      isWanted[word >> 3] |= 1 << (word & 7);
      const length = isReverse ? -bases.length : bases.length;
      const lengths = byWord.get(word);
      if (!lengths) byWord.set(word, [length]);
      else if (!lengths.includes(length)) lengths.push(length);
    }
  }
  const { runs } = genome;
  for (let run = 0; run < runs.length; run += 2) {
    const [from, to] = [runs[run], runs[run + 1]];
    const entry = genome.entryAt(from);
    for (let position = from, word = 0; position < to; position++) {
      word = ((word << 2) | genome.baseAt(position)) & WORD_MASK;
      if ((isWanted[word >> 3] & (1 << (word & 7))) === 0 || position + 1 - WORD_BASES < from) continue;
      const start = position + 1 - WORD_BASES - genome.entries[entry].start;
      for (const length of byWord.get(word)!) {
        const place = { entry, isReverse: length < 0, start, end: start + Math.abs(length) };
        const bases = basesAt(genome, place);
        if (!bases.includes('N')) places.get(bases)?.push(place);
      }
    }
  }
  return sequences.map((bases) => places.get(bases)!);
}

/** The first bases that the forward strand would show. */
function firstWord(bases: string, isReverse: boolean): number {
  let word = 0;
  for (let at = 0; at < WORD_BASES; at++)
    word = (word << 2) | (isReverse ? 'TGCA'.indexOf(bases[bases.length - 1 - at]) : 'ACGT'.indexOf(bases[at]));
  return word;
}
