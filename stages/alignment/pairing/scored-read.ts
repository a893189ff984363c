// How likely each hit is, from the base qualities. Likelihoods are natural logarithms, since long reads' underflow.
import type { QualityScale } from '../../../formats/reads/quality-scale.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import { errorChances } from '../../quality/error-chances.js';
import type { ExtendedLine } from '../eland/eland-multi.js';
import { facingBases, type Site } from '../eland/match-descriptor.js';
import type { Genome } from '../../genome/genome.js';

const { log, log1p, exp, floor, max, min, LN10 } = Math;
const UNKNOWN_BASE = log(1 / 4);
/** Sums in another order differ by less than this. */
const TIE = 1e-9;

export interface ScoredSite extends Site {
  readonly likelihood: number;
  readonly seedMismatches: number;
}

export interface ReadText {
  readonly name: string;
  readonly bases: string;
  readonly qualities: string;
}

export interface ScoredRead extends ReadText {
  readonly line: ExtendedLine;
  /** The likeliest first. */
  readonly sites: readonly ScoredSite[];
  /** The likelihood that the read comes from somewhere that is not listed. */
  readonly elsewhere: number;
  /** The part of that which is left when the seed's unlisted hits are ruled out. */
  readonly byChance: number;
}

export class ReadScorer {
  /** By quality character. */
  readonly #match: Float64Array;
  readonly #mismatch: Float64Array;

  constructor(
    readonly genome: Genome,
    scale: QualityScale,
    private readonly seedLength: number,
  ) {
    const errors = errorChances(scale);
    this.#match = errors.map((error) => log1p(-error));
    this.#mismatch = errors.map((error) => log(error / 3));
  }

  score(read: ReadText, line: ExtendedLine): ScoredRead {
    const sites = line.sites.map((site) => this.scoreSite(read, site)).sort((a, b) => b.likelihood - a.likelihood);
    const byChance = log(2 * this.genome.size) + read.bases.length * UNKNOWN_BASE;
    let elsewhere = byChance;
    line.counts.forEach((count, mismatches) => {
      const unlisted = count - sites.filter((site) => site.seedMismatches === mismatches).length;
      if (unlisted > 0) elsewhere = addLikelihoods(elsewhere, log(unlisted) + this.#bestCase(read, mismatches));
    });
    return { name: read.name, bases: read.bases, qualities: read.qualities, line, sites, elsewhere, byChance };
  }

  scoreSite({ bases, qualities }: ReadText, site: Site): ScoredSite {
    const reference = facingBases(this.genome, site, bases.length);
    let [likelihood, seedMismatches] = [0, 0];
    for (let index = 0; index < bases.length; index++) {
      const code = BASE_CODE[bases.charCodeAt(index)];
      const quality = qualities.charCodeAt(index);
      if (code === 4 || reference[index] === 4) likelihood += UNKNOWN_BASE;
      else likelihood += code === reference[index] ? this.#match[quality] : this.#mismatch[quality];
      if (index < this.seedLength && code !== reference[index] && code < 4) seedMismatches++;
    }
    return { entry: site.entry, offset: site.offset, isReverse: site.isReverse, likelihood, seedMismatches };
  }

  /** The offsets in a range of an entry at which the read's seed would have at most two mismatches. */
  seedMatchesNear({ bases }: ReadText, entry: number, from: number, to: number, isReverse: boolean): number[] {
    const span = new Uint8Array(to - from + bases.length);
    this.genome.copyBases(entry, from, span.length, span);
    const seed = Uint8Array.from(bases.slice(0, this.seedLength), (base) => BASE_CODE[base.charCodeAt(0)]);
    const offsets: number[] = [];
    for (let start = 0; start <= to - from; start++) {
      let mismatches = 0;
      for (let index = 0; index < seed.length && mismatches <= 2; index++) {
        const base = span[isReverse ? start + bases.length - 1 - index : start + index];
        if (base === 4) mismatches = 3;
        else if (seed[index] < 4 && seed[index] !== (isReverse ? 3 - base : base)) mismatches++;
      }
      if (mismatches <= 2) offsets.push(from + start);
    }
    return offsets;
  }

  /** A hit whose only mismatches fall on the seed's least certain bases. */
  #bestCase({ bases, qualities }: ReadText, mismatches: number): number {
    let [likelihood, mildest, nextMildest] = [0, -Infinity, -Infinity];
    for (let index = 0; index < bases.length; index++) {
      const quality = qualities.charCodeAt(index);
      likelihood += bases[index] === 'N' ? UNKNOWN_BASE : this.#match[quality];
      if (index >= this.seedLength || bases[index] === 'N') continue;
      const penalty = this.#mismatch[quality] - this.#match[quality];
      nextMildest = max(nextMildest, min(mildest, penalty));
      mildest = max(mildest, penalty);
    }
    return likelihood + (mismatches > 0 ? mildest : 0) + (mismatches > 1 ? nextMildest : 0);
  }
}

export function addLikelihoods(a: number, b: number): number {
  return max(a, b) + log1p(exp(min(a, b) - max(a, b)));
}

/** The Phred-scaled chance that the choice is wrong, beside its rivals and `elsewhere`. */
export function alignmentScore<Choice extends { likelihood: number }>(
  choice: Choice,
  all: readonly Choice[],
  elsewhere: number,
): number {
  let rivals = elsewhere;
  for (const other of all) if (other !== choice) rivals = addLikelihoods(rivals, other.likelihood);
  return floor((10 / LN10) * (addLikelihoods(rivals, choice.likelihood) - rivals));
}

/** The first of choices that are sorted likeliest first, unless it ties with the second. */
export function clearBest<Choice extends { likelihood: number }>(choices: readonly Choice[]): Choice | undefined {
  return choices.length > 1 && choices[0].likelihood - choices[1].likelihood < TIE ? undefined : choices[0];
}
