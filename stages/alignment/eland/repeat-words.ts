import { LineReader } from '../../../formats/io/line-reader.js';
import { Read } from '../../../formats/reads/read.js';
import type { ReadBatch } from '../read-batch.js';
import { REPEAT_MASKED, SEARCHED, type Seeds } from './seeds.js';

/** An ELAND_REPEAT file: one word a line, in any order. */
export function readRepeatWords(path: string): Promise<string[]> {
  return LineReader.over([path], async (lines) => {
    const [words, word] = [[] as string[], new Read()];
    while (lines.next() || (await lines.more())) {
      if (lines.bytes[lines.start] === 35) continue;
      word.clear();
      word.addBases(lines, lines.start, lines.end);
      words.push(word.bases.toString());
    }
    return words;
  });
}

/** A seed is a repeat if some word starts with it, taking its Ns as any base. */
export class RepeatWords {
  readonly #sorted: string[];

  constructor(words: readonly string[]) {
    this.#sorted = words.toSorted();
  }

  mask(reads: ReadBatch, seeds: Seeds): void {
    for (let read = 0; read < reads.count; read++) {
      const start = reads.basesStart(read);
      if (
        seeds.statuses[read] === SEARCHED &&
        this.#starts(reads.bytes.toString('latin1', start, start + seeds.lengths[read]))
      ) {
        seeds.statuses[read] = REPEAT_MASKED;
      }
    }
  }

  #starts(seed: string): boolean {
    const blank = seed.indexOf('N');
    const known = blank < 0 ? seed : seed.slice(0, blank);
    let [low, high] = [0, this.#sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#sorted[middle] < known) low = middle + 1;
      else high = middle;
    }
    if (!this.#sorted[low]?.startsWith(known)) return false;
    return blank < 0 || [...'ACGT'].some((base) => this.#starts(known + base + seed.slice(blank + 1)));
  }
}
