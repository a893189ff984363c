// AssemblyScript. `site-search.ts` lays out the memory, and states the same scan plainly.
// A site's penalty is how far it scores below a perfect match. For 64 sites at once, one shuffle for every two cycles
// adds up a one-byte lower bound of it. Only a site whose bound could be among the two best is then summed exactly.

/** Eight 32-bit numbers: the penalties against A, C, G, T, N and a boundary, and two that the scan does not use. */
const ROW_SIZE: usize = 32;
/** In a code: no read starts here. */
const REPEATED: u8 = 8;
const NO_SITE: i32 = 1 << 28;
/** What the bound of an average site comes to. */
const AVERAGE_BOUND: f32 = 240;
/** Longer reads are summed in several groups, each with a finer unit, since every term is rounded down. */
const MOST_PAIRS_IN_GROUP: u32 = 24;

let codes: usize, pairs: usize, stride: usize, count: usize;
let penalties: usize, pairTables: usize, bounds: usize, result: usize;
let length: usize, best: i32, hits: i32, bestSite: usize, second: i32;

export function setSites(codesAt: usize, pairsAt: usize, size: usize, siteStride: usize, siteCount: usize): void {
  codes = codesAt;
  pairs = pairsAt;
  stride = siteStride;
  count = siteCount;
  // Any base may stand for an N or a boundary, since none has a larger penalty.
  for (let at: usize = 0; at < size; at++) {
    const following = at + stride < size ? load<u8>(codes + at + stride) & 3 : 0;
    store<u8>(pairs + at, ((load<u8>(codes + at) & 3) << 2) | following);
  }
}

export function setScratch(penaltiesAt: usize, pairTablesAt: usize, boundsAt: usize, resultAt: usize): void {
  penalties = penaltiesAt;
  pairTables = pairTablesAt;
  bounds = boundsAt;
  result = resultAt;
}

/** `rows` has the address of each cycle's row. Leaves the least penalty, its sites, the first of them, and the next penalty. */
export function scan(rows: usize, cycles: usize): void {
  length = cycles;
  const pairCount = (<u32>cycles + 1) >> 1;
  let shift: u32 = 0;
  while (pairCount > MOST_PAIRS_IN_GROUP << shift && shift < 4) shift++;
  const groupBytes = <usize>(16 * ((pairCount + (1 << shift) - 1) >> shift));
  const tablesEnd = pairTables + 16 * pairCount;
  const scale = AVERAGE_BOUND / max<f32>(1, copyPenalties(rows));
  fillPairTables(pairCount, scale * <f32>(1 << shift));

  best = second = NO_SITE;
  hits = 0;
  let limit: u32 = 255;
  let limits = i8x16.splat(-1);
  const step = stride << 1;
  for (let site: usize = 0; site < count; site += 64) {
    if (load<u8>(codes + site) & REPEATED) continue;
    let a = i8x16.splat(0),
      b = a,
      c = a,
      d = a;
    let at = pairs + site;
    for (let table = pairTables; table < tablesEnd;) {
      let e = i8x16.splat(0),
        f = e,
        g = e,
        h = e;
      const groupEnd = min(tablesEnd, table + groupBytes);
      do {
        const terms = v128.load(table);
        e = i8x16.add_sat_u(e, i8x16.swizzle(terms, v128.load(at)));
        f = i8x16.add_sat_u(f, i8x16.swizzle(terms, v128.load(at, 16)));
        g = i8x16.add_sat_u(g, i8x16.swizzle(terms, v128.load(at, 32)));
        h = i8x16.add_sat_u(h, i8x16.swizzle(terms, v128.load(at, 48)));
        at += step;
        table += 16;
      } while (table < groupEnd);
      if (shift === 0) {
        a = e;
        b = f;
        c = g;
        d = h;
        break;
      }
      a = i8x16.add_sat_u(a, i8x16.shr_u(e, shift));
      b = i8x16.add_sat_u(b, i8x16.shr_u(f, shift));
      c = i8x16.add_sat_u(c, i8x16.shr_u(g, shift));
      d = i8x16.add_sat_u(d, i8x16.shr_u(h, shift));
    }
    if (!v128.any_true(i8x16.le_u(i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d)), limits))) continue;
    v128.store(bounds, a);
    v128.store(bounds, b, 16);
    v128.store(bounds, c, 32);
    v128.store(bounds, d, 48);
    limit = examine(site, limit, scale);
    limits = i8x16.splat(<i8>limit);
  }
  store<i32>(result, best);
  store<i32>(result, hits, 4);
  store<i32>(result, <i32>bestSite, 8);
  store<i32>(result, second, 12);
}

/** Gives the penalty of an average site. */
function copyPenalties(rows: usize): f32 {
  let sums = i32x4.splat(0);
  for (let cycle: usize = 0; cycle < length; cycle++) {
    const row = <usize>load<u32>(rows + 4 * cycle);
    sums = i32x4.add(sums, v128.load(row));
    v128.store(penalties + ROW_SIZE * cycle, v128.load(row));
    v128.store(penalties + ROW_SIZE * cycle, v128.load(row, 16), 16);
  }
  // The partner of an odd last cycle.
  v128.store(penalties + ROW_SIZE * length, i32x4.splat(0));
  const low = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
  return <f32>(low + i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3)) / 4;
}

function fillPairTables(pairCount: u32, scale: f32): void {
  for (let pair: usize = 0; pair < <usize>pairCount; pair++) {
    const row = penalties + 2 * ROW_SIZE * pair;
    const low = i16x8.narrow_i32x4_s(termsAfter(row, 0, scale), termsAfter(row, 1, scale));
    const high = i16x8.narrow_i32x4_s(termsAfter(row, 2, scale), termsAfter(row, 3, scale));
    v128.store(pairTables + 16 * pair, i8x16.narrow_i16x8_u(low, high));
  }
}

function termsAfter(row: usize, first: usize, scale: f32): v128 {
  const sums = i32x4.add(v128.load32_splat(row + 4 * first), v128.load(row + ROW_SIZE));
  return i32x4.trunc_sat_f32x4_s(f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(scale)));
}

/** Sums the sites whose bounds are within the limit, which falls as it goes. Gives the new limit. */
function examine(firstSite: usize, limit: u32, scale: f32): u32 {
  for (let part: usize = 0; part < 64; part += 16) {
    let lanes = i8x16.bitmask(i8x16.le_u(v128.load(bounds + part), i8x16.splat(<i8>limit)));
    for (; lanes !== 0; lanes &= lanes - 1) {
      const lane = part + <usize>ctz(lanes);
      if (<u32>load<u8>(bounds + lane) > limit) continue;
      record(firstSite + lane);
      // The margin is for the rounding of 32-bit fractions.
      limit = <u32>min<f32>(255, <f32>(hits > 1 ? best : second - 1) * scale + 0.01);
    }
  }
  return limit;
}

function record(site: usize): void {
  if (load<u8>(codes + site) & REPEATED) return;
  let penalty = 0;
  const end = penalties + ROW_SIZE * length;
  for (let row = penalties, at = codes + site; row < end; row += ROW_SIZE, at += stride) {
    penalty += load<i32>(row + 4 * <usize>(load<u8>(at) & ~REPEATED));
    if (penalty >= NO_SITE) return;
  }
  if (penalty < best) {
    second = best;
    best = penalty;
    bestSite = site;
    hits = 1;
  } else if (penalty === best) hits++;
  else if (penalty < second) second = penalty;
}
