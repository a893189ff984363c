import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';

/** No call is worse than a guess. */
export const WORST_ERROR = 0.75;

/** For each quality character, the chance that the call is wrong. */
export function errorChances(scale: QualityScale): Float64Array {
  return Float64Array.from(scoreTable(scale, scale), (score) =>
    Math.min(WORST_ERROR, 1 / (10 ** (score / 10) + (scale === 'solexa' ? 1 : 0))),
  );
}
