// The mapping quality of a read's unique best hit: how likely the read is to come from somewhere else. A place is as
// likely as the read's qualities make its mismatches. The rivals with one edit more than the best are sought. For
// those with more, and for pieces too common to follow, there is a guess. Nothing depends on how the index is laid out.
import type { Genome } from '../../genome/genome.js';
import type { SeedIndex } from '../../genome/seed-index.js';
import type { Alignment } from './banded-alignment.js';
import { Candidates, occurs, pieceStart, type DiagonalTaker } from './candidates.js';
import type { Query } from './query.js';

const BEST_QUALITY = 60;
/** The chance of a mismatch that no quality shows: a variant, or an error of the PCR. */
const LEAST_ERROR = 0.001;
const GAP_ODDS = 1e-4;
/** The odds of each wrong base against the right one, by Phred score. */
const MISMATCH_ODDS = Float64Array.from({ length: 256 }, (_, score) => {
  const error = Math.min(0.75, 10 ** (-score / 10) + LEAST_ERROR);
  return error / 3 / (1 - error);
});
/** A piece with more places than this is not followed. Pieces are so long that chance gives them far fewer. */
const MOST_PLACES = 100;
const MOST_BY_CHANCE = 8;
// How many unseen rivals to assume, beside the square of the number of pieces that were not followed.
/** With one edit more than the best hit, where the pieces are too few to find them all. */
const BETWEEN_PIECES = 0.2;
/** With two edits more. */
const FURTHER = 1;

/** What is known of a read's rivals so far. Each array has the forward strand's pieces, and then the reverse's. */
export interface Rivals {
  readonly best: Alignment;
  readonly pieces: number;
  /** How often each piece occurs, as far as it was counted. */
  readonly places: number[];
  /** Of the rivals that were found through each piece. */
  readonly odds: number[];
}

export class RivalSearch implements DiagonalTaker {
  /** Only beside an exact hit can a rival with a gap weigh more than the guess does. */
  allowsGaps = false;
  readonly isSatisfied = false;
  readonly #candidates = new Candidates();
  readonly #shortestPiece: number;
  // The read and the piece under way.
  #scores!: Uint8Array;
  #firstScore = 0;
  #index!: SeedIndex;
  #query!: Query;
  #rivals!: Rivals;
  #slot = 0;
  #start = 0;
  #end = 0;

  constructor(private readonly genome: Genome) {
    this.#shortestPiece = Math.max(6, Math.ceil(Math.log2(genome.size / MOST_BY_CHANCE) / 2));
  }

  start(best: Alignment, length: number): Rivals {
    const pieces = Math.max(1, Math.min(best.distance + 2, Math.floor(length / this.#shortestPiece)));
    const places: number[] = [];
    for (let slot = 0; slot < 2 * pieces; slot++) places.push(0);
    return { best, pieces, places, odds: places.slice() };
  }

  /** For the calls that follow, the read's Phred scores are these, from `first` on. */
  setScores(scores: Uint8Array, first: number): void {
    this.#scores = scores;
    this.#firstScore = first;
  }

  /** Adds what this table has for one strand. */
  find(index: SeedIndex, query: Query, rivals: Rivals): void {
    const edits = rivals.best.distance + 1;
    this.#index = index;
    this.#query = query;
    this.#rivals = rivals;
    this.allowsGaps = edits === 1;
    for (let piece = 0, last = rivals.pieces - 1; piece <= last; piece++) {
      this.#slot = query.isReverse ? last + 1 + piece : piece;
      this.#start = pieceStart(query.length, last, piece);
      this.#end = pieceStart(query.length, last, piece + 1);
      if (rivals.places[this.#slot] > MOST_PLACES) continue;
      this.#candidates.placesLeft = MOST_PLACES - rivals.places[this.#slot];
      this.#candidates.find(index, query, this.#start, this.#end, edits, this);
      rivals.places[this.#slot] = MOST_PLACES - this.#candidates.placesLeft;
    }
  }

  take(diagonal: number): void {
    const index = this.#index;
    const query = this.#query;
    const { best, odds } = this.#rivals;
    const edits = best.distance + 1;
    const away = query.isReverse === best.isReverse ? Math.abs(index.inGenome(diagonal) - best.start) : Infinity;
    if (away <= best.gaps.length || !occurs(index, query, diagonal, this.#start, this.#end)) return;
    let product = 1;
    let mismatches = 0;
    for (let at = query.slide(index, diagonal, 0); at < query.length; at = query.slide(index, diagonal, at + 1)) {
      if (++mismatches > edits) break;
      product *= this.#mismatchOdds(query, at);
    }
    if (mismatches <= edits) odds[this.#slot] += product;
    else if (this.allowsGaps && away > 2 * edits && this.#candidates.isWithinReach(index, query, diagonal, edits))
      odds[this.#slot] += GAP_ODDS;
  }

  #mismatchOdds({ isReverse, length, codes }: Query, at: number): number {
    return codes[at] === 4 ? 1 : MISMATCH_ODDS[this.#scores[this.#firstScore + (isReverse ? length - 1 - at : at)]];
  }

  #meanOdds(length: number): number {
    let sum = 0;
    for (let at = 0; at < length; at++) sum += MISMATCH_ODDS[this.#scores[this.#firstScore + at]];
    return sum / length;
  }

  /** From 1 to 60, once every table has been searched. `query` is the strand of the best hit. */
  mappingQuality(query: Query, { best, pieces, places, odds }: Rivals): number {
    let found = 0;
    let crowded = 0;
    for (let slot = 0; slot < places.length; slot++) {
      if (places[slot] > MOST_PLACES) crowded++;
      else found += odds[slot];
    }
    const guessed = crowded * crowded + (pieces < best.distance + 2 ? BETWEEN_PIECES : 0);
    const own = best.distance === 0 ? 1 : this.#ownOdds(query, best);
    const mean = this.#meanOdds(query.length);
    // An unseen rival may share the best hit's mismatches, or have others.
    let alike = 1;
    for (let edit = 0; edit < best.distance; edit++) alike *= mean;
    const unseen = (own + alike) * mean * (guessed + FURTHER * mean);
    const wrong = (found + unseen) / (found + unseen + own);
    return Math.max(1, Math.min(BEST_QUALITY, Math.floor(-10 * Math.log10(wrong)) || 0));
  }

  #ownOdds(query: Query, { start, gaps }: Alignment): number {
    let product = GAP_ODDS ** gaps.length;
    for (let at = 0, position = start, gap = gaps.length - 1; at < query.length;) {
      if (gap < 0 || gaps[gap] >> 1 !== at) {
        if (this.genome.baseAt(position++) !== query.codes[at++]) product *= this.#mismatchOdds(query, at - 1);
      } else if (gaps[gap--] & 1) position++;
      else at++;
    }
    return product;
  }
}
