// What a called base scores against each reference base. All scores are in hundredths of a log10 unit.
import type { QualityScale } from '../../../formats/quality-scale.js';
import { BLANK, logLikelihoods, pooledCounts, type CycleScore } from '../../../formats/score.js';
import { errorChances } from '../../calibration/error-chances.js';

/** Of the first pass. The vendor's ELAND-mode `_realign.txt` files show the same two. */
export const [MATCH_SCORE, MISMATCH_SCORE] = [500, -547];
/** Fewer bases than this say too little about errors at 1 in 100. */
const LEAST_MEASURED_BASES = 100;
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
 * The log likelihoods of `_score.txt`. A row gives way to that of all cycles if it is thin, or so full of foreign reads
 * that its own base is mostly wrong: a perfect match must stay the best. A blank favours no base.
 */
export function measuredScores(cycles: readonly CycleScore[]): ScoreTable {
  const pooled = pooledCounts(cycles);
  const isMeasured = (row: readonly number[], call: number): boolean => {
    const bases = row[0] + row[1] + row[2] + row[3];
    return bases >= LEAST_MEASURED_BASES && row[call] > bases / 2;
  };
  const assumed = plainMatrix(1000 * (1 - ASSUMED_ERROR), (1000 * ASSUMED_ERROR) / 3);
  const matrixOf = (counts: readonly number[][]): number[][] =>
    counts.map((row, call) =>
      logLikelihoods(
        call === BLANK
          ? [1, 1, 1, 1]
          : ([row, pooled[call]].find((counted) => isMeasured(counted, call)) ?? assumed[call]),
      ),
    );
  return { by: 'cycle', matrices: [...cycles.map(({ counts }) => matrixOf(counts)), matrixOf(pooled)] };
}

/** By quality character: the chance of the call at this place, over its chance at any. */
export function qualityScores(scale: QualityScale): ScoreTable {
  const score = (chance: number): number => Math.round(100 * Math.log10(4 * chance));
  return {
    by: 'quality',
    matrices: Array.from(errorChances(scale), (error) => plainMatrix(score(1 - error), score(error / 3))),
  };
}
