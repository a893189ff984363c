// How likely each hit is, from the base qualities. Likelihoods are natural logarithms, since long reads' underflow.
import { editAt, editBase, HitsBuilder, NO_BASE, SEARCHED, type Hits } from '../../../formats/alignments/hits.js';
import { withRoom } from '../../../formats/io/column-codecs.js';
import { errorChances, type QualityScale } from '../../../formats/reads/quality-scale.js';
import type { ReadBlock } from '../../../formats/reads/read-block.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import type { Genome } from '../../genome/genome.js';
import { addMismatches } from '../places.js';

const { log, log1p, exp, floor, max, min, LN10 } = Math;
const UNKNOWN_BASE = log(1 / 4);
const LETTER_N = 78;
/** Sums in another order differ by less than this. */
const TIE = 1e-9;

export function addLikelihoods(a: number, b: number): number {
  return max(a, b) + log1p(exp(min(a, b) - max(a, b)));
}

/** Rival explanations of a read or a pair, each a number of the caller's with a likelihood. */
export class Choices {
  count = 0;
  /** The likeliest first, and equal ones in the order that they were added. */
  items = new Int32Array(16);
  likelihoods = new Float64Array(16);

  add(item: number, likelihood: number): void {
    if (this.count === this.items.length) {
      this.items = withRoom(this.items, this.count + 1);
      this.likelihoods = withRoom(this.likelihoods, this.count + 1);
    }
    const { items, likelihoods } = this;
    let rank = this.count++;
    for (; rank > 0 && likelihoods[rank - 1] < likelihood; rank--) {
      items[rank] = items[rank - 1];
      likelihoods[rank] = likelihoods[rank - 1];
    }
    items[rank] = item;
    likelihoods[rank] = likelihood;
  }

  get hasClearBest(): boolean {
    return this.count === 1 || (this.count > 1 && this.likelihoods[0] - this.likelihoods[1] >= TIE);
  }

  /** The Phred-scaled chance that this choice is wrong, beside the others and `elsewhere`. */
  score(rank: number, elsewhere: number): number {
    let rivals = elsewhere;
    for (let other = 0; other < this.count; other++)
      if (other !== rank) rivals = addLikelihoods(rivals, this.likelihoods[other]);
    return scoreAgainst(this.likelihoods[rank], rivals);
  }
}

function scoreAgainst(likelihood: number, rivals: number): number {
  return floor((10 / LN10) * (addLikelihoods(rivals, likelihood) - rivals));
}

/** Holds one read at a time, with its hits scored. */
export class ReadScorer {
  /** Each item is the number of a hit in `hits`. */
  readonly choices = new Choices();
  /** The aligner's, or after `searchNear` those that it found. */
  hits!: Hits;
  length = 0;
  /** How many hits the aligner listed. */
  listed = 0;
  /** The likelihood that the read comes from somewhere that is not listed. */
  elsewhere = 0;
  /** The part of that which is left when the seed's unlisted hits are ruled out. */
  byChance = 0;
  #reads!: ReadBlock;
  #start = 0;
  #nearby: HitsBuilder | undefined;
  /** By quality character. */
  readonly #match: Float64Array;
  readonly #mismatch: Float64Array;
  readonly #places: number;
  readonly #unlisted = new Int32Array(3);

  constructor(
    private readonly genome: Genome,
    scale: QualityScale,
    private readonly seedLength: number,
  ) {
    const errors = errorChances(scale);
    this.#match = errors.map((error) => log1p(-error));
    this.#mismatch = errors.map((error) => log(error / 3));
    this.#places = log(2 * genome.size);
  }

  load(reads: ReadBlock, hits: Hits, read: number): void {
    const unlisted = this.#unlisted;
    this.#reads = reads;
    this.hits = hits;
    this.#start = reads.starts[read] | 0;
    this.length = (reads.starts[read + 1] - this.#start) | 0;
    this.choices.count = 0;
    for (let mismatches = 0; mismatches < 3; mismatches++)
      unlisted[mismatches] = hits.counts[hits.countStarts[read] + mismatches];
    for (let hit = hits.first[read]; hit < hits.first[read + 1]; hit++) {
      this.choices.add(hit, this.#likelihood(hit));
      if (hits.distance[hit] < 3) unlisted[hits.distance[hit]]--;
    }
    this.listed = this.choices.count;
    this.elsewhere = this.byChance = this.#places + this.length * UNKNOWN_BASE;
    for (let mismatches = 0; mismatches < 3; mismatches++) {
      if (unlisted[mismatches] <= 0) continue;
      this.elsewhere = addLikelihoods(this.elsewhere, log(unlisted[mismatches]) + this.#bestCase(mismatches));
    }
  }

  /** The score of a choice by this read alone, which knows nothing of the places that were found through its mate. */
  scoreAlone(rank: number): number {
    if (this.listed > 0) return this.choices.score(rank, this.elsewhere);
    return scoreAgainst(this.choices.likelihoods[rank], this.elsewhere);
  }

  /** For a read with too many hits to list: takes as its choices the seed's hits within `reach` of its mate's. */
  searchNear(mate: ReadScorer, reach: number, isOpposite: boolean): void {
    const nearby = (this.hits = this.#nearby ??= new HitsBuilder());
    const seen = new Set<string>();
    nearby.count = 0;
    nearby.addRead(SEARCHED);
    for (const anchor of mate.choices.items.subarray(0, mate.listed)) {
      const entry = mate.hits.entry[anchor];
      const middle = mate.hits.offset[anchor];
      const isReverse = (mate.hits.strand[anchor] === 1) !== isOpposite;
      for (const offset of this.#seedMatches(entry, middle - reach, middle + reach, isReverse)) {
        const place = `${entry} ${offset} ${isReverse}`;
        if (seen.has(place)) continue;
        nearby.addHit(entry, offset, isReverse ? 1 : 0, 0);
        addMismatches(nearby, this.genome, { entry, offset, isReverse }, this.#reads.bases, this.#start, this.length);
        this.choices.add(seen.size, this.#likelihood(seen.size));
        seen.add(place);
      }
    }
  }

  #likelihood(hit: number): number {
    const { bases, qualities } = this.#reads;
    const { edits, editStarts } = this.hits;
    const match = this.#match;
    const start = this.#start;
    let likelihood = 0;
    let at = start;
    for (let next = editStarts[hit]; next < editStarts[hit + 1]; next++, at++) {
      for (const end = start + editAt(edits[next]); at < end; at++) likelihood += match[qualities[at]];
      const isUnknown = bases[at] === LETTER_N || editBase(edits[next]) === NO_BASE;
      likelihood += isUnknown ? UNKNOWN_BASE : this.#mismatch[qualities[at]];
    }
    for (const end = start + this.length; at < end; at++) likelihood += match[qualities[at]];
    return likelihood;
  }

  /** The offsets in a range of an entry at which the read's seed would have at most two mismatches. */
  #seedMatches(entry: number, from: number, to: number, isReverse: boolean): number[] {
    const { length } = this;
    const span = new Uint8Array(to - from + length);
    this.genome.copyBases(entry, from, span.length, span);
    const seedEnd = this.#start + min(length, this.seedLength);
    const seed = this.#reads.bases.subarray(this.#start, seedEnd).map((letter) => BASE_CODE[letter]);
    const offsets: number[] = [];
    for (let start = 0; start <= to - from; start++) {
      let mismatches = 0;
      for (let index = 0; index < seed.length && mismatches <= 2; index++) {
        const base = span[isReverse ? start + length - 1 - index : start + index];
        if (base === NO_BASE) mismatches = 3;
        else if (seed[index] !== NO_BASE && seed[index] !== (isReverse ? 3 - base : base)) mismatches++;
      }
      if (mismatches <= 2) offsets.push(from + start);
    }
    return offsets;
  }

  /** A hit whose only mismatches fall on the seed's least certain bases. */
  #bestCase(mismatches: number): number {
    const { bases, qualities } = this.#reads;
    let likelihood = 0;
    let mildest = -Infinity;
    let nextMildest = -Infinity;
    for (let index = 0, at = this.#start; index < this.length; index++, at++) {
      likelihood += bases[at] === LETTER_N ? UNKNOWN_BASE : this.#match[qualities[at]];
      if (index >= this.seedLength || bases[at] === LETTER_N) continue;
      const penalty = this.#mismatch[qualities[at]] - this.#match[qualities[at]];
      nextMildest = max(nextMildest, min(mildest, penalty));
      mildest = max(mildest, penalty);
    }
    return likelihood + (mismatches > 0 ? mildest : 0) + (mismatches > 1 ? nextMildest : 0);
  }
}
