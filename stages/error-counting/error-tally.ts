import { BASE_CODE } from '../../formats/read.js';
import { BLANK, emptyCycle, MOST_TALLIED_ERRORS, type TileScore } from '../../formats/score.js';
import { MATCH_SCORE, MISMATCH_SCORE } from '../alignment/phage/score-tables.js';
import type { PlacedRead } from './placed-reads.js';

// The counters of one cycle: 5 x 4 of [read as][really], the called bases, and the reads by their errors so far.
const [CALLED, BY_ERRORS, STRIDE] = [20, 21, 32];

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
        if (BASE_CODE[bytes[start + cycle]] !== BLANK) counters[STRIDE * cycle + CALLED]++;
      return;
    }
    let matches = 0;
    let errors = 0;
    for (let cycle = 0, at = 0; cycle < length; cycle++, at += STRIDE) {
      const call = BASE_CODE[bytes[start + cycle]];
      const really = facing[cycle];
      if (really < 4) counters[at + 4 * call + really]++;
      if (call === BLANK) continue;
      counters[at + CALLED]++;
      if (really === call) matches++;
      else if (really < 4) errors++;
      else continue;
      if (errors <= MOST_TALLIED_ERRORS) counters[at + BY_ERRORS + errors]++;
    }
    this.#unique++;
    this.#totalScore += score ?? MATCH_SCORE * matches + MISMATCH_SCORE * errors;
  }

  static total(
    tallies: readonly ErrorTally[],
    contaminant: number,
  ): Pick<TileScore, 'cycles' | 'uniqueAlignments' | 'totalScore' | 'outcomes'> {
    const sum = (of: (tally: ErrorTally) => number | undefined): number =>
      tallies.reduce((total, tally) => total + (of(tally) ?? 0), 0);
    const length = Math.max(...tallies.map((tally) => tally.#counters.length / STRIDE));
    const cycles = Array.from({ length }, (_, cycle) => {
      const counter = (index: number): number => sum((tally) => tally.#counters[STRIDE * cycle + index]);
      const { counts, atMostErrors } = emptyCycle();
      let soFar = 0;
      return {
        counts: counts.map((row, call) => row.map((_, really) => counter(4 * call + really))),
        called: counter(CALLED),
        atMostErrors: atMostErrors.map((_, errors) => (soFar += counter(BY_ERRORS + errors))),
      };
    });
    const unique = sum((tally) => tally.#unique);
    const [ambiguous, unmatched] = [sum((tally) => tally.#ambiguous), sum((tally) => tally.#unmatched)];
    const totalScore = sum((tally) => tally.#totalScore);
    return { cycles, uniqueAlignments: unique, totalScore, outcomes: { unique, ambiguous, unmatched, contaminant } };
  }
}
