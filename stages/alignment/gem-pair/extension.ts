// Lays a read on the genome around a diagonal: without gaps, which is cheap, or with them. Either end may be clipped.
import { DELETION, edit, INSERTION, MISMATCH, NO_BASE } from '../../../formats/alignments/hits.js';
import { windowAt, type Genome } from '../../genome/genome.js';
import { LONGEST_READ } from '../gem/query.js';
import { Band, BIAS, WALL, WIDEST_BAND } from './band.js';
import type { Strand } from './read-strands.js';
import { CLIP_COST, GAP_EXTEND, GAP_OPEN, MATCH } from './scores.js';

/** Matches nothing, not even an N of the read. */
const UNKNOWN_BASE = 5;

/** The bases of a strand from `from` up to `to`, aligned with the genome from `start` up to `end`. */
export class Hit {
  isReverse = false;
  entry = 0;
  start = 0;
  end = 0;
  from = 0;
  to = 0;
  score = 0;
  /** From the last to the first: the strand's offset of each gap, then its length, negative for a deletion. */
  gaps: readonly number[] = NO_GAPS;
  /** Gaps have been tried. */
  isRefined = false;
  /** The mate has been sought beside it. */
  isAnchor = false;
  /** The odds of the mate's hits that make a proper pair with it. */
  partnerOdds = NaN;

  get firstDiagonal(): number {
    return this.start - this.from;
  }

  get lastDiagonal(): number {
    return this.end - this.to;
  }
}

const NO_GAPS: readonly number[] = [];

export class Extender {
  readonly #band = new Band();
  readonly #facing = new Uint8Array(LONGEST_READ + WIDEST_BAND);

  constructor(readonly genome: Genome) {}

  /** Finds the best stretch of one diagonal. It takes no notice of Ns in the genome, or of the ends of entries. */
  ungapped(hit: Hit, strand: Strand, diagonal: number): void {
    const { words } = this.genome;
    const { length, windows, blanks } = strand;
    let word = Math.floor(diagonal / 16) | 0;
    const shift = (diagonal - 16 * word) << 1;
    let next = word >= 0 && word < words.length ? words[word] : 0;
    // The best stretch that reaches an offset starts at `from`, and has the score `MATCH * offset - debt`.
    let from = 0;
    let debt = 0;
    let best = -1;
    let bestFrom = 0;
    let bestTo = 0;
    for (let offset = 0; offset < length; offset += 16) {
      const first = next;
      next = ++word >= 0 && word < words.length ? words[word] : 0;
      const differing = windows[offset] ^ ((first << shift) | ((next >>> 1) >>> (31 - shift)));
      let left = ((differing | (differing >>> 1)) & 0x55555555) | blanks[offset >> 4];
      while (left !== 0) {
        const zeros = Math.clz32(left);
        const at = offset + (zeros >> 1);
        if (at >= length) break;
        left ^= 1 << (31 - zeros);
        const score = MATCH * at - debt - CLIP_COST;
        if (score > best) {
          best = score;
          bestFrom = from;
          bestTo = at;
        }
        debt += strand.cost(at);
        if (debt > MATCH * (at + 1) + CLIP_COST) {
          from = at + 1;
          debt = MATCH * from + CLIP_COST;
        }
      }
    }
    const reachesEnd = MATCH * length - debt >= best;
    hit.score = reachesEnd ? MATCH * length - debt : best;
    hit.from = reachesEnd ? from : bestFrom;
    hit.to = reachesEnd ? length : bestTo;
    hit.start = diagonal + hit.from;
    hit.end = diagonal + hit.to;
    hit.isReverse = strand.isReverse;
    hit.gaps = NO_GAPS;
    hit.isRefined = hit.isAnchor = false;
  }

  /**
   * Finds the best alignment in `hit.entry` on the diagonals from `lowest` to `highest`, and up to seven more.
   * Of equal ones it takes that which ends nearest to `preferred`, with its gaps as far left as they go.
   */
  gapped(hit: Hit, strand: Strand, lowest: number, highest: number, preferred: number, clipCost = CLIP_COST): void {
    const { length } = strand;
    const width = Math.min(WIDEST_BAND, (highest - lowest + 8) & ~7);
    this.#loadBand(strand, hit.entry, lowest, width);
    const band = this.#band;
    const { scores } = band;
    let row = band.fill(length, width, clipCost);
    let diagonal = 0;
    for (let other = 1, aim = preferred - lowest; other < width; other++) {
      const lead = scores[width * row + other] - scores[width * row + diagonal];
      if (lead > 0 || (lead === 0 && Math.abs(other - aim) < Math.abs(diagonal - aim))) diagonal = other;
    }
    hit.score = scores[width * row + diagonal] - BIAS - (row < length ? clipCost : 0);
    hit.to = row;
    hit.end = lowest + diagonal + row;

    const gaps: number[] = [];
    while (row > 0) {
      const at = width * row + diagonal;
      if (scores[at] === scores[at - width] + band.gain(row - 1, diagonal)) row--;
      else if (scores[at] === BIAS - clipCost) break;
      else {
        const gap = gapInto(scores, width, row, diagonal);
        row -= Math.max(0, gap);
        diagonal += gap;
        gaps.push(row, gap);
      }
    }
    hit.from = row;
    hit.start = lowest + diagonal + row;
    hit.gaps = gaps;
    hit.isReverse = strand.isReverse;
    hit.isRefined = true;
    hit.isAnchor = false;
  }

  #loadBand(strand: Strand, entry: number, lowest: number, width: number): void {
    const { bases, mismatches, reference } = this.#band;
    strand.spellOut(bases, mismatches);
    const { genome } = this;
    const count = strand.length + width;
    if (lowest >= 0 && genome.isUnbroken(lowest, count) && genome.entryAt(lowest) === entry)
      return unpack(genome.words, lowest, count, reference);
    const facing = this.#facing;
    const offset = lowest - genome.entries[entry].start;
    const inside = genome.entries[entry].length - offset;
    genome.copyBases(entry, offset, count, facing);
    for (let at = 0; at < count; at++) reference[at] = facing[at] === NO_BASE ? UNKNOWN_BASE : facing[at];
    if (offset < 0) reference.fill(WALL, 0, Math.min(count, -offset));
    if (inside < count) reference.fill(WALL, Math.max(0, inside), count);
  }

  /** Puts the edits of the aligned bases into `edits`, as `formats/alignments/hits.ts` has them. Gives their number. */
  listEdits(hit: Hit, strand: Strand, edits: Int32Array): number {
    if (hit.score === MATCH * strand.length) return 0;
    const isPlain = hit.gaps.length === 0 && this.genome.isUnbroken(hit.start, hit.end - hit.start);
    const count = isPlain ? this.#listMismatches(hit, strand, edits) : this.#listFromLeft(hit, strand, edits);
    for (let low = 0, high = count - 1; strand.isReverse && low < high; low++, high--) {
      const first = edits[low];
      edits[low] = edits[high];
      edits[high] = first;
    }
    return count;
  }

  /** The same as `#listFromLeft` for a hit with no gap and no N in the genome, 16 bases at a time. */
  #listMismatches({ start, from, to }: Hit, { length, windows, blanks, isReverse }: Strand, edits: Int32Array): number {
    const { words } = this.genome;
    let count = 0;
    for (let offset = from & ~15; offset < to; offset += 16) {
      const facing = windowAt(words, start >>> 4, (start & 15) + offset - from);
      const differing = windows[offset] ^ facing;
      for (let left = ((differing | (differing >>> 1)) & 0x55555555) | blanks[offset >> 4]; left !== 0;) {
        const zeros = Math.clz32(left);
        const at = offset + (zeros >> 1);
        const base = (facing >>> (31 - zeros)) & 3;
        left ^= 1 << (31 - zeros);
        if (at >= from && at < to)
          edits[count++] = isReverse ? edit(length - 1 - at, MISMATCH, base ^ 3) : edit(at, MISMATCH, base);
      }
    }
    return count;
  }

  #listFromLeft(hit: Hit, strand: Strand, edits: Int32Array): number {
    const { length, isReverse } = strand;
    const { gaps, to } = hit;
    const facing = this.#facing;
    const turn = isReverse ? 3 : 0;
    this.genome.copyBases(hit.entry, hit.start - this.genome.entries[hit.entry].start, hit.end - hit.start, facing);
    let count = 0;
    for (let at = hit.from, position = 0, gap = gaps.length - 2; ; gap -= 2) {
      for (const end = gap < 0 ? to : gaps[gap]; at < end; at++) {
        const base = facing[position++];
        if (base !== strand.code(at) || base === NO_BASE)
          edits[count++] = edit(isReverse ? length - 1 - at : at, MISMATCH, base === NO_BASE ? base : base ^ turn);
      }
      if (gap < 0) break;
      for (let left = gaps[gap + 1]; left > 0; left--, at++)
        edits[count++] = edit(isReverse ? length - 1 - at : at, INSERTION, NO_BASE);
      for (let left = gaps[gap + 1]; left < 0; left++) {
        const base = facing[position++];
        edits[count++] = edit(isReverse ? length - at : at, DELETION, base === NO_BASE ? base : base ^ turn);
      }
    }
    return count;
  }
}

/** It may write up to three bases more. */
function unpack(words: Int32Array, start: number, count: number, into: Int16Array): void {
  const firstWord = start >>> 4;
  for (let at = 0, window = 0; at < count; at += 4, window <<= 8) {
    if ((at & 15) === 0) window = windowAt(words, firstWord, (start & 15) + at);
    into[at] = window >>> 30;
    into[at + 1] = (window >>> 28) & 3;
    into[at + 2] = (window >>> 26) & 3;
    into[at + 3] = (window >>> 24) & 3;
  }
}

/** The length of the shortest gap that explains a score of the band; negative for a deletion. */
function gapInto(scores: Int16Array, width: number, row: number, diagonal: number): number {
  const at = width * row + diagonal;
  for (let size = 1; size < width; size++) {
    const before = scores[at] + GAP_OPEN + size * GAP_EXTEND;
    if (size <= diagonal && scores[at - size] === before) return -size;
    if (size <= row && diagonal + size < width && scores[at - size * (width - 1)] === before) return size;
  }
  throw new Error('a score of the band has no source');
}
