// AssemblyScript: `plainWeigh` and `plainSeparate` of `spot-sums.ts`, four numbers at a time.

/** A row of `shapes` is eight numbers, of which the last two are 0. It reads two pixels past each window. */
export function weigh(
  pixels: usize,
  width: i32,
  height: i32,
  places: usize,
  count: usize,
  shapes: usize,
  phases: f32,
  sums: usize,
): void {
  for (let point: usize = 0; point < count; point++) {
    const x = load<f32>(places + 8 * point);
    const y = load<f32>(places + 8 * point, 4);
    if (!(x >= 2 && y >= 2 && x < <f32>(width - 3) && y < <f32>(height - 3))) {
      store<f32>(sums + 4 * point, <f32>NaN);
      continue;
    }
    const column = <i32>x;
    const row = <i32>y;
    const across = shapes + 32 * <usize>(<i32>((x - <f32>column) * phases + 0.5));
    const down = shapes + 32 * <usize>(<i32>((y - <f32>row) * phases + 0.5));
    let left = f32x4.splat(0);
    let right = f32x4.splat(0);
    let at = pixels + <usize>(2 * ((row - 2) * width + column - 2));
    for (let line: usize = 0; line < 24; line += 4, at += <usize>(2 * width)) {
      const weight = v128.load32_splat(down + line);
      left = f32x4.add(left, f32x4.mul(weight, f32x4.convert_i32x4_s(v128.load16x4_u(at))));
      right = f32x4.add(right, f32x4.mul(weight, f32x4.convert_i32x4_s(v128.load16x4_u(at, 8))));
    }
    const parts = f32x4.add(f32x4.mul(left, v128.load(across)), f32x4.mul(right, v128.load(across, 16)));
    store<f32>(
      sums + 4 * point,
      f32x4.extract_lane(parts, 0) +
        f32x4.extract_lane(parts, 1) +
        (f32x4.extract_lane(parts, 2) + f32x4.extract_lane(parts, 3)),
    );
  }
}

/** One sweep. `heights` must start as zeros. */
export function separate(
  alone: usize,
  count: usize,
  starts: usize,
  links: usize,
  overlaps: usize,
  heights: usize,
): void {
  const zero = f32x4.splat(0);
  let link = links;
  for (let cluster: usize = 0; cluster < count; cluster++) {
    let own = v128.load(alone + 16 * cluster);
    for (const end = links + 8 * load<usize>(starts + 4 * cluster, 4); link < end; link += 8) {
      const light = f32x4.pmax(zero, v128.load(heights + 16 * load<usize>(link)));
      own = f32x4.sub(own, f32x4.mul(v128.load(overlaps + 16 * load<usize>(link, 4)), light));
    }
    if (i32x4.all_true(f32x4.eq(own, own))) v128.store(heights + 16 * cluster, own);
  }
}
