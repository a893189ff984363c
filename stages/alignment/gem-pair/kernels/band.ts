// AssemblyScript. Fills a band of alignment scores, eight diagonals at a time. `../band.ts` describes the arrays, and
// has the plain twin. Scores are biased so that 0 stands for "impossible", which is what shifts and subtractions give.

const WALL: i16 = 0x4000;

/** `width` is a multiple of 8. `insertions` is room for a row and eight scores more. */
export function fill(
  length: i32,
  width: i32,
  bias: i32,
  match: i32,
  clipCost: i32,
  gapOpen: i32,
  gapExtend: i32,
  bases: usize,
  mismatches: usize,
  reference: usize,
  insertions: usize,
  scores: usize,
): i32 {
  const zero = i16x8.splat(0);
  const matches = i16x8.splat(i16(match));
  const clipped = i16x8.splat(i16(bias - clipCost));
  const open = i16x8.splat(i16(gapOpen));
  const extend = i16x8.splat(i16(gapExtend));
  const extendTwo = i16x8.shl(extend, 1);
  const extendFour = i16x8.shl(extend, 2);
  const ramp = i16x8.mul(extend, i16x8(1, 2, 3, 4, 5, 6, 7, 8));
  const walls = i16x8.splat(WALL);
  const rowBytes = usize(2 * width);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    v128.store(scores + at, i16x8.splat(i16(bias)));
    v128.store(insertions + at, i16x8.splat(i16(bias - gapOpen - gapExtend)));
  }
  v128.store(insertions + rowBytes, zero);

  let bestScore = 0;
  let bestRow = 0;
  for (let row = 1; row <= length; row++, scores += rowBytes, reference += 2) {
    const base = v128.load16_splat(bases + 2 * (row - 1));
    const mismatch = v128.load16_splat(mismatches + 2 * (row - 1));
    let carried = zero;
    let highest = zero;
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const facing = v128.load(reference + at);
      const gain = v128.bitselect(matches, mismatch, i16x8.eq(facing, base));
      const paired = i16x8.sub_sat_u(i16x8.add(v128.load(scores + at), gain), v128.and(facing, walls));
      const above = v128.load(insertions + at);
      const inserted = v128.shuffle<i16>(above, v128.load(insertions + at, 16), 1, 2, 3, 4, 5, 6, 7, 8);
      let score = i16x8.max_s(i16x8.max_s(paired, clipped), inserted);

      // The best deletion that ends in each lane, by doubling steps, and then from the lanes before these.
      let deleted = i16x8.sub_sat_u(score, open);
      const byOne = v128.shuffle<i16>(zero, deleted, 7, 8, 9, 10, 11, 12, 13, 14);
      deleted = i16x8.max_s(deleted, i16x8.sub_sat_u(byOne, extend));
      const byTwo = v128.shuffle<i16>(zero, deleted, 6, 7, 8, 9, 10, 11, 12, 13);
      deleted = i16x8.max_s(deleted, i16x8.sub_sat_u(byTwo, extendTwo));
      const byFour = v128.shuffle<i16>(zero, deleted, 4, 5, 6, 7, 8, 9, 10, 11);
      deleted = i16x8.max_s(deleted, i16x8.sub_sat_u(byFour, extendFour));
      deleted = i16x8.max_s(deleted, i16x8.sub_sat_u(carried, ramp));
      carried = v128.shuffle<i16>(deleted, deleted, 7, 7, 7, 7, 7, 7, 7, 7);

      score = i16x8.max_s(score, deleted);
      highest = i16x8.max_s(highest, score);
      v128.store(scores + rowBytes + at, score);
      v128.store(insertions + at, i16x8.sub_sat_u(i16x8.max_s(i16x8.sub_sat_u(score, open), inserted), extend));
    }
    highest = i16x8.max_s(highest, v128.shuffle<i32>(highest, highest, 2, 3, 0, 1));
    highest = i16x8.max_s(highest, v128.shuffle<i32>(highest, highest, 1, 0, 3, 2));
    highest = i16x8.max_s(highest, i32x4.shr_u(highest, 16));
    const ending = i32(i16x8.extract_lane_s(highest, 0)) - (row < length ? clipCost : 0);
    bestRow = select<i32>(row, bestRow, ending >= bestScore);
    bestScore = max(bestScore, ending);
  }
  return bestRow;
}
