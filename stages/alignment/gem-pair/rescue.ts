// Seeks a read in the stretch of the genome where its mate says that it should be. This needs no index, so it finds
// reads whose seeds are all crowded or all have errors: short words vote for diagonals, and the best are aligned.
import { withRoom } from '../../../formats/io/column-codecs.js';
import { windowAt, type Genome } from '../../genome/genome.js';
import { LONGEST_READ } from '../gem/query.js';
import type { Hit } from './extension.js';
import type { ReadHits } from './read-hits.js';
import type { Strand } from './read-strands.js';
import { LEAST_GAP_COST, MATCH } from './scores.js';

const WORD = 9;
const BUCKET_BITS = 11;
/** How many occurrences of a word in the read get a vote. */
const MOST_OCCURRENCES = 8;
const MOST_DIAGONALS = 6;

export class Rescuer {
  /** Offsets of the strand's words, as a chain for each bucket. */
  readonly #latest = new Int16Array(1 << BUCKET_BITS);
  readonly #earlier = new Int16Array(LONGEST_READ);
  /** By diagonal. All are 0 between calls. */
  #votes = new Uint16Array(0);
  #voted = new Int32Array(0);

  constructor(private readonly genome: Genome) {}

  /** Adds to a read's hits those on this strand between two positions of an entry. Gives whether there are new ones. */
  search(into: ReadHits, isReverse: boolean, entry: number, start: number, end: number): boolean {
    const strand = into.read.strand(isReverse);
    const { start: entryStart, length: entryLength } = this.genome.entries[entry];
    start = Math.max(start, entryStart);
    end = Math.min(end, entryStart + entryLength);
    if (strand.length === 0 || end - start < WORD) return false;
    const known = into.keptSoFar;
    const bestBefore = into.best();
    const count = this.#vote(strand, start, end - start);
    const votes = this.#votes;
    const voted = this.#voted;
    const found: Hit[] = [];
    for (let tried = 0, least = 2; tried < MOST_DIAGONALS && count > 0; tried++) {
      let leader = voted[0];
      for (let at = 1; at < count; at++) if (votes[voted[at]] > votes[leader]) leader = voted[at];
      if (votes[leader] < least) break;
      least = Math.max(least, votes[leader] >> 3);
      if (tried === MOST_DIAGONALS - 1 && votes[leader] >= 2 * least) into.isInTandem = true;
      votes[leader] = 0;
      const diagonal = start + leader - strand.length;
      const hit = into.hitOn(diagonal, isReverse) ?? into.tryDiagonal(diagonal, isReverse, 0);
      if (hit) found.push(hit);
    }
    for (let at = 0; at < count; at++) votes[voted[at]] = 0;
    // Until one fits so well that no gap could do better. With a gap, any of them may be the best.
    for (const hit of found) if (MATCH * strand.length - into.refine(hit).score < LEAST_GAP_COST) break;
    // If a gap has been found only now, the read's other hits may gain as much by it.
    const best = into.best();
    if (best && best !== bestBefore && best.gaps.length > 0) into.refineRivals();
    return into.keptSoFar > known;
  }

  /** Gives how many diagonals got a vote. They count from the one on which the strand ends at `start`. */
  #vote({ length, windows }: Strand, start: number, size: number): number {
    const latest = this.#latest.fill(-1);
    const earlier = this.#earlier;
    for (let at = 0; at + WORD <= length; at++) {
      const bucket = bucketOf(windows[at] >>> (32 - 2 * WORD));
      earlier[at] = latest[bucket];
      latest[bucket] = at;
    }
    const votes = (this.#votes = withRoom(this.#votes, size + length));
    const voted = (this.#voted = withRoom(this.#voted, size + length));
    const { words } = this.genome;
    const firstWord = start >>> 4;
    const skipped = start & 15;
    let count = 0;
    for (let position = 0, window = 0; position + WORD <= size; position++, window <<= 2) {
      if ((position & 7) === 0) window = windowAt(words, firstWord, skipped + position);
      const word = window >>> (32 - 2 * WORD);
      for (let at = latest[bucketOf(word)], left = MOST_OCCURRENCES; at >= 0 && left > 0; at = earlier[at], left--) {
        const diagonal = position - at + length;
        if (windows[at] >>> (32 - 2 * WORD) === word && votes[diagonal]++ === 0) voted[count++] = diagonal;
      }
    }
    return count;
  }
}

function bucketOf(word: number): number {
  return Math.imul(word, 0x9e3779b1) >>> (32 - BUCKET_BITS);
}
