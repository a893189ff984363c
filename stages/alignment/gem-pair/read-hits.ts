// The places that are found for one read, and what can be said of those that the seeds may have missed.
import { DELETION, editAt, editKind, MISMATCH } from '../../../formats/alignments/hits.js';
import { LONGEST_READ } from '../gem/query.js';
import { NO_CLIPPING, WIDEST_BAND } from './band.js';
import { Hit, type Extender } from './extension.js';
import { ReadStrands } from './read-strands.js';
import { CLIP_COST, LEAST_GAP_COST, MATCH } from './scores.js';
import { diagonalOf, type Candidates, type Effort } from './seeds.js';

/** A hit so far behind the best cannot matter, whatever its mate. */
const MOST_BEHIND = 170;
/** Gaps are tried where they could bring a hit this near to the best. */
const WORTH_REFINING = 70;
/** Fewer matching bases than this are no sign of a place. */
const LEAST_SCORE = 10 * MATCH;
/** Gaps are sought this far from a hit's diagonal, and from that of another hit that is within `LONGEST_GAP`. */
const BAND_MARGIN = 15;
const LONGEST_GAP = 80;
/** What a seed that matches exactly says, at most, against a true place in which the read has an error there. */
const SEED_EVIDENCE = 28;
/** Is added for a read that shows no sign of being a repeat. */
const LONE_EVIDENCE = 20;

export class ReadHits {
  read = new ReadStrands();
  /** In the order of their diagonals. */
  readonly hits: Hit[] = [];
  /** What `listEdits` found. */
  readonly edits = new Int32Array(3 * LONGEST_READ);
  /** Beside its mate, it fits on more diagonals than were tried. */
  isInTandem = false;
  /** The verdict. */
  chosen: Hit | undefined;
  mappingQuality = 0;
  #effort!: Effort;
  #crowded = 0;
  /** About the most that a hit could score in which there was no time to try gaps. */
  #unrefinedBound = 0;
  /** Grows once a long gap is found, since the other copies of a repeat need the same gap. */
  #margin = BAND_MARGIN;
  readonly #pool: Hit[] = [];
  #used = 0;
  #listed: Hit | undefined;
  #editCount = 0;

  constructor(private readonly extender: Extender) {}

  find(read: ReadStrands, candidates: Candidates, owner: number, effort: Effort): void {
    this.read = read;
    this.#effort = effort;
    this.#crowded = candidates.crowded[owner];
    this.#used = 0;
    this.#unrefinedBound = 0;
    this.#margin = BAND_MARGIN;
    this.isInTandem = false;
    this.#listed = this.chosen = undefined;
    while (this.hits.length > 0) this.hits.pop();
    let best = 0;
    for (let at = 0, count = candidates.gather(owner); at < count; at++) {
      const candidate = candidates.gathered[at];
      const hit = this.tryDiagonal(diagonalOf(candidate), candidate % 2 === 1, best);
      if (hit && hit.score > best) best = hit.score;
    }
    if (this.hits.length === 0) return;
    this.refineRivals();
    const least = this.best()!.score - MOST_BEHIND;
    let kept = 0;
    for (const hit of this.hits) if (hit.score >= least) this.hits[kept++] = hit;
    while (this.hits.length > kept) this.hits.pop();
  }

  /** Rises whenever `hits` changes. */
  get keptSoFar(): number {
    return this.#used;
  }

  best(): Hit | undefined {
    let best: Hit | undefined;
    for (const hit of this.hits) if (!best || hit.score > best.score) best = hit;
    return best;
  }

  /** Adds the hit on this diagonal, unless it is too poor beside one with the score `rival`, even with gaps. */
  tryDiagonal(diagonal: number, isReverse: boolean, rival: number): Hit | undefined {
    const { genome } = this.extender;
    const strand = this.read.strand(isReverse);
    const hit = this.#spare();
    this.extender.ungapped(hit, strand, diagonal);
    if (hit.score < LEAST_SCORE || hit.score + this.#mostGain(hit, 0, strand.length) < rival - MOST_BEHIND)
      return undefined;
    hit.entry = Math.max(0, genome.entryAt(Math.floor((hit.start + hit.end) / 2)));
    if (!genome.isUnbroken(hit.start, hit.end - hit.start)) {
      this.extender.gapped(hit, strand, diagonal - BAND_MARGIN, diagonal + BAND_MARGIN, diagonal);
      if (hit.score < LEAST_SCORE) return undefined;
    }
    return this.#keep(hit);
  }

  /** The hit that starts or ends on this diagonal. */
  hitOn(diagonal: number, isReverse: boolean): Hit | undefined {
    const { hits } = this;
    for (let at = this.firstFrom(diagonal - 2 * LONGEST_GAP); at < hits.length; at++) {
      const hit = hits[at];
      if (hit.firstDiagonal > diagonal + 2 * LONGEST_GAP) break;
      if (hit.isReverse === isReverse && (hit.firstDiagonal === diagonal || hit.lastDiagonal === diagonal)) return hit;
    }
    return undefined;
  }

  /** The index of the first hit whose diagonal is not below this. */
  firstFrom(diagonal: number): number {
    let low = 0;
    for (let high = this.hits.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.hits[middle].firstDiagonal < diagonal) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Tries gaps in a hit, and gives the best alignment there, which takes the place of those that it is made of. */
  refine(hit: Hit): Hit {
    const strand = this.read.strand(hit.isReverse);
    if (hit.isRefined) return hit;
    hit.isRefined = true;
    if (MATCH * strand.length - hit.score <= LEAST_GAP_COST) return hit;
    const { hits } = this;
    const diagonal = hit.firstDiagonal;
    // The best neighbour that covers other bases of the read may be the far side of a long gap.
    let partner = hit;
    for (let at = this.firstFrom(diagonal - LONGEST_GAP); at < hits.length; at++) {
      const other = hits[at];
      if (other.firstDiagonal > diagonal + LONGEST_GAP) break;
      const addsBases = other.isReverse === hit.isReverse && (other.from < hit.from || other.to > hit.to);
      if (addsBases && (partner === hit || other.score > partner.score)) partner = other;
    }
    const margin = Math.min(this.#margin, (WIDEST_BAND - 1 - Math.abs(partner.firstDiagonal - diagonal)) >> 1);
    const lowest = Math.min(diagonal, partner.firstDiagonal) - margin;
    const highest = Math.max(diagonal, partner.firstDiagonal) + margin;
    const gapped = this.#spare();
    gapped.entry = hit.entry;
    this.extender.gapped(gapped, strand, lowest, highest, diagonal);
    if (gapped.score <= hit.score) return hit;
    const shift = Math.abs(gapped.lastDiagonal - gapped.firstDiagonal);
    if (shift > this.#margin) {
      this.#margin = shift + 2;
      // Those that were tried in a narrower band get another turn.
      for (const other of hits) other.isRefined = other === hit;
    }
    return this.#keep(gapped);
  }

  /** The best alignment of the whole read at this hit. */
  unclipped(hit: Hit): Hit {
    if (hit.to - hit.from === this.read.length) return hit;
    const { firstDiagonal, lastDiagonal } = hit;
    const whole = this.#spare();
    this.#used++;
    whole.entry = hit.entry;
    const lowest = Math.min(firstDiagonal, lastDiagonal) - BAND_MARGIN;
    const highest = Math.max(firstDiagonal, lastDiagonal) + BAND_MARGIN;
    this.extender.gapped(whole, this.read.strand(hit.isReverse), lowest, highest, lastDiagonal, NO_CLIPPING);
    return whole;
  }

  /** Fills `edits`, and gives their number. */
  listEdits(hit: Hit): number {
    if (hit !== this.#listed)
      this.#editCount = this.extender.listEdits(hit, this.read.strand(hit.isReverse), this.edits);
    this.#listed = hit;
    return this.#editCount;
  }

  /**
   * The Phred-scaled odds against the read's true place being one that no seed found, and not this hit. The read
   * would then need an error in each followed seed that this hit matches, and one that turns it into this copy.
   * But where the hit differs from the read in crowded seeds, other copies are known to do better.
   */
  evidence(hit: Hit): number {
    const { edits, read } = this;
    const seeds = this.#effort.seedsOf(read.length);
    const count = this.listEdits(hit);
    const from = hit.isReverse ? read.length - hit.to : hit.from;
    const to = from + hit.to - hit.from;
    const crowded = this.#crowded;
    let evidence = crowded === 0 && this.hits.length === 1 ? LONE_EVIDENCE : 0;
    let isClipCrowded = false;
    for (let number = 0, taken = from; number < seeds.length; number++) {
      const { start, end } = seeds[number];
      if (crowded & (1 << number)) isClipCrowded ||= end <= from || start >= to;
      if (crowded & (1 << number) || start < taken || end > to) continue;
      let next = 0;
      while (next < count && editAt(edits[next]) < start + (editKind(edits[next]) === DELETION ? 1 : 0)) next++;
      if (next < count && editAt(edits[next]) < end) continue;
      evidence += Math.min(SEED_EVIDENCE, read.leastCostIn(start, end) + 10);
      taken = end;
    }
    for (let index = 0; crowded !== 0 && index < count; index++) {
      const at = editAt(edits[index]);
      let covering = 0;
      for (let number = 0; number < seeds.length; number++)
        if (seeds[number].start <= at && at < seeds[number].end) covering |= 1 << number;
      if (covering !== 0 && (covering & ~crowded) === 0)
        evidence -= editKind(edits[index]) === MISMATCH ? read.forward.cost(at) : CLIP_COST;
    }
    return Math.max(0, Math.min(evidence - (isClipCrowded ? CLIP_COST : 0), hit.score - this.#unrefinedBound));
  }

  /** Tries gaps in the best hit, and then in those that gaps could bring near it, the most promising first. */
  refineRivals(): void {
    let best = this.refine(this.best()!);
    this.#unrefinedBound = 0;
    for (let left = this.#effort.mostGappedAlignments; this.hits.length > 1; left--) {
      let next: Hit | undefined;
      let bound = 0;
      for (const hit of this.hits) {
        if (hit.isRefined) continue;
        // What is clipped from the best is likely to be an adaptor, which matches nowhere.
        const from = hit.isReverse === best.isReverse ? best.from : this.read.length - best.to;
        const gain = this.#mostGain(hit, from, from + best.to - best.from);
        if (gain <= 0 || hit.score + gain < best.score - WORTH_REFINING) continue;
        bound = Math.max(bound, hit.score + gain);
        if (!next || hit.score > next.score) next = hit;
      }
      if (!next) return;
      if (left === 0) {
        this.#unrefinedBound = bound;
        return;
      }
      const refined = this.refine(next);
      if (refined.score > best.score) best = refined;
    }
  }

  /** About the most that gaps could add to a hit, if only the strand's bases from `from` up to `to` can match. */
  #mostGain(hit: Hit, from: number, to: number): number {
    const clipped = Math.max(0, hit.from - from) + Math.max(0, to - hit.to);
    // One gap leaves half of the read on one diagonal, and two leave a third.
    if (clipped > 2 * (hit.to - hit.from)) return 0;
    if (clipped > 0) return MATCH * clipped + CLIP_COST - LEAST_GAP_COST;
    const clips = (hit.from > 0 ? CLIP_COST : 0) + (hit.to < this.read.length ? CLIP_COST : 0);
    return Math.min(CLIP_COST, Math.max(0, MATCH * (hit.to - hit.from) - clips - hit.score - LEAST_GAP_COST));
  }

  /** It stays spare until it is kept. */
  #spare(): Hit {
    if (this.#used === this.#pool.length) this.#pool.push(new Hit());
    return this.#pool[this.#used];
  }

  /** Alignments that start or end on one diagonal are one hit. Gives the one that stands for this. */
  #keep(hit: Hit): Hit {
    const { hits } = this;
    const { firstDiagonal, lastDiagonal, isReverse } = hit;
    const isLast = hits.length === 0 || hits[hits.length - 1].firstDiagonal < firstDiagonal - 2 * LONGEST_GAP;
    for (let same; !isLast && (same = this.hitOn(firstDiagonal, isReverse) ?? this.hitOn(lastDiagonal, isReverse));) {
      if (same.score >= hit.score) return same;
      hit.isAnchor ||= same.isAnchor;
      hits.splice(hits.indexOf(same), 1);
    }
    this.#used++;
    if (isLast) hits.push(hit);
    else hits.splice(this.firstFrom(firstDiagonal), 0, hit);
    return hit;
  }
}
