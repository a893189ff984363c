// Chooses among the hits of a read, or of both mates together, and says how sure the choice is. Every way to place
// the reads has odds: the product of the hits' own and of the insert's. A mapping quality is the share of the ways
// that put the read elsewhere, those with places that the seeds may have missed included.
import { MOST_MAPPING_QUALITY } from '../../../formats/alignments/hits.js';
import { PairLayout } from '../../../formats/alignments/placements.js';
import type { Genome } from '../../genome/genome.js';
import type { Hit } from './extension.js';
import { insertCost, type Library } from './library.js';
import type { ReadHits } from './read-hits.js';
import { Rescuer } from './rescue.js';
import { chanceScore, MATCH, oddsOf, VARIANT_COST } from './scores.js';
import type { Effort } from './seeds.js';

/** What it costs to take the mates for unrelated. */
const IMPROPER_COST = 75;
/** Odds this far behind the best change no mapping quality. */
const NEGLIGIBLE = MOST_MAPPING_QUALITY;
/** A read is placed on its own if it scores so much more than chance, and matches about 30 bases or most of its own. */
const BEYOND_CHANCE = 20;
const LEAST_LONE_SCORE = 150;
/** Beside its mate, this is enough. */
const LEAST_RESCUED_SCORE = 90;

export class Chooser {
  /** Whether the last pair's chosen hits are a proper pair. */
  isProper = false;
  readonly #chance: number;
  readonly #rescuer: Rescuer;
  readonly #layout = new PairLayout();
  #library!: Library;
  /** Of the best proper pair, whose hits are the reads' `chosen`; -Infinity without one. */
  #pairScore = -Infinity;

  constructor(genome: Genome) {
    this.#chance = chanceScore(genome.size);
    this.#rescuer = new Rescuer(genome);
  }

  /** Gives whether a more thorough search could change nothing. */
  chooseAlone(read: ReadHits): boolean {
    const hit = (read.chosen = this.#bestAlone(read));
    if (!hit) return read.read.length === 0;
    const evidence = read.evidence(hit);
    let rivals = oddsOf(this.#chance - hit.score) + oddsOf(-evidence);
    for (const other of read.hits) if (other !== hit) rivals += oddsOf(other.score - hit.score);
    read.mappingQuality = qualityOf(rivals, false);
    return evidence >= NEGLIGIBLE;
  }

  /** Gives whether a more thorough search could change nothing. */
  choosePair(first: ReadHits, second: ReadHits, library: Library, effort: Effort): boolean {
    this.#library = library;
    this.#pairUp(first, second);
    const isSecondSought = this.#rescue(first, second, true, effort);
    const isFirstSought = this.#rescue(second, first, false, effort);
    const apart = this.#scoreAlone(first) + this.#scoreAlone(second) - IMPROPER_COST;
    this.isProper = this.#pairScore >= apart;
    if (!this.isProper) {
      this.chooseAlone(first);
      this.chooseAlone(second);
      this.#doubtImproper(first, second);
      this.#doubtImproper(second, first);
      return false;
    }
    const firstEvidence = first.evidence(first.chosen!);
    const secondEvidence = second.evidence(second.chosen!);
    this.#rate(first, firstEvidence, second, secondEvidence);
    this.#rate(second, secondEvidence, first, firstEvidence);
    return isFirstSought && isSecondSought && firstEvidence + secondEvidence >= NEGLIGIBLE;
  }

  #leastAlone({ read }: ReadHits): number {
    return Math.max(
      Math.min(this.#chance + BEYOND_CHANCE, MATCH * read.length),
      Math.min(LEAST_LONE_SCORE, (MATCH * read.length) >> 1),
    );
  }

  #scoreAlone(read: ReadHits): number {
    return Math.max(this.#chance, read.best()?.score ?? 0);
  }

  #bestAlone(read: ReadHits): Hit | undefined {
    let best: Hit | undefined;
    for (const hit of read.hits)
      if (!best || hit.score > best.score || (hit.score === best.score && lot(read, hit) > lot(read, best))) best = hit;
    return best && best.score >= this.#leastAlone(read) ? best : undefined;
  }

  /** Finds the best proper pair, and each hit's `partnerOdds`, which are relative to the mate's best hit. */
  #pairUp(first: ReadHits, second: ReadHits): void {
    const library = this.#library;
    const layout = this.#layout;
    const reach = library.most + first.read.length + second.read.length;
    const firstBest = first.best()?.score ?? 0;
    const secondBest = second.best()?.score ?? 0;
    const firstLeast = this.#leastAlone(first);
    const secondLeast = this.#leastAlone(second);
    this.#pairScore = -Infinity;
    first.chosen = second.chosen = undefined;
    for (const mate of second.hits) mate.partnerOdds = 0;
    const mates = second.hits;
    let nearest = 0;
    for (const hit of first.hits) {
      hit.partnerOdds = 0;
      while (nearest < mates.length && mates[nearest].firstDiagonal < hit.firstDiagonal - reach) nearest++;
      for (let at = nearest; at < mates.length; at++) {
        const mate = mates[at];
        if (mate.firstDiagonal > hit.firstDiagonal + reach) break;
        if (mate.entry !== hit.entry || Math.min(hit.score, mate.score) < LEAST_RESCUED_SCORE) continue;
        if (hit.score < firstLeast && mate.score < secondLeast) continue;
        const { orientation, insert } = layout.set(
          hit.start,
          hit.end,
          hit.isReverse,
          mate.start,
          mate.end,
          mate.isReverse,
        );
        if (orientation !== library.orientation || insert < library.least || insert > library.most) continue;
        const cost = insertCost(library, insert);
        hit.partnerOdds += oddsOf(mate.score - secondBest - cost);
        mate.partnerOdds += oddsOf(hit.score - firstBest - cost);
        const score = hit.score + mate.score - cost;
        if (score < this.#pairScore || (score === this.#pairScore && lot(first, hit) <= lot(first, first.chosen!)))
          continue;
        this.#pairScore = score;
        first.chosen = hit;
        second.chosen = mate;
      }
    }
  }

  /**
   * Seeks the mate beside those hits of a read where a place that its seeds missed could matter, the best first.
   * False if there were too many of them.
   */
  #rescue(read: ReadHits, mate: ReadHits, isFirst: boolean, { mostRescues }: Effort): boolean {
    const { orientation, most } = this.#library;
    const isMateAhead = orientation === 'Rp' || orientation === (isFirst ? 'Fp' : 'Fm');
    const whole = MATCH * mate.read.length;
    const least = Math.max(this.#leastAlone(read), (read.best()?.score ?? 0) - IMPROPER_COST - NEGLIGIBLE);
    for (let left = mostRescues; whole > 0; left--) {
      let anchor: Hit | undefined;
      for (const hit of read.hits) if (!hit.isAnchor && (!anchor || hit.score > anchor.score)) anchor = hit;
      if (!anchor || anchor.score < least) break;
      const partner = mate.chosen;
      // A clipped partner may be a piece of a better alignment.
      const isDoubtful = !partner || (anchor === read.chosen && isCutShort(partner, mate.read.length, anchor));
      const missed = isDoubtful ? whole : partner.score - mate.evidence(partner);
      if (!isDoubtful && anchor.score + missed < this.#pairScore - NEGLIGIBLE) break;
      if (left === 0) return false;
      anchor.isAnchor = true;
      const start = isMateAhead !== anchor.isReverse ? anchor.start : anchor.end - most;
      const isMateReverse = anchor.isReverse !== (orientation === 'Rp' || orientation === 'Rm');
      if (!this.#rescuer.search(mate, isMateReverse, anchor.entry, start, start + most)) continue;
      if (isFirst) this.#pairUp(read, mate);
      else this.#pairUp(mate, read);
    }
    return true;
  }

  /** Sets the mapping quality of one read of a proper pair. */
  #rate(read: ReadHits, evidence: number, mate: ReadHits, mateEvidence: number): void {
    const chosen = read.chosen!;
    const partner = mate.chosen!;
    const mateBest = mate.best()!.score;
    let apart = oddsOf(this.#chance - mateBest);
    // The odds of the mate's other places beside which this read was not sought.
    let unsearched = 0;
    for (const hit of mate.hits) {
      apart += oddsOf(hit.score - mateBest);
      if (hit !== partner && !hit.isAnchor) unsearched += oddsOf(hit.score - mateBest);
    }
    apart *= oddsOf(-IMPROPER_COST);
    const missedPartner = oddsOf(partner.score - mateEvidence - mateBest);
    let rivals = (oddsOf(-evidence) + oddsOf(this.#chance - chosen.score)) * apart;
    rivals += oddsOf(-evidence - mateEvidence) * chosen.partnerOdds + oddsOf(-evidence) * unsearched;
    for (const hit of read.hits)
      if (hit !== chosen)
        rivals += oddsOf(hit.score - chosen.score) * (hit.partnerOdds + apart + (hit.isAnchor ? 0 : missedPartner));
    const overlaps = chosen.start < partner.end && partner.start < chosen.end;
    // In a tandem repeat, the best diagonal is found, but a gap could be anywhere.
    const shifted = read.isInTandem && (chosen.gaps.length > 0 || chosen.to - chosen.from < read.read.length) ? 0.2 : 0;
    read.mappingQuality = qualityOf(rivals / (chosen.partnerOdds + apart) + shifted, overlaps);
  }

  /** Of mates that are placed apart: a proper pair may be nearly as good, or have been missed. */
  #doubtImproper(read: ReadHits, mate: ReadHits): void {
    const { chosen } = read;
    if (!chosen || !mate.chosen) return;
    const mateEvidence = mate.evidence(mate.chosen);
    let rivals = oddsOf(-read.evidence(chosen) - mateEvidence);
    for (const hit of read.hits)
      if (hit !== chosen)
        rivals += oddsOf(hit.score - chosen.score) * (hit.partnerOdds + (hit.isAnchor ? 0 : oddsOf(-mateEvidence)));
    read.mappingQuality = Math.min(read.mappingQuality, qualityOf(rivals * oddsOf(IMPROPER_COST), false));
  }
}

/** Whether a hit is clipped anywhere but at the start of its mate, where the adaptor begins. */
function isCutShort(hit: Hit, length: number, mate: Hit): boolean {
  if (hit.isReverse) return hit.to < length || (hit.from > 0 && hit.start > mate.start);
  return hit.from > 0 || (hit.to < length && hit.end < mate.end);
}

/** From the odds of all other places against the chosen one. A tie gives 0. */
function qualityOf(rivals: number, doMatesOverlap: boolean): number {
  if (rivals >= 0.9) return 0;
  if (rivals < 1e-10) return MOST_MAPPING_QUALITY;
  let quality = -10 * Math.log10(rivals / (1 + rivals));
  // Where both mates read the same bases, one variant of the sample counts twice.
  if (doMatesOverlap && quality > VARIANT_COST) quality = Math.max(VARIANT_COST, quality - VARIANT_COST);
  return Math.min(MOST_MAPPING_QUALITY, Math.round(quality));
}

/** Settles ties by the read's first bases: evenly among the copies of a repeat, but alike for duplicates. */
function lot({ read }: ReadHits, { start }: Hit): number {
  const mixed = Math.imul(read.forward.windows[0] ^ Math.imul(start, 0x9e3779b1), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
}
