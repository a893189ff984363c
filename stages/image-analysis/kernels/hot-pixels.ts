// AssemblyScript: `plainHotPixels` of `hot-pixels.ts`, eight pixels at a time.

/** Looks at the pixels from `first` up to `end`, and reads up to seven more. Gives how many it wrote to `found`. */
export function findHotPixels(width: usize, first: usize, end: usize, least: i32, found: usize): usize {
  const row = width << 1;
  const margin = i16x8.splat(<i16>least);
  let next = found;
  for (let at = first << 1; at < 2 * end; at += 16) {
    const near = i16x8.max_u(
      i16x8.max_u(v128.load(at - 2), v128.load(at + 2)),
      i16x8.max_u(v128.load(at - row), v128.load(at + row)),
    );
    const far = i16x8.min_u(
      i16x8.min_u(v128.load(at - 4), v128.load(at + 4)),
      i16x8.min_u(v128.load(at - 2 * row), v128.load(at + 2 * row)),
    );
    const slope = i16x8.sub_sat_u(near, far);
    const limit = i16x8.add_sat_u(i16x8.add_sat_u(slope, slope), i16x8.add_sat_u(slope, i16x8.add_sat_u(near, margin)));
    const excess = i16x8.sub_sat_u(v128.load(at), limit);
    if (!v128.any_true(excess)) continue;
    for (let lanes = i16x8.bitmask(i16x8.ne(excess, i16x8.splat(0))); lanes !== 0; lanes &= lanes - 1) {
      const pixel = (at >> 1) + ctz(lanes);
      if (pixel >= end) break;
      store<usize>(next, pixel);
      next += 4;
    }
  }
  return (next - found) >> 2;
}
