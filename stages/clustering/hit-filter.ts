import { sum } from '../../formats/io/sum.js';
import type { Hit } from '../../formats/miro/hits.js';

export type HitLimits = {
  readonly strands: 'F' | 'R' | 'RF';
  /** Null is no limit. */
  readonly leastLength: number | null;
  readonly mostLength: number | null;
  readonly mostMismatches: number | null;
  readonly mostPlaces: number;
};

/** In the order of the tests. A hit is counted under the first that it fails. */
const FATES = [
  'Ignored, other strand',
  'Ignored, too short',
  'Ignored, too long',
  'Ignored, too many mismatches',
  'Ignored, too ambiguous',
  'Used',
];
const USED = FATES.length - 1;

/** Chooses hits, and keeps an account of all. A hit weighs its read's count, at each of the read's places. */
export class HitFilter {
  readonly #hits = new Float64Array(FATES.length);
  readonly #reads = new Float64Array(FATES.length);

  constructor(private readonly limits: HitLimits) {}

  get usedReads(): number {
    return this.#reads[USED];
  }

  takes(hit: Hit): boolean {
    const fate = this.#fateOf(hit);
    this.#hits[fate]++;
    this.#reads[fate] += hit.count;
    return fate === USED;
  }

  /** Lines for a log. */
  account(): string[] {
    const line = (label: string, hits: number, reads: number): string => `${label}: ${reads} reads in ${hits} hits`;
    return [
      line('Found', sum(this.#hits), sum(this.#reads)),
      ...FATES.map((label, fate) => line(label, this.#hits[fate], this.#reads[fate])),
    ];
  }

  /** One for each limit on length that took a read. Only commands set those, so it names their flags. */
  lengthDoubts(): string[] {
    return (['--min_length', '--max_length'] as const).flatMap((flag, index) => {
      const reads = this.#reads[index + 1];
      const share = `${reads} of ${sum(this.#reads)} reads (${Number(((100 * reads) / sum(this.#reads)).toPrecision(2))}%)`;
      return reads > 0 ? `${share} are left out as too ${['short', 'long'][index]}; see ${flag}` : [];
    });
  }

  #fateOf({ isReverse, length, mismatches, places }: Hit): number {
    const { strands, leastLength, mostLength, mostMismatches, mostPlaces } = this.limits;
    if (strands === (isReverse ? 'F' : 'R')) return 0;
    if (length < (leastLength ?? 0)) return 1;
    if (mostLength !== null && length > mostLength) return 2;
    if (mostMismatches !== null && mismatches > mostMismatches) return 3;
    return places > mostPlaces ? 4 : USED;
  }
}
