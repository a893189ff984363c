// AssemblyScript: `plainMaxima` of `maxima.ts`, four pixels at a time.

/** Smooths a row with 1-2-1 both ways. It writes up to three numbers past `count`. */
function smoothRow(pixels: usize, rowBytes: usize, count: usize, sums: usize, into: usize): void {
  for (let index: usize = 0; index < count + 6; index += 4) {
    const at = pixels + 2 * index - 2;
    const outer = i32x4.add(v128.load16x4_u(at - rowBytes), v128.load16x4_u(at + rowBytes));
    v128.store(sums + 4 * index, i32x4.add(outer, i32x4.shl(v128.load16x4_u(at), 1)));
  }
  for (let at: usize = 0; at < 4 * count; at += 16) {
    v128.store(
      into + at,
      i32x4.add(i32x4.add(v128.load(sums + at), v128.load(sums + at, 8)), i32x4.shl(v128.load(sums + at, 4), 1)),
    );
  }
}

/** `rows` is room for four rows of numbers. Gives how many maxima were written to `found`, seven numbers each. */
export function findMaxima(
  pixels: usize,
  width: usize,
  left: usize,
  top: usize,
  right: usize,
  bottom: usize,
  least: i32,
  rows: usize,
  found: usize,
): usize {
  const count = right - left;
  const rowSize = width * 4 + 64;
  let above = rows + rowSize;
  let here = above + rowSize;
  let below = here + rowSize;
  let next = found;
  for (let y = top - 1; y <= bottom; y++) {
    const spare = above;
    above = here;
    here = below;
    below = spare;
    smoothRow(pixels + 2 * (y * width + left - 1), 2 * width, count + 2, rows, below);
    for (let at: usize = 0; y > top && at < 4 * count; at += 16) {
      const peak = v128.load(here + at, 4);
      const earlier = i32x4.max_s(
        i32x4.max_s(v128.load(above + at), v128.load(above + at, 4)),
        i32x4.max_s(v128.load(above + at, 8), v128.load(here + at)),
      );
      const later = i32x4.max_s(
        i32x4.max_s(v128.load(below + at), v128.load(below + at, 4)),
        i32x4.max_s(v128.load(below + at, 8), v128.load(here + at, 8)),
      );
      const isPeak = v128.and(i32x4.gt_s(peak, earlier), i32x4.ge_s(peak, i32x4.max_s(later, i32x4.splat(least))));
      for (let lanes = i32x4.bitmask(isPeak); lanes !== 0; lanes &= lanes - 1) {
        const offset = at + 4 * ctz(lanes);
        if (offset >= 4 * count) break;
        store<usize>(next, left + (offset >> 2));
        store<usize>(next, y - 1, 4);
        store<i32>(next, load<i32>(here + offset, 4), 8);
        store<i32>(next, load<i32>(here + offset), 12);
        store<i32>(next, load<i32>(here + offset, 8), 16);
        store<i32>(next, load<i32>(above + offset, 4), 20);
        store<i32>(next, load<i32>(below + offset, 4), 24);
        next += 28;
      }
    }
  }
  return (next - found) / 28;
}
