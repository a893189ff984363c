// What a called base scores against each reference base. All scores are in hundredths of a log10 unit.
import { errorChances, type QualityScale } from '../../../formats/reads/quality-scale.js';
import { sum } from '../../../formats/io/sum.js';
import {
  errorTotals,
  logLikelihood,
  MATCH_SCORE,
  MISMATCH_SCORE,
  pooledCounts,
  type CycleScore,
} from '../../../formats/alignments/score.js';
import { errorTrend, type CycleErrors } from './error-trend.js';

/** How many errors an expectation is worth. */
const EXPECTATION_WEIGHT = 10;
/** Two for each way in which a base can be misread. With fewer, a table would settle ties by its noise. */
const LEAST_ERRORS = 24;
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
 * The log likelihoods of `_score.txt`, with safeguards. Cycles with too few errors to stand alone follow one smooth
 * trend, and a row with few leans on what the other cycles and bases lead one to expect. A row so full of foreign reads
 * that its own base is mostly wrong is not believed at all, since a perfect match must stay the best.
 */
export function measuredScores(cycles: readonly CycleScore[]): ScoreTable {
  const assumed = plainMatrix(1 - ASSUMED_ERROR, ASSUMED_ERROR / 3);
  const { errors } = errorTotals(cycles);
  if (errors < LEAST_ERRORS) return { by: 'cycle', matrices: [oddsOf(assumed)] };
  const pooled = pooledCounts(cycles);
  const usual = BASES.map((call) => shares(pooled[call], call, assumed[call]));
  const expectedRows = (factor: number): number[][] =>
    BASES.map((call) => {
      const row = usual[call].map((share, really) => (really === call ? share : share * factor));
      return isCredible(row, call) ? row : usual[call];
    });
  const tallyOf = (counts: readonly number[][]): CycleErrors => ({
    seen: sum(BASES.map((call) => sum(counts[call]) - counts[call][call])),
    expected: sum(BASES.map((call) => sum(counts[call]) * (1 - usual[call][call]))),
  });
  const matrixOf = (counts: readonly number[][]): number[][] => {
    const { seen, expected } = tallyOf(counts);
    const rows = expectedRows((seen + EXPECTATION_WEIGHT) / (expected + EXPECTATION_WEIGHT));
    return oddsOf(rows.map((row, call) => shares(counts[call], call, row)));
  };
  const byCycle =
    errors < LEAST_ERRORS * cycles.length
      ? errorTrend(cycles.map(({ counts }) => tallyOf(counts))).map((factor) => oddsOf(expectedRows(factor)))
      : cycles.map(({ counts }) => matrixOf(counts));
  return { by: 'cycle', matrices: [...byCycle, matrixOf(pooled)] };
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
