// AssemblyScript: `read-decoder.ts`, with the four channels or bases in one vector. `equaliser.ts` explains the tables.

const VECTOR: usize = 16;
const BLOCK: usize = 64;
const MEAN: usize = 16;
const GAUGE: usize = 32;
const SCALARS: usize = 48;
const PRECISION: usize = 64;
const EARLIER: usize = 128;
const MISFIT: usize = 192;
const HEIGHTS: usize = 240;
const MIXED_MISFIT: usize = 448;
const ODDS: usize = 704;
const MIXED_SCALE: usize = 960;
const RESPONSES: usize = 976;
// A node: its four edges' weights, their four children, and then these.
const CHILDREN: usize = 16;
const FORWARD: usize = 32;
const BACKWARD: usize = 36;
const HISTORY: usize = 40;
const STRONGEST: usize = 44;
const NODE: usize = 48;
// A cycle's work: vectors, and then numbers.
const CENTRED: usize = 0;
const TAIL: usize = 16;
const SCALED: usize = 32;
const WHITENED: usize = 48;
const ALONG: usize = 64;
const LENGTH: usize = 68;
const ENERGY: usize = 72;
const PRESENT: usize = 76;
const SQUARE: usize = 80;
const NOISE: usize = 84;
const VARIANCE: usize = 88;
const FIRST_NODE: usize = 92;
const PAST_SUM: usize = 96;
const PAST_WEIGHT: usize = 100;
const TRUST: usize = 104;
const GAUGED: usize = 108;
const GAUGE_UNIT: usize = 112;
const WORK: usize = 128;

const NOISE_MEMORY: f32 = 0.92;
const USUAL_NOISE_CYCLES: f32 = 1.5;
const LEAST_BRIGHTNESS: f32 = 0.03;
const ROUGH_BEAM: f32 = 0.03;
const DRAWING_BEAM: f32 = 3e-3;
const CALLING_BEAM: f32 = 1e-4;
const MIXED_NOISE: f32 = 1.4;
const ODD_SQUARE: f32 = 10;
const CLEAR_SQUARE: f32 = 400;
const ODD_SHARE: f32 = 0.8;
const MIXED_EXCESS: f32 = 0.5;
const DRIFT: f32 = 1.5e-4;
const MOST_GREEDY_REACH: usize = 6;
const MOST_OUTLIER_ODDS: f32 = 0.3;
const STATE_MASK: u32 = 63;
const BLANK_VARIANCE: f32 = 1e6;

let cycles: usize, readLength: usize, behind: usize, nearby: usize, rowBytes: usize;
let isMixed = false;
let freedom: f32, leastRatio: f32, temper: f32;
let tables: usize, work: usize, nodes: usize, states: usize;
let values: usize, bases: usize, scores: usize, brightness: usize, weights: usize, surprises: usize;

/** `work` and `bases` have room for `nearby` more cycles on each side, which stays zero. */
export function setModel(
  length: usize,
  read: usize,
  before: usize,
  width: usize,
  degrees: f32,
  least: f32,
  tablesAt: usize,
  workAt: usize,
  nodesAt: usize,
  statesAt: usize,
): void {
  cycles = length;
  readLength = read;
  behind = before;
  nearby = width;
  rowBytes = RESPONSES + 6 * BLOCK * width;
  freedom = degrees;
  leastRatio = least;
  temper = (degrees + 1) / (degrees + 4);
  tables = tablesAt;
  work = workAt + WORK * width;
  nodes = nodesAt;
  states = statesAt;
}

export function setRead(
  valuesAt: usize,
  basesAt: usize,
  scoresAt: usize,
  brightnessAt: usize,
  weightsAt: usize,
  surprisesAt: usize,
): void {
  values = valuesAt;
  bases = basesAt;
  scores = scoresAt;
  brightness = brightnessAt;
  weights = weightsAt;
  surprises = surprisesAt;
}

export function call(): void {
  prepare();
  if (isMixed) unmix();
  search(CALLING_BEAM, isMixed, readLength);
  weigh(true, readLength);
}

export function draw(seed: u32): void {
  prepare();
  search(DRAWING_BEAM, false, cycles);
  weigh(true, cycles);
  trace(seed);
  measure();
}

/** Four vectors in a row, weighted by the four lanes. */
function combine(at: usize, by: v128): v128 {
  const first = f32x4.add(
    f32x4.mul(v128.load(at), f32x4.shuffle(by, by, 0, 0, 0, 0)),
    f32x4.mul(v128.load(at, 16), f32x4.shuffle(by, by, 1, 1, 1, 1)),
  );
  const second = f32x4.add(
    f32x4.mul(v128.load(at, 32), f32x4.shuffle(by, by, 2, 2, 2, 2)),
    f32x4.mul(v128.load(at, 48), f32x4.shuffle(by, by, 3, 3, 3, 3)),
  );
  return f32x4.add(first, second);
}

function total(vector: v128): f32 {
  const pairs = f32x4.add(vector, f32x4.shuffle(vector, vector, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** In every lane. */
function largest(vector: v128): v128 {
  const pairs = f32x4.pmax(vector, f32x4.shuffle(vector, vector, 2, 3, 0, 1));
  return f32x4.pmax(pairs, f32x4.shuffle(pairs, pairs, 1, 0, 3, 2));
}

function atLeast(value: f32, least: f32): f32 {
  return f32x4.extract_lane(f32x4.pmax(f32x4.splat(least), f32x4.splat(value)), 0);
}

function prepare(): void {
  let light = f32x4.splat(0);
  let usual: f32 = 1e-9;
  for (let cycle: usize = 0, row = tables, at = work; cycle < cycles; cycle++, row += rowBytes, at += WORK) {
    const seen = v128.load(values + VECTOR * cycle);
    const isPresent = v128.any_true(f32x4.ne(seen, f32x4.splat(0))) && load<f32>(row, PRECISION) > 0;
    const centred = isPresent ? f32x4.sub(seen, v128.load(row)) : f32x4.splat(0);
    v128.store(at, centred, CENTRED);
    v128.store(at, f32x4.splat(0), TAIL);
    store<f32>(at, isPresent ? 1 : 0, PRESENT);
    store<f32>(at, 1, NOISE);
    light = f32x4.add(light, f32x4.mul(centred, v128.load(row, GAUGE)));
    if (isPresent) usual += load<f32>(row, SCALARS);
  }
  const rough = atLeast(total(light) / usual, LEAST_BRIGHTNESS);
  for (let cycle: usize = 0; cycle < cycles; cycle++) store<f32>(brightness + 4 * cycle, rough);
  whiten();
  if (nearby <= MOST_GREEDY_REACH) guess();
  else {
    search(ROUGH_BEAM, false, cycles);
    weigh(false, cycles);
    trace(0);
  }
  measure();
  whiten();
}

function whiten(): void {
  let blanks = 0;
  for (let cycle: usize = 0, row = tables, at = work; cycle < cycles; cycle++, row += rowBytes, at += WORK) {
    const dimness = f32(1) / load<f32>(brightness + 4 * cycle);
    const expected = f32x4.add(v128.load(row, MEAN), v128.load(at, TAIL));
    const scaled = f32x4.sub(f32x4.mul(v128.load(at, CENTRED), f32x4.splat(dimness)), expected);
    v128.store(at, f32x4.mul(scaled, v128.load32_splat(at, PRESENT)), SCALED);
    const noise = load<f32>(at, NOISE);
    store<f32>(at, (noise + MIXED_EXCESS * atLeast(noise - MIXED_NOISE, 0)) * dimness * dimness, VARIANCE);
    if (load<f32>(at, PRESENT) === 0 && load<f32>(row, PRECISION) > 0) blanks++;
  }
  for (let cycle: usize = 0, at = work; blanks > 0 && cycle < cycles; cycle++, at += WORK) {
    if (load<f32>(at, PRESENT) > 0 || load<f32>(tables + cycle * rowBytes, PRECISION) === 0) continue;
    const spill = load<f32>(tables + cycle * rowBytes, SCALARS + 4);
    for (let step = -2; step <= 2; step++) {
      const near = at + usize(step * i32(WORK));
      store<f32>(near, load<f32>(near, VARIANCE) + (step === 0 ? BLANK_VARIANCE : spill / f32(step * step)), VARIANCE);
    }
  }
  const span = BLOCK * nearby;
  const ahead = nearby - 1 - behind;
  for (let position = cycles; position-- > 0;) {
    const at = work + WORK * position;
    const matched = tables + position * rowBytes + RESPONSES + span;
    let sum = f32x4.splat(0);
    for (let block = matched, from = at - WORK * ahead; block < matched + span; block += BLOCK, from += WORK)
      sum = f32x4.add(sum, combine(block, v128.load(from, SCALED)));
    for (
      let block = matched + 2 * span - 2 * BLOCK, from = at + WORK * (nearby - 1);
      from > at;
      block -= BLOCK, from -= WORK
    )
      sum = f32x4.sub(sum, combine(block, v128.load(from, WHITENED)));
    v128.store(at, sum, WHITENED);
  }
}

function unmix(): void {
  for (let position: usize = 0, row = tables, at = work; position < cycles; position++, row += rowBytes, at += WORK) {
    const filter = row + RESPONSES + 4 * BLOCK * nearby;
    let sum = f32x4.splat(0);
    for (let back = nearby; back-- > 0;)
      sum = f32x4.add(sum, combine(filter + BLOCK * back, v128.load(at - WORK * back, WHITENED)));
    v128.store(at, sum, WHITENED);
    store<f32>(at, load<f32>(at, VARIANCE) * load<f32>(row, MIXED_SCALE), VARIANCE);
  }
}

function misfits(at: usize, z: v128): v128 {
  const a = f32x4.shuffle(z, z, 0, 0, 0, 0);
  const c = f32x4.shuffle(z, z, 1, 1, 1, 1);
  const g = f32x4.shuffle(z, z, 2, 2, 2, 2);
  const t = f32x4.shuffle(z, z, 3, 3, 3, 3);
  const byA = f32x4.add(
    f32x4.add(f32x4.add(v128.load(at, 16), f32x4.mul(v128.load(at, 32), a)), f32x4.mul(v128.load(at, 48), c)),
    f32x4.add(f32x4.mul(v128.load(at, 64), g), f32x4.mul(v128.load(at, 80), t)),
  );
  const byC = f32x4.add(
    f32x4.add(v128.load(at, 96), f32x4.mul(v128.load(at, 112), c)),
    f32x4.add(f32x4.mul(v128.load(at, 128), g), f32x4.mul(v128.load(at, 144), t)),
  );
  const byG = f32x4.add(
    f32x4.add(v128.load(at, 160), f32x4.mul(v128.load(at, 176), g)),
    f32x4.mul(v128.load(at, 192), t),
  );
  const byT = f32x4.add(v128.load(at, 208), f32x4.mul(v128.load(at, 224), t));
  const sum = f32x4.add(
    f32x4.add(f32x4.mul(byA, a), f32x4.mul(byC, c)),
    f32x4.add(f32x4.mul(byG, g), f32x4.mul(byT, t)),
  );
  return f32x4.pmax(f32x4.splat(0), f32x4.add(v128.load(at), sum));
}

function guess(): void {
  const span = BLOCK * nearby;
  let history: u32 = 0;
  for (let position: usize = 0, row = tables, at = work; position < cycles; position++, row += rowBytes, at += WORK) {
    const z = withoutEarlier(v128.load(at, WHITENED), row + RESPONSES + 3 * span, history);
    const closeness = f32x4.neg(misfits(row + MISFIT, z));
    const base = ctz(i32x4.bitmask(f32x4.eq(closeness, largest(closeness)))) & 3;
    store<u8>(bases + position, base);
    history = (history << 2) | base;
  }
}

/** The nearest base goes last, since it is the last to be known. */
function withoutEarlier(z: v128, feedback: usize, history: u32): v128 {
  for (let back = u32(nearby) - 1; back-- > 0;)
    z = f32x4.sub(z, v128.load(feedback + BLOCK * back + (((history >> (2 * back)) & 3) << 4)));
  return z;
}

function raise(factor: v128, base: v128, power: u32): v128 {
  for (let bits = power; ; base = f32x4.mul(base, base)) {
    if (bits & 1) factor = f32x4.mul(factor, base);
    if ((bits >>= 1) === 0) break;
  }
  return factor;
}

function search(beam: f32, asMixed: bool, length: usize): void {
  const power = u32(freedom) / 2 + 2;
  const floor = f32x4.splat(leastRatio);
  const span = BLOCK * nearby;
  const slots = states;
  let first = nodes;
  let end = first + NODE;
  store<f32>(first, 1, FORWARD);
  store<u32>(first, 0, HISTORY);
  for (let position: usize = 0, row = tables, at = work; position < length; position++, row += rowBytes, at += WORK) {
    store<usize>(at, first, FIRST_NODE);
    const feedback = row + RESPONSES + (asMixed ? 5 : 3) * span;
    const shape = row + (asMixed ? MIXED_MISFIT : MISFIT);
    const variance = load<f32>(at, VARIANCE);
    const breadth = f32x4.splat(freedom * variance);
    let nearest = f32x4.splat(-Infinity);
    for (let node = first; node < end; node += NODE) {
      const z = withoutEarlier(v128.load(at, WHITENED), feedback, load<u32>(node, HISTORY));
      const distances = f32x4.add(breadth, misfits(shape, z));
      v128.store(node, distances);
      nearest = f32x4.pmax(nearest, f32x4.neg(distances));
    }
    nearest = f32x4.neg(largest(nearest));
    const side =
      load<f32>(row, SCALARS + 12) * (asMixed ? Mathf.sqrt(load<f32>(row, MIXED_SCALE)) : f32(1)) +
      4 * Mathf.sqrt(variance);
    const share = variance / (side * side);
    const chance = f32x4.splat(load<f32>(row, SCALARS + 8) * share * share);
    const outlier = f32x4.pmin(
      f32x4.splat(MOST_OUTLIER_ODDS),
      raise(chance, f32x4.pmin(f32x4.splat(f32(1) / leastRatio), f32x4.div(nearest, breadth)), power),
    );
    let best = f32x4.splat(0);
    for (let node = first; node < end; node += NODE) {
      const density = raise(v128.load(shape, HEIGHTS), f32x4.pmax(floor, f32x4.div(nearest, v128.load(node))), power);
      const odds = v128.load(row + ((load<u32>(node, HISTORY) & 15) << 4), ODDS);
      const edges = f32x4.mul(odds, f32x4.add(density, outlier));
      v128.store(node, edges);
      best = f32x4.pmax(best, f32x4.mul(edges, v128.load32_splat(node, FORWARD)));
    }
    const scale = f32x4.div(f32x4.splat(1), largest(best));
    let next = end;
    for (let node = first; node < end; node += NODE) {
      const edges = f32x4.mul(v128.load(node), scale);
      v128.store(node, edges);
      v128.store(node, i32x4.splat(0), CHILDREN);
      let kept = i32x4.bitmask(f32x4.ge(f32x4.mul(edges, v128.load32_splat(node, FORWARD)), f32x4.splat(beam)));
      for (; kept !== 0; kept &= kept - 1) {
        const base = ctz(kept);
        const mass = load<f32>(node + 4 * base) * load<f32>(node, FORWARD);
        const history = (load<u32>(node, HISTORY) << 2) | base;
        const slot = slots + 4 * (history & STATE_MASK);
        let child = load<usize>(slot);
        // A slot may still point at a node of another position or read.
        if (child < end || child >= next || ((load<u32>(child, HISTORY) ^ history) & STATE_MASK) !== 0) {
          store<usize>(slot, (child = next));
          next += NODE;
          store<f32>(child, mass, FORWARD);
          store<f32>(child, mass, STRONGEST);
          store<u32>(child, history, HISTORY);
        } else {
          store<f32>(child, load<f32>(child, FORWARD) + mass, FORWARD);
          if (mass > load<f32>(child, STRONGEST)) {
            store<f32>(child, mass, STRONGEST);
            store<u32>(child, history, HISTORY);
          }
        }
        store<usize>(node + 4 * base, child, CHILDREN);
      }
    }
    first = end;
    end = next;
  }
  store<usize>(work + WORK * length, first, FIRST_NODE);
  store<usize>(work + WORK * (length + 1), end, FIRST_NODE);
}

/** Address 0 stands for no child, and has 0 for its backward weight. */
function weigh(isScored: bool, length: usize): void {
  let at = work + WORK * length;
  for (let node = load<usize>(at, FIRST_NODE); node < load<usize>(at + WORK, FIRST_NODE); node += NODE)
    store<f32>(node, 1, BACKWARD);
  let typical: f32 = 1;
  for (let position = length; position-- > 0;) {
    at -= WORK;
    let chances = f32x4.splat(0);
    let dropped = f32x4.splat(0);
    let kept: f32 = 0;
    for (let node = load<usize>(at, FIRST_NODE), end = load<usize>(at + WORK, FIRST_NODE); node < end; node += NODE) {
      let onward = v128.load32_zero(load<usize>(node, CHILDREN), BACKWARD);
      onward = v128.load32_lane(load<usize>(node, CHILDREN + 4), onward, 1, BACKWARD);
      onward = v128.load32_lane(load<usize>(node, CHILDREN + 8), onward, 2, BACKWARD);
      onward = v128.load32_lane(load<usize>(node, CHILDREN + 12), onward, 3, BACKWARD);
      const edges = v128.load(node);
      const through = f32x4.mul(edges, onward);
      const forward = v128.load32_splat(node, FORWARD);
      const isDropped = i32x4.eq(v128.load(node, CHILDREN), i32x4.splat(0));
      v128.store(node, through);
      const backward = total(through);
      store<f32>(node, backward > 1e-20 ? backward : 0, BACKWARD);
      chances = f32x4.add(chances, f32x4.mul(through, forward));
      dropped = f32x4.add(dropped, f32x4.mul(v128.and(edges, isDropped), forward));
      kept += load<f32>(node, FORWARD);
    }
    if (isScored) score(position, f32x4.add(chances, f32x4.mul(dropped, f32x4.splat(typical))));
    typical = total(chances) / kept;
  }
}

function score(position: usize, chances: v128): void {
  const swapped = f32x4.shuffle(chances, chances, 1, 0, 3, 2);
  const pairs = f32x4.add(chances, swapped);
  const others = f32x4.add(swapped, f32x4.shuffle(pairs, pairs, 2, 3, 0, 1));
  const odds = f32x4.pmin(f32x4.splat(1e9), f32x4.pmax(f32x4.splat(1e-9), f32x4.div(chances, others)));
  // The logarithm to base 2: the exponent's bits, and a cubic for the rest that is good to 0.001.
  const exponent = f32x4.convert_i32x4_s(i32x4.sub(i32x4.shr_u(odds, 23), i32x4.splat(127)));
  const rest = f32x4.sub(v128.or(v128.and(odds, i32x4.splat(0x7fffff)), f32x4.splat(1)), f32x4.splat(1));
  const inner = f32x4.add(f32x4.splat(-0.58208536), f32x4.mul(rest, f32x4.splat(0.1592201)));
  const logarithm = f32x4.add(exponent, f32x4.mul(rest, f32x4.add(f32x4.splat(1.42286526), f32x4.mul(rest, inner))));
  const plain = f32x4.mul(logarithm, f32x4.splat(3.0103));
  const near = f32x4.pmax(f32x4.splat(-10), f32x4.pmin(f32x4.splat(10), plain));
  const decibels = f32x4.nearest(f32x4.add(near, f32x4.mul(f32x4.sub(plain, near), f32x4.splat(temper))));
  const whole = i32x4.max_s(i32x4.splat(-40), i32x4.min_s(i32x4.splat(40), i32x4.trunc_sat_f32x4_s(decibels)));
  const halves = i16x8.narrow_i32x4_s(whole, whole);
  store<i32>(scores + 4 * position, i32x4.extract_lane(i8x16.narrow_i16x8_s(halves, halves), 0));
  store<u8>(bases + position, ctz(i32x4.bitmask(f32x4.eq(chances, largest(chances)))) & 3);
}

function trace(seed: u32): void {
  let random = seed;
  for (let position: usize = 0, node = nodes; position < cycles; position++) {
    const through = v128.load(node);
    let base = ctz(i32x4.bitmask(f32x4.eq(through, largest(through)))) & 3;
    if (seed !== 0) {
      random = random * 1664525 + 1013904223;
      let rest = (f32(random >> 8) / 16777216) * total(through);
      for (let other = 0; other < 4 && rest >= 0; other++) if ((rest -= load<f32>(node + 4 * other)) < 0) base = other;
    }
    store<u8>(bases + position, base);
    node = load<usize>(node + 4 * base, CHILDREN);
  }
}

function measure(): void {
  let earlier = f32x4.splat(0);
  let allGauged: f32 = 0;
  let allUnits: f32 = 1e-9;
  let allAlong: f32 = 0;
  let allLength: f32 = 1e-9;
  let present: f32 = 1e-9;
  for (let cycle: usize = 0, row = tables, at = work; cycle < cycles; cycle++, row += rowBytes, at += WORK) {
    if (cycle > behind) {
      const isBase = i32x4.eq(i32x4.splat(load<u8>(bases + cycle - behind - 1)), i32x4(0, 1, 2, 3));
      earlier = f32x4.add(earlier, v128.and(isBase, f32x4.splat(1)));
    }
    const tail = combine(row + EARLIER, earlier);
    let expected = f32x4.add(v128.load(row, MEAN), tail);
    for (let slot: usize = 0, from = bases + cycle - behind; slot < nearby; slot++)
      expected = f32x4.add(expected, v128.load(row + BLOCK * slot + (usize(load<u8>(from + slot)) << 4), RESPONSES));
    expected = f32x4.mul(expected, v128.load32_splat(at, PRESENT));
    const centred = v128.load(at, CENTRED);
    const weighted = combine(row + PRECISION, expected);
    const along = total(f32x4.mul(weighted, centred));
    const length = total(f32x4.mul(weighted, expected));
    v128.store(at, tail, TAIL);
    store<f32>(at, along, ALONG);
    store<f32>(at, length, LENGTH);
    store<f32>(at, total(f32x4.mul(combine(row + PRECISION, centred), centred)), ENERGY);
    const gauged = total(f32x4.mul(v128.load(row, GAUGE), centred));
    const gauge = total(f32x4.mul(v128.load(row, GAUGE), expected));
    store<f32>(at, gauged, GAUGED);
    store<f32>(at, gauge, GAUGE_UNIT);
    allGauged += gauged;
    allUnits += gauge;
    allAlong += along;
    allLength += length;
    present += load<f32>(at, PRESENT);
  }
  const overall = atLeast(allAlong / allLength, LEAST_BRIGHTNESS);
  const end = work + WORK * cycles;
  let squares: f32 = 0;
  for (let at = work; at < end; at += WORK) squares += squareAt(at, overall);
  const rough = (squares / 4 + USUAL_NOISE_CYCLES) / (present + USUAL_NOISE_CYCLES);
  let level: f32 = 0;
  let odd: f32 = 0;
  const dim = (ODD_SHARE * allGauged) / allUnits;
  for (let at = work; at < end; at += WORK) {
    const trust = (freedom + 4) / (freedom * rough + load<f32>(at, SQUARE));
    store<f32>(at, trust, TRUST);
    odd += f32(u32(load<f32>(at, SQUARE) > ODD_SQUARE) & u32(load<f32>(at, ALONG) < dim * load<f32>(at, LENGTH)));
    level += trust * rough * load<f32>(at, SQUARE);
  }
  level = (level / 4 + USUAL_NOISE_CYCLES) / (present + USUAL_NOISE_CYCLES);
  isMixed = odd >= present / 8 + 2 || (level > MIXED_NOISE && overall * allAlong > CLEAR_SQUARE * present * level);
  followBrightness(overall, isMixed || level > MIXED_NOISE ? GAUGED : ALONG);
  followNoise(level);
}

function squareAt(at: usize, bright: f32): f32 {
  const square = atLeast(
    load<f32>(at, ENERGY) - bright * (2 * load<f32>(at, ALONG) - bright * load<f32>(at, LENGTH)),
    0,
  );
  store<f32>(at, square, SQUARE);
  return square;
}

function followBrightness(overall: f32, from: usize): void {
  const step = DRIFT * overall * overall;
  let sum: f32 = 0;
  let weight: f32 = 0;
  let at = work;
  for (let cycle: usize = 0; cycle < cycles; cycle++, at += WORK) {
    store<f32>(at, sum, PAST_SUM);
    store<f32>(at, weight, PAST_WEIGHT);
    weight += load<f32>(at, TRUST) * load<f32>(at + from, 4);
    const kept = f32(1) / (f32(1) + step * weight);
    sum = (sum + load<f32>(at, TRUST) * load<f32>(at + from)) * kept;
    weight *= kept;
  }
  sum = weight = 0;
  for (let cycle = cycles; cycle-- > 0;) {
    at -= WORK;
    const bright = atLeast(
      (overall + sum + load<f32>(at, PAST_SUM)) / (f32(1) + weight + load<f32>(at, PAST_WEIGHT)),
      LEAST_BRIGHTNESS,
    );
    store<f32>(brightness + 4 * cycle, bright);
    squareAt(at, bright);
    weight += load<f32>(at, TRUST) * load<f32>(at + from, 4);
    const kept = f32(1) / (f32(1) + step * weight);
    sum = (sum + load<f32>(at, TRUST) * load<f32>(at + from)) * kept;
    weight *= kept;
  }
}

function followNoise(level: f32): void {
  let sum: f32 = 0;
  let weight: f32 = 0;
  let at = work;
  for (let cycle: usize = 0; cycle < cycles; cycle++, at += WORK) {
    const square = load<f32>(at, SQUARE);
    const tamed = (square * level * (freedom + 4)) / (4 * (freedom * level + square));
    store<f32>(at, tamed, TRUST);
    store<f32>(at, sum, PAST_SUM);
    store<f32>(at, weight, PAST_WEIGHT);
    sum = NOISE_MEMORY * (sum + tamed);
    weight = NOISE_MEMORY * (weight + load<f32>(at, PRESENT));
  }
  sum = weight = 0;
  for (let cycle = cycles; cycle-- > 0;) {
    at -= WORK;
    const noise =
      (USUAL_NOISE_CYCLES + sum + load<f32>(at, PAST_SUM)) / (USUAL_NOISE_CYCLES + weight + load<f32>(at, PAST_WEIGHT));
    const surprise = load<f32>(at, SQUARE) / noise;
    store<f32>(at, noise, NOISE);
    store<f32>(surprises + 4 * cycle, surprise);
    store<f32>(weights + 4 * cycle, (load<f32>(at, PRESENT) * (freedom + 4)) / (noise * (freedom + surprise)));
    sum = NOISE_MEMORY * (sum + load<f32>(at, TRUST));
    weight = NOISE_MEMORY * (weight + load<f32>(at, PRESENT));
  }
}
