export interface Purity {
  CHASTITY: number;
  PURITY: number;
  FAILED_CHASTITY: number;
}

/**
 * The worst cycle's brightest channel, over the two brightest (chastity) and over all four (purity). Negative values
 * stay in the sums, as the vendor has them. A cycle with no positive signal scores 0.
 */
export function measurePurity(
  values: ArrayLike<number>,
  cycles: number,
  threshold: number,
  into: Purity,
  start = 0,
): void {
  let leastChastity = Infinity;
  let leastPurity = Infinity;
  let failed = 0;
  for (let at = start; at < start + 4 * cycles; at += 4) {
    let first = -Infinity;
    let second = -Infinity;
    let sum = 0;
    for (let channel = at; channel < at + 4; channel++) {
      const value = values[channel];
      sum += value;
      if (value > first) {
        second = first;
        first = value;
      } else if (value > second) second = value;
    }
    const chastity = first + second > 0 ? first / (first + second) : 0;
    const purity = sum > 0 ? first / sum : 0;
    if (chastity < leastChastity) leastChastity = chastity;
    if (purity < leastPurity) leastPurity = purity;
    if (chastity < threshold) failed++;
  }
  into.CHASTITY = leastChastity;
  into.PURITY = leastPurity;
  into.FAILED_CHASTITY = failed;
}
