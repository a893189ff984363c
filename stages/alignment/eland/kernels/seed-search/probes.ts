// AssemblyScript. Follows a search through the sorted places. A range of many places is split by its next bases, as far
// as the mismatches allow, so a read's cost does not follow the size of the repeat that it is in. Few are scanned.
import { openStrata, scan } from './counting';
import { BASES, cutOf, exactEnd, MASK } from './plans';
import { basesAfter, basesBefore, FIRST_SORTED, from, keepWarm, keyLength, offsets, places } from './table';
import { endKey, fetchWindows, firstKey, placeSize, positionOf, THEN_SORTED } from './table';

// A probe is a range of places that start with the same `DEPTH` bases, of which `SPENT` differ from the seed's.
// Until it is first run, `FIRST` and `END` are keys.
const FIRST: usize = 0;
const END: usize = 4;
const PLAN: usize = 8;
const PIECE: usize = 12;
const SPENT: usize = 13;
const DEPTH: usize = 14;
/** While it is being split: how many bases must match next, or 0 if the next may be any. */
const EXACT: usize = 15;
const PROBE_SIZE: usize = 16;

// A bisection looks among `COUNT` places from `FIRST` on for the first whose bases in `SOUGHT_MASK` reach `SOUGHT`.
// Those are the bases after the key, moved down by a bit to leave room for a number above them all.
const COUNT: usize = 4;
const SOUGHT_MASK: usize = 8;
const SOUGHT: usize = 16;
const BISECTION_SIZE: usize = 24;

const AT_ONCE: usize = 256;
const WINDOWS_BYTES: usize = 3 * 8 * AT_ONCE;
/** Of 64 bytes each. A list of them takes the room of the windows. */
const LINES_AT_ONCE: usize = 400;
const WARMED_LINES: usize = 300;
// By the mismatches that a search may still spend, how many places it would rather scan than split.
const MOST_SCANNED_0: u32 = 120;
const MOST_SCANNED_1: u32 = 1200;
const MOST_SCANNED_2: u32 = 3500;

let splits: usize, bisections: usize, addresses: usize, windows: usize;
/** A stack, which grows by at most 3 * AT_ONCE for each base of a seed. From `firstNew` on, probes have not been run. */
let probes: usize, firstNew: usize, probesEnd: usize;

export function startProbing(work: usize): void {
  splits = work;
  bisections = splits + PROBE_SIZE * AT_ONCE;
  addresses = bisections + 3 * BISECTION_SIZE * AT_ONCE;
  windows = addresses + 3 * 4 * AT_ONCE;
  probes = firstNew = probesEnd = windows + 2 * WINDOWS_BYTES;
}

/** Some of its keys must be this part's. */
export function addProbe(plan: usize, piece: u32, first: u32, end: u32, spent: u32): void {
  const probe = probesEnd;
  store<u32>(probe, max(first, firstKey), FIRST);
  store<u32>(probe, min(end, endKey), END);
  store<usize>(probe, plan, PLAN);
  store<u32>(probe, piece | (spent << 8) | (keyLength << 16), PIECE);
  probesEnd = probe + PROBE_SIZE;
  if (probesEnd - firstNew === PROBE_SIZE * AT_ONCE) runProbes(AT_ONCE);
}

/** The last few of a repeat would wait for memory one by one, so `mostLeft` may stay for the next call. */
export function runProbes(mostLeft: usize): void {
  const table = offsets;
  for (let probe = firstNew, end = probesEnd; probe < end; probe += PROBE_SIZE) {
    store<u32>(probe, load<u32>(table + 4 * load<u32>(probe, FIRST)), FIRST);
    store<u32>(probe, load<u32>(table + 4 * load<u32>(probe, END)), END);
  }
  while (probesEnd - probes > PROBE_SIZE * mostLeft) advance();
  firstNew = probesEnd;
}

/** Takes probes off the stack. Those with few places are scanned, and the parts of the others come back. */
function advance(): void {
  const top = probesEnd;
  const bottom = top - min(top - probes, PROBE_SIZE * AT_ONCE);
  let splitsEnd = splits;
  let scansEnd = addresses;
  let bisectionsEnd = bisections;
  for (let probe = bottom; probe < top; probe += PROBE_SIZE) {
    const count = load<u32>(probe, END) - load<u32>(probe, FIRST);
    if (count <= MOST_SCANNED_0 || !isWorthSplitting(probe, count)) {
      store<usize>(scansEnd, probe);
      scansEnd += usize(count > 0) << 2;
    } else if (openStrata(load<usize>(probe, PLAN), load<u8>(probe, PIECE)) >> load<u8>(probe, SPENT) !== 0) {
      v128.store(splitsEnd, v128.load(probe));
      bisectionsEnd = addBisections(splitsEnd, bisectionsEnd);
      splitsEnd += PROBE_SIZE;
    }
  }
  for (let at = addresses; at < scansEnd;) at = scanSome(at, scansEnd);
  probesEnd = bottom;
  bisectAll(bisectionsEnd);
  for (let split = splits, at = bisections; split < splitsEnd; split += PROBE_SIZE) at = addParts(split, at);
}

function isWorthSplitting(probe: usize, count: u32): bool {
  const spare = 2 - u32(load<u8>(probe, PIECE)) - load<u8>(probe, SPENT);
  const mostScanned = spare === 0 ? MOST_SCANNED_0 : spare === 1 ? MOST_SCANNED_1 : MOST_SCANNED_2;
  return count > mostScanned && offsetOf(probe) < cutOf(load<usize>(probe, PLAN), 3);
}

/** The first base of the seed that the probe's places have not been compared with. */
function offsetOf(probe: usize): u32 {
  return cutOf(load<usize>(probe, PLAN), load<u8>(probe, PIECE)) + load<u8>(probe, DEPTH);
}

/** Lists the lines of memory that the first probes' places lie in, fetches them, and scans. Gives the next probe. */
function scanSome(list: usize, listEnd: usize): usize {
  const firstPlace = places;
  const size = placeSize;
  const lines = windows;
  let linesEnd = lines;
  let end = list;
  for (; end < listEnd && linesEnd < lines + 4 * LINES_AT_ONCE; end += 4) {
    const first = (firstPlace + size * load<u32>(load<usize>(end), FIRST)) & ~63;
    const count = min(WARMED_LINES, (firstPlace + size * load<u32>(load<usize>(end), END) - first + 63) >> 6);
    let eight = i32x4.add(i32x4.splat(i32(first)), i32x4(0, 64, 128, 192));
    for (let to = linesEnd; to < linesEnd + 4 * count; to += 32, eight = i32x4.add(eight, i32x4.splat(512))) {
      v128.store(to, eight);
      v128.store(to, i32x4.add(eight, i32x4.splat(256)), 16);
    }
    linesEnd += 4 * count;
  }
  v128.store(linesEnd, i32x4.splat(0));
  let loaded: u32 = 0;
  for (let at = lines; at < linesEnd; at += 16)
    loaded ^=
      load<u32>(load<usize>(at)) ^
      load<u32>(load<usize>(at, 4)) ^
      load<u32>(load<usize>(at, 8)) ^
      load<u32>(load<usize>(at, 12));
  keepWarm(loaded);
  for (let at = list; at < end; at += 4) {
    const probe = load<usize>(at);
    const first = load<u32>(probe, FIRST);
    const count = load<u32>(probe, END) - first;
    scan(
      load<usize>(probe, PLAN),
      load<u8>(probe, PIECE),
      first,
      count,
      load<u8>(probe, DEPTH),
      load<u8>(probe, SPENT),
    );
  }
  return end;
}

/** Asks where the next bases match, if they have to; otherwise where each of the four bases starts. */
function addBisections(probe: usize, at: usize): usize {
  const plan = load<usize>(probe, PLAN);
  const offset = offsetOf(probe);
  const known = load<u8>(probe, DEPTH) - keyLength;
  const sorted = known < FIRST_SORTED ? FIRST_SORTED : FIRST_SORTED + THEN_SORTED;
  const exact =
    exactEnd(plan, load<u8>(probe, PIECE), offset, load<u8>(probe, SPENT), offset + sorted - known) - offset;
  store<u8>(probe, u8(exact), EXACT);
  const mask = (from(known) ^ from(known + max(1, exact))) >> 1;
  const unit = mask & -mask;
  let sought = exact > 0 ? ((load<u64>(plan, BASES) << (2 * offset)) >> (2 * known + 1)) & mask : unit;
  for (let left = exact > 0 ? 2 : 3; left > 0; left--, sought += unit, at += BISECTION_SIZE) {
    store<u32>(at, load<u32>(probe, FIRST), FIRST);
    store<u32>(at, load<u32>(probe, END) - load<u32>(probe, FIRST), COUNT);
    store<u64>(at, mask, SOUGHT_MASK);
    store<u64>(at, sought, SOUGHT);
  }
  return at;
}

/** Halves all ranges in step, until each `FIRST` is the answer. */
function bisectAll(end: usize): void {
  const list = addresses;
  const firstPlace = places;
  const size = placeSize;
  const shift = u64(2 * basesBefore);
  const outOfSight = from(basesAfter) >> 1;
  let listEnd = list;
  let masks: u64 = 0;
  for (let at = bisections; at < end; at += BISECTION_SIZE, listEnd += 4) {
    store<usize>(listEnd, at);
    masks |= load<u64>(at, SOUGHT_MASK);
  }
  const hasDeep = (masks & outOfSight) !== 0;
  while (listEnd > list) {
    // A loop this short has many more loads under way at once than the next one would.
    let loaded: u32 = 0;
    for (let at = list; at < listEnd; at += 4) {
      const middle = load<u32>(load<usize>(at), FIRST) + ((load<u32>(load<usize>(at), COUNT) - 1) >> 1);
      loaded ^= load<u32>(firstPlace + size * middle, 6);
    }
    keepWarm(loaded);
    let window = hasDeep ? fetchDeepBases(list, listEnd) : windows;
    let kept = list;
    for (let at = list; at < listEnd; at += 4) {
      const bisection = load<usize>(at);
      const first = load<u32>(bisection, FIRST);
      const count = load<u32>(bisection, COUNT);
      const mask = load<u64>(bisection, SOUGHT_MASK);
      const place = firstPlace + size * (first + ((count - 1) >> 1));
      const isDeep = (mask & outOfSight) !== 0;
      const bases = select<u64>(load<u64>(window), load<u64>(place + size - 8) << shift, isDeep);
      window += usize(isDeep) << 3;
      const isBelow = u32(((bases >> 1) & mask) < load<u64>(bisection, SOUGHT));
      store<u32>(bisection, first + (-isBelow & ((count + 1) >> 1)), FIRST);
      // The same either way, so that nothing here waits for the place to arrive.
      store<u32>(bisection, count >> 1, COUNT);
      store<usize>(kept, bisection);
      kept += usize(count > 1) << 2;
    }
    listEnd = kept;
  }
}

/** For the bisections that look beyond a place's context, in their order. Gives the address of the first. */
function fetchDeepBases(list: usize, listEnd: usize): usize {
  const outOfSight = from(basesAfter) >> 1;
  let end = windows;
  for (let at = list; at < listEnd; at += 4) {
    const bisection = load<usize>(at);
    const middle = load<u32>(bisection, FIRST) + ((load<u32>(bisection, COUNT) - 1) >> 1);
    store<u32>(end, positionOf(places + placeSize * middle) + keyLength);
    end += usize((load<u64>(bisection, SOUGHT_MASK) & outOfSight) !== 0) << 3;
  }
  if (end > windows) fetchWindows(windows, windows + WINDOWS_BYTES, (end - windows) >> 3);
  return windows + WINDOWS_BYTES;
}

/** Takes a probe's answers from the bisections at this address, and gives the address after them. */
function addParts(probe: usize, at: usize): usize {
  const exact = u32(load<u8>(probe, EXACT));
  if (exact > 0) {
    addPart(probe, load<u32>(at, FIRST), load<u32>(at + BISECTION_SIZE, FIRST), exact, 0);
    return at + 2 * BISECTION_SIZE;
  }
  const plan = load<usize>(probe, PLAN);
  const shift = 62 - 2 * offsetOf(probe);
  const own = u32(load<u64>(plan, BASES) >> shift) & 3;
  const isCalled = u32(load<u64>(plan, MASK) >> shift) & 1;
  let first = load<u32>(probe, FIRST);
  for (let base: u32 = 0; base < 4; base++) {
    const end = base < 3 ? load<u32>(at + BISECTION_SIZE * base, FIRST) : load<u32>(probe, END);
    addPart(probe, first, end, 1, u32(base !== own) & isCalled);
    first = end;
  }
  return at + 3 * BISECTION_SIZE;
}

function addPart(probe: usize, first: u32, end: u32, bases: u32, mismatches: u32): void {
  const part = probesEnd;
  store<u32>(part, first, FIRST);
  store<u32>(part, end, END);
  store<usize>(part, load<usize>(probe, PLAN), PLAN);
  store<u32>(part, load<u32>(probe, PIECE) + (mismatches << 8) + (bases << 16), PIECE);
  probesEnd = part + PROBE_SIZE * usize(first < end);
}
