// What a called base scores against each reference base. All scores are in hundredths of a log10 unit.
import type { QualityScale } from '../../../formats/quality-scale.js';
import { sum } from '../../../formats/sum.js';
import { errorTotals, logLikelihood, pooledCounts, type CycleScore } from '../../../formats/score.js';
import { errorChances } from '../../calibration/error-chances.js';

/** Of the first pass. The vendor's ELAND-mode `_realign.txt` files show the same two. */
export const [MATCH_SCORE, MISMATCH_SCORE] = [500, -547];
/** How many errors an expectation is worth. */
const EXPECTATION_WEIGHT = 10;
/** Two for each way in which a base can be misread. With fewer, the table would settle ties by its noise. */
const LEAST_ERRORS_PER_CYCLE = 24;
const ASSUMED_ERROR = 0.01;
const BASES = [0, 1, 2, 3];

export interface ScoreTable {
  /** What chooses among the matrices. Cycles past the last matrix take that one. */
  readonly by: 'cycle' | 'quality';
  /** Each is `[read as][really]`, with a fifth row for a blank. */
  readonly matrices: readonly (readonly (readonly number[])[])[];
}

function plainMatrix(match: number, mismatch: number): number[][] {
  return [...BASES.map((call) => BASES.map((really) => (call === really ? match : mismatch))), [0, 0, 0, 0]];
}

export const FIRST_PASS: ScoreTable = { by: 'cycle', matrices: [plainMatrix(MATCH_SCORE, MISMATCH_SCORE)] };

/** The mismatches behind a first-pass score. */
export function mismatchesOf(score: number, calledBases: number): number {
  return (MATCH_SCORE * calledBases - score) / (MATCH_SCORE - MISMATCH_SCORE);
}

/**
 * The log likelihoods of `_score.txt`, with two safeguards. A row with few errors leans on what the other cycles and
 * bases lead one to expect. And a row so full of foreign reads that its own base is mostly wrong is not believed at
 * all, since a perfect match must stay the best.
 */
export function measuredScores(cycles: readonly CycleScore[]): ScoreTable {
  const assumed = plainMatrix(1 - ASSUMED_ERROR, ASSUMED_ERROR / 3);
  if (errorTotals(cycles).errors < LEAST_ERRORS_PER_CYCLE * cycles.length)
    return { by: 'cycle', matrices: [oddsOf(assumed)] };
  const pooled = pooledCounts(cycles);
  const usual = BASES.map((call) => shares(pooled[call], call, assumed[call]));
  const matrixOf = (counts: readonly number[][]): number[][] => {
    const errors = sum(BASES.map((call) => sum(counts[call]) - counts[call][call]));
    const expectedErrors = sum(BASES.map((call) => sum(counts[call]) * (1 - usual[call][call])));
    const factor = (errors + EXPECTATION_WEIGHT) / (expectedErrors + EXPECTATION_WEIGHT);
    const rows = BASES.map((call) => {
      const expected = usual[call].map((share, really) => (really === call ? share : share * factor));
      return shares(counts[call], call, isCredible(expected, call) ? expected : usual[call]);
    });
    return oddsOf(rows);
  };
  return { by: 'cycle', matrices: [...cycles.map(({ counts }) => matrixOf(counts)), matrixOf(pooled)] };
}

/** From the shares of the reference bases behind each call. A blank favours no base. */
function oddsOf(rows: readonly (readonly number[])[]): number[][] {
  return [...rows.slice(0, 4), [1, 1, 1, 1]].map((row) => row.map((share) => logLikelihood(share, sum(row) - share)));
}

/** Of each reference base behind this call. */
function shares(counts: readonly number[], call: number, expected: readonly number[]): number[] {
  const weight = EXPECTATION_WEIGHT / (sum(expected) - expected[call]);
  const blend = expected.map((share, really) => weight * share + (isCredible(counts, call) ? counts[really] : 0));
  return blend.map((count) => count / sum(blend));
}

function isCredible(row: readonly number[], call: number): boolean {
  return row[call] > sum(row) / 2;
}

/** By quality character: the chance of the call at this place, over its chance at any. */
export function qualityScores(scale: QualityScale): ScoreTable {
  const score = (chance: number): number => Math.round(100 * Math.log10(4 * chance));
  return {
    by: 'quality',
    matrices: Array.from(errorChances(scale), (error) => plainMatrix(score(1 - error), score(error / 3))),
  };
}
