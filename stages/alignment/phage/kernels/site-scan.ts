// AssemblyScript. `site-scanner.ts` lays out the memory, and states the same scan plainly.
// A site's penalty is how far it scores below a perfect match. A one-byte lower bound of it is added up for many sites
// at once, and only a site whose bound could be among the read's two best is then summed exactly.
// A read is a 16-bit row number for each cycle. The table of rows is at address 0.

/** Eight 32-bit numbers: the penalties against A, C, G, T, N and a boundary, and two that the scan does not use. */
const ROW_SIZE: usize = 32;
const BLOCK: usize = 128;
/** In a code: no read starts here. */
const REPEATED: u8 = 8;
const NO_SITE: i32 = 1 << 28;
/** What the bound of an average site comes to. */
const AVERAGE_BOUND: f32 = 240;
/** Longer reads are summed in several groups, each with a finer unit, since every term is rounded down. */
const MOST_PAIRS_IN_GROUP: usize = 24;
/** The ways to call two cycles, blanks included. */
const PAIR_CALLS: usize = 25;
const QUAD_CALLS: usize = PAIR_CALLS * PAIR_CALLS;

// A read's result.
const BEST: usize = 0;
const HITS: usize = 4;
const SITE: usize = 8;
const SECOND: usize = 12;
const RESULT_SIZE: usize = 16;

let codes: usize, pairs: usize, stride: usize, siteCount: usize;
let reads: usize, results: usize, limits: usize, bounds: usize, pairTables: usize;
let pairRows: usize, quadRows: usize, quadIndex: usize, quadParts: usize, readQuads: usize;
let length: usize, scale: f32;

export function setSites(codesAt: usize, pairsAt: usize, size: usize, siteStride: usize, count: usize): void {
  codes = codesAt;
  pairs = pairsAt;
  stride = siteStride;
  siteCount = count;
  // Any base may stand for an N or a boundary, since none has a larger penalty.
  for (let at: usize = 0; at < size; at++) {
    const following = at + stride < size ? load<u8>(codes + at + stride) & 3 : 0;
    store<u8>(pairs + at, ((load<u8>(codes + at) & 3) << 2) | following);
  }
}

export function setScratch(readsAt: usize, resultsAt: usize, limitsAt: usize, boundsAt: usize, tablesAt: usize): void {
  reads = readsAt;
  results = resultsAt;
  limits = limitsAt;
  bounds = boundsAt;
  pairTables = tablesAt;
}

export function setProfile(pairsAt: usize, quadsAt: usize, indexAt: usize, partsAt: usize, ofReadsAt: usize): void {
  pairRows = pairsAt;
  quadRows = quadsAt;
  quadIndex = indexAt;
  quadParts = partsAt;
  readQuads = ofReadsAt;
}

/** For any reads. One shuffle gives the terms of two cycles at 16 sites. */
export function scanEach(count: usize, cycles: usize): void {
  start(count, cycles);
  const pairCount = (cycles + 1) >> 1;
  let shift: usize = 0;
  while (pairCount > MOST_PAIRS_IN_GROUP << shift && shift < 4) shift++;
  const groupBytes = ((pairCount + ((<usize>1) << shift) - 1) >> shift) << 4;
  for (let read: usize = 0; read < count; read++) {
    let average: f32 = 0;
    for (let cycle: usize = 0; cycle < cycles; cycle++) average += meanPenalty(rowOf(read, cycle));
    scale = AVERAGE_BOUND / max<f32>(1, average);
    for (let cycle: usize = 0; cycle < cycles; cycle += 2) {
      const second = cycle + 1 < cycles ? v128.load(rowOf(read, cycle + 1)) : i32x4.splat(0);
      v128.store(pairTables + (cycle << 3), pairTable(v128.load(rowOf(read, cycle)), second, <u32>shift));
    }
    scanOne(read, pairTables + (pairCount << 4), groupBytes, <u32>shift);
  }
}

function scanOne(read: usize, tablesEnd: usize, groupBytes: usize, shift: u32): void {
  const step = stride << 1;
  for (let site: usize = 0; site < siteCount; site += 64) {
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
      a = i8x16.add_sat_u(a, shift ? i8x16.shr_u(e, shift) : e);
      b = i8x16.add_sat_u(b, shift ? i8x16.shr_u(f, shift) : f);
      c = i8x16.add_sat_u(c, shift ? i8x16.shr_u(g, shift) : g);
      d = i8x16.add_sat_u(d, shift ? i8x16.shr_u(h, shift) : h);
    }
    if (!isWithinLimit(read, i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d)))) continue;
    storeBounds(bounds, a, b, c, d);
    examine(read, site, 64);
  }
}

/**
 * For many reads whose cycles have the same five rows to choose from. For each block of sites, the terms of every four
 * calls that occur are worked out once. A read then only adds those of its own.
 */
export function scanTogether(count: usize, cycles: usize): void {
  start(count, cycles);
  const quads = (cycles + 3) >> 2;
  const shift: u32 = max<i32>(0, 30 - clz(<i32>quads));
  fillAllPairTables(quads << 1, shift);
  const partsEnd = listQuads(count, quads);
  for (let site: usize = 0; site < siteCount; site += BLOCK) {
    if (load<u8>(codes + site) & REPEATED) continue;
    fillProfile(site, quads << 1, partsEnd, shift);
    for (let read: usize = 0, at = readQuads; read < count; read++) {
      let a = i8x16.splat(0),
        b = a,
        c = a,
        d = a,
        e = a,
        f = a,
        g = a,
        h = a;
      const end = at + (quads << 2);
      do {
        const row = <usize>load<u32>(at);
        a = i8x16.add_sat_u(a, v128.load(row));
        b = i8x16.add_sat_u(b, v128.load(row, 16));
        c = i8x16.add_sat_u(c, v128.load(row, 32));
        d = i8x16.add_sat_u(d, v128.load(row, 48));
        e = i8x16.add_sat_u(e, v128.load(row, 64));
        f = i8x16.add_sat_u(f, v128.load(row, 80));
        g = i8x16.add_sat_u(g, v128.load(row, 96));
        h = i8x16.add_sat_u(h, v128.load(row, 112));
        at += 4;
      } while (at < end);
      const low = i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d));
      if (!isWithinLimit(read, i8x16.min_u(low, i8x16.min_u(i8x16.min_u(e, f), i8x16.min_u(g, h))))) continue;
      storeBounds(bounds, a, b, c, d);
      storeBounds(bounds + 64, e, f, g, h);
      examine(read, site, BLOCK);
    }
  }
}

function fillAllPairTables(pairCount: usize, shift: u32): void {
  let average: f32 = 0;
  for (let cycle: usize = 0; cycle < length; cycle++)
    for (let call: usize = 0; call < 4; call++) average += meanPenalty(rowOfCall(cycle, call)) / 4;
  scale = AVERAGE_BOUND / max<f32>(1, average);
  for (let table: usize = 0; table < pairCount * PAIR_CALLS; table++) {
    const cycle = (table / PAIR_CALLS) << 1;
    const first = cycle < length ? v128.load(rowOfCall(cycle, (table % PAIR_CALLS) / 5)) : i32x4.splat(0);
    const second = cycle + 1 < length ? v128.load(rowOfCall(cycle + 1, table % 5)) : i32x4.splat(0);
    v128.store(pairTables + (table << 4), pairTable(first, second, shift));
  }
}

/** Gives each four calls that occur a row, notes the two pair rows that make it, and lists each read's rows. */
function listQuads(count: usize, quads: usize): usize {
  memory.fill(quadIndex, 0, (quads * QUAD_CALLS) << 2);
  let used: usize = 0;
  for (let read: usize = 0, at = readQuads; read < count; read++) {
    for (let quad: usize = 0; quad < quads; quad++, at += 4) {
      let calls: usize = 0;
      for (let cycle = quad << 2; cycle < (quad + 1) << 2; cycle++)
        calls = calls * 5 + (cycle < length ? (rowOf(read, cycle) / ROW_SIZE) % 5 : 0);
      const slot = quadIndex + ((quad * QUAD_CALLS + calls) << 2);
      if (load<u32>(slot) === 0) {
        const firstPair = pairRows + (quad << 1) * PAIR_CALLS * BLOCK;
        store<u32>(quadParts + (used << 3), <u32>(firstPair + (calls / PAIR_CALLS) * BLOCK));
        store<u32>(quadParts + (used << 3), <u32>(firstPair + (PAIR_CALLS + (calls % PAIR_CALLS)) * BLOCK), 4);
        store<u32>(slot, <u32>(quadRows + used++ * BLOCK));
      }
      store<u32>(at, load<u32>(slot));
    }
  }
  return quadParts + (used << 3);
}

function fillProfile(site: usize, pairCount: usize, partsEnd: usize, shift: u32): void {
  for (let table: usize = 0; table < pairCount * PAIR_CALLS; table++) {
    const terms = v128.load(pairTables + (table << 4));
    const facing = pairs + site + min((table / PAIR_CALLS) << 1, length) * stride;
    for (let lane: usize = 0; lane < BLOCK; lane += 16)
      v128.store(pairRows + table * BLOCK + lane, i8x16.swizzle(terms, v128.load(facing + lane)));
  }
  for (let parts = quadParts, row = quadRows; parts < partsEnd; parts += 8, row += BLOCK) {
    const first = <usize>load<u32>(parts);
    const second = <usize>load<u32>(parts, 4);
    for (let lane: usize = 0; lane < BLOCK; lane += 16)
      v128.store(row + lane, i8x16.shr_u(i8x16.add_sat_u(v128.load(first + lane), v128.load(second + lane)), shift));
  }
}

function start(count: usize, cycles: usize): void {
  length = cycles;
  memory.fill(limits, 255, count);
  for (let read: usize = 0; read < count; read++)
    v128.store(results + read * RESULT_SIZE, i32x4(NO_SITE, 0, 0, NO_SITE));
}

function rowOf(read: usize, cycle: usize): usize {
  return <usize>load<u16>(reads + ((read * length + cycle) << 1)) * ROW_SIZE;
}

function rowOfCall(cycle: usize, call: usize): usize {
  const row = rowOf(0, cycle);
  return row - (row % (ROW_SIZE * 5)) + call * ROW_SIZE;
}

function meanPenalty(row: usize): f32 {
  return <f32>(load<i32>(row) + load<i32>(row, 4) + load<i32>(row, 8) + load<i32>(row, 12)) / 4;
}

/** The term for each of the 16 pairs of bases that two cycles can face, in a unit that is finer by `shift` bits. */
function pairTable(first: v128, second: v128, shift: u32): v128 {
  const factor = f32x4.splat(scale * <f32>(1 << shift));
  const a = termsAfter(i32x4.extract_lane(first, 0), second, factor);
  const c = termsAfter(i32x4.extract_lane(first, 1), second, factor);
  const g = termsAfter(i32x4.extract_lane(first, 2), second, factor);
  const t = termsAfter(i32x4.extract_lane(first, 3), second, factor);
  return i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(a, c), i16x8.narrow_i32x4_s(g, t));
}

function termsAfter(first: i32, second: v128, factor: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.mul(f32x4.convert_i32x4_s(i32x4.add(i32x4.splat(first), second)), factor));
}

function isWithinLimit(read: usize, least: v128): bool {
  return v128.any_true(i8x16.le_u(least, v128.load8_splat(limits + read)));
}

function storeBounds(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, 32);
  v128.store(at, d, 48);
}

/** Sums the sites whose bounds are within the read's limit. The lowest go first, since the limit falls with each. */
function examine(read: usize, firstSite: usize, size: usize): void {
  const result = results + read * RESULT_SIZE;
  let limit: u32 = load<u8>(limits + read);
  // Bounds that have been dealt with wrap round to above all the others.
  for (let done: u32 = 0; done <= limit;) {
    let least = i8x16.splat(-1);
    for (let part: usize = 0; part < size; part += 16)
      least = i8x16.min_u(least, i8x16.sub(v128.load(bounds + part), i8x16.splat(<i8>done)));
    const bound = done + leastLane(least);
    if (bound > limit) break;
    for (let half: usize = 0; half < size; half += 64) {
      for (let lanes = lanesEqualTo(bounds + half, bound); lanes !== 0; lanes &= lanes - 1)
        record(read, firstSite + half + <usize>ctz(lanes));
    }
    const worthwhile = load<i32>(result, HITS) > 1 ? load<i32>(result, BEST) : load<i32>(result, SECOND) - 1;
    // The margin is for the rounding of 32-bit fractions.
    limit = <u32>min<f32>(255, <f32>worthwhile * scale + 0.01);
    done = bound + 1;
  }
  store<u8>(limits + read, limit);
}

function leastLane(lanes: v128): u32 {
  lanes = i8x16.min_u(lanes, i64x2.splat(i64x2.extract_lane(lanes, 1)));
  lanes = i8x16.min_u(lanes, i64x2.shr_u(lanes, 32));
  lanes = i8x16.min_u(lanes, i64x2.shr_u(lanes, 16));
  return i8x16.extract_lane_u(i8x16.min_u(lanes, i64x2.shr_u(lanes, 8)), 0);
}

function lanesEqualTo(at: usize, bound: u32): u64 {
  const wanted = i8x16.splat(<i8>bound);
  const low =
    i8x16.bitmask(i8x16.eq(v128.load(at), wanted)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), wanted)) << 16);
  const high =
    i8x16.bitmask(i8x16.eq(v128.load(at, 32), wanted)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 48), wanted)) << 16);
  return (<u64>(<u32>low)) | ((<u64>high) << 32);
}

function record(read: usize, site: usize): void {
  if (load<u8>(codes + site) & REPEATED) return;
  let penalty = 0;
  const step = stride;
  const end = reads + (((read + 1) * length) << 1);
  for (let row = end - (length << 1), at = codes + site; row < end; row += 2, at += step) {
    penalty += load<i32>(<usize>load<u16>(row) * ROW_SIZE + ((<usize>(load<u8>(at) & ~REPEATED)) << 2));
    if (penalty >= NO_SITE) return;
  }
  const result = results + read * RESULT_SIZE;
  const best = load<i32>(result, BEST);
  if (penalty < best) v128.store(result, i32x4(penalty, 1, <i32>site, best));
  else if (penalty > best) store<i32>(result, min(penalty, load<i32>(result, SECOND)), SECOND);
  else {
    store<i32>(result, load<i32>(result, HITS) + 1, HITS);
    store<i32>(result, min(<i32>site, load<i32>(result, SITE)), SITE);
  }
}
