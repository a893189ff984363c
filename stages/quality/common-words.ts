import { MOST_READ_BASES } from '../../formats/reads/read.js';
import { LISTED_WORDS, type CountedWord, type TileScore } from '../../formats/alignments/score.js';
import { WordTable } from '../../formats/io/word-table.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { KEPT } from './cycle-tally.js';

const [DOT, LETTER_N] = Buffer.from('.N');
const MOST_BLANKS = 2;
const MOST_PATTERNS = 1 << 14;
type Among = 'all' | 'kept';

/** The commonest reads and patterns of blanks. In a very large tile, a word that first shows up late is missed. */
export class CommonWords {
  readonly #words: WordCounts;
  readonly #patterns: WordCounts;
  readonly #pattern = new Uint8Array(MOST_READ_BASES);
  /** The number of the pattern with no blanks, by length; it spares most reads a look-up. */
  readonly #whole: number[] = [];

  /** With `countsAll` false, only the kept reads are looked at. */
  constructor(
    reads: number,
    private readonly countsAll: boolean,
  ) {
    this.#words = new WordCounts(new WordTable(reads));
    this.#patterns = new WordCounts(new WordTable(Math.min(reads, MOST_PATTERNS)));
  }

  add({ count, bases, starts }: ReadBlock, fates: Uint8Array): void {
    const bytes = Buffer.from(bases.buffer, bases.byteOffset, starts[count]);
    const blankAfter = (at: number): number => bytes.indexOf(LETTER_N, at) >>> 0;
    let nextBlank = blankAfter(0);
    for (let read = 0; read < count; read++) {
      const start = starts[read];
      const end = starts[read + 1];
      let blanks = 0;
      if (nextBlank < end) {
        for (let at = nextBlank; at < end; at++) if (bytes[at] === LETTER_N) blanks++;
        nextBlank = blankAfter(end);
      }
      const isKept = fates[read] === KEPT;
      if (!isKept && !this.countsAll) continue;
      if (blanks <= MOST_BLANKS) this.#words.count(this.#words.table.numberOf(bytes, start, end), isKept);
      const pattern =
        blanks > 0
          ? this.#patternOf(bytes, start, end - start)
          : (this.#whole[end - start] ??= this.#patternOf(bytes, start, end - start));
      this.#patterns.count(pattern, isKept);
    }
  }

  commonest(among: Among): Pick<TileScore, 'words' | 'blankPatterns'> {
    const words = this.#words.commonest(among).map(({ word, count }) => ({ word: word.replaceAll('N', '.'), count }));
    return { words, blankPatterns: this.#patterns.commonest(among) };
  }

  #patternOf(bytes: Uint8Array, start: number, length: number): number {
    for (let cycle = 0; cycle < length; cycle++)
      this.#pattern[cycle] = bytes[start + cycle] === LETTER_N ? DOT : LETTER_N;
    return this.#patterns.table.numberOf(this.#pattern, 0, length);
  }
}

class WordCounts {
  readonly #counts: Record<Among, Uint32Array>;

  constructor(readonly table: WordTable) {
    this.#counts = { all: new Uint32Array(table.capacity), kept: new Uint32Array(table.capacity) };
  }

  count(word: number, isKept: boolean): void {
    if (word < 0) return;
    this.#counts.all[word]++;
    if (isKept) this.#counts.kept[word]++;
  }

  /** Among equals, the first seen. */
  commonest(among: Among): CountedWord[] {
    const counts = this.#counts[among];
    const top: number[] = [];
    for (let word = 0, least = 0; word < this.table.size; word++) {
      if (counts[word] <= least) continue;
      top.splice(top.findLastIndex((other) => counts[other] >= counts[word]) + 1, 0, word);
      if (top.length > LISTED_WORDS) top.pop();
      if (top.length === LISTED_WORDS) least = counts[top[LISTED_WORDS - 1]];
    }
    return top.map((word) => ({ word: this.table.word(word), count: counts[word] }));
  }
}
