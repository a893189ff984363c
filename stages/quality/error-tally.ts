import { BASE_CODE } from '../../formats/reads/read.js';
import { BLANK, MOST_TALLIED_ERRORS, type TileScore } from '../../formats/alignments/score.js';
import { sum } from '../../formats/io/sum.js';
import { MATCH_SCORE, MISMATCH_SCORE } from '../alignment/phage/score-tables.js';
import type { PlacedRead } from './placed-reads.js';

const { min } = Math;
// The counters of one cycle: 5 x 5 of [read as][really], where the fifth column is for no base; then the reads that have
// 1, 2, 3, 4 or more errors so far.
const [NO_BASE, BY_ERRORS, STRIDE] = [4, 24, 32];
const BASES = [0, 1, 2, 3];

/** Counts errors by cycle and base. */
export class ErrorTally {
  #counters = new Uint32Array(0);
  #unique = 0;
  #ambiguous = 0;
  #unmatched = 0;
  #totalScore = 0;

  add({ reads, start, length, outcome, facing, score }: PlacedRead): void {
    if (this.#counters.length < STRIDE * length) {
      const larger = new Uint32Array(STRIDE * length);
      larger.set(this.#counters);
      this.#counters = larger;
    }
    const counters = this.#counters;
    const { bytes } = reads.lines;
    if (outcome !== 'unique') {
      if (outcome === 'ambiguous') this.#ambiguous++;
      else this.#unmatched++;
      for (let cycle = 0; cycle < length; cycle++)
        counters[STRIDE * cycle + 5 * BASE_CODE[bytes[start + cycle]] + NO_BASE]++;
      return;
    }
    let matches = 0;
    let errors = 0;
    for (let cycle = 0, at = 0; cycle < length; cycle++, at += STRIDE) {
      const call = BASE_CODE[bytes[start + cycle]];
      const really = facing[cycle];
      counters[at + 5 * call + really]++;
      if (call === BLANK || really === NO_BASE) continue;
      if (call === really) matches++;
      else errors++;
      if (errors > 0) counters[at + BY_ERRORS + min(errors, MOST_TALLIED_ERRORS + 1)]++;
    }
    this.#unique++;
    this.#totalScore += score ?? MATCH_SCORE * matches + MISMATCH_SCORE * errors;
  }

  static total(
    tallies: readonly ErrorTally[],
    contaminant: number,
  ): Pick<TileScore, 'cycles' | 'uniqueAlignments' | 'totalScore' | 'outcomes'> {
    const total = (of: (tally: ErrorTally) => number | undefined): number =>
      sum(tallies.map((tally) => of(tally) ?? 0));
    const length = Math.max(...tallies.map((tally) => tally.#counters.length / STRIDE));
    const cycles = Array.from({ length }, (_, cycle) => {
      const counter = (index: number): number => total((tally) => tally.#counters[STRIDE * cycle + index]);
      const inRow = (call: number): number[] => BASES.map((really) => counter(5 * call + really));
      const compared = sum(BASES.flatMap(inRow));
      const withErrors = Array.from({ length: MOST_TALLIED_ERRORS + 1 }, (_, less) => counter(BY_ERRORS + 1 + less));
      return {
        counts: [...BASES, BLANK].map(inRow),
        called: compared + sum(BASES.map((call) => counter(5 * call + NO_BASE))),
        atMostErrors: withErrors.map((_, errors) => compared - sum(withErrors.slice(errors))),
      };
    });
    const unique = total((tally) => tally.#unique);
    const [ambiguous, unmatched] = [total((tally) => tally.#ambiguous), total((tally) => tally.#unmatched)];
    const totalScore = total((tally) => tally.#totalScore);
    return { cycles, uniqueAlignments: unique, totalScore, outcomes: { unique, ambiguous, unmatched, contaminant } };
  }
}
