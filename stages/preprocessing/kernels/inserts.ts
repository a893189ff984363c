// AssemblyScript. `insert-finder.ts` lays out the memory, and `cutter.ts` states the cuts plainly.
// Loads may reach 48 bytes past a read, and stores 16 past a key.

const TAB: u8 = 9;
const NEWLINE: u8 = 10;
const MATCH_REWARD: usize = 10;
const LEAST_SCORE: u8 = 40;
const MOST_READ_BASES: usize = 10000;
const TABLE_SIZE: usize = 10240;
const LEAST_PART_OF_TAIL: usize = 4;

let adaptor: usize, adaptorLength: usize, mostNs: usize, mostKept: usize;
/** For reads of `tabledLength`: what a mismatch loses at each position, and then the best score at each offset. */
let tables: usize, tabledLength: usize;
let stop: usize;
let cut5: usize, cut3: usize, polyA: usize, polyG: usize;

/** `adaptorAt` has each base 16 times over. */
export function configure(adaptorAt: usize, bases: usize, ns: usize, kept: usize, tablesAt: usize): void {
  adaptor = adaptorAt;
  adaptorLength = bases;
  mostNs = ns;
  mostKept = kept;
  tables = tablesAt;
  tabledLength = -1;
}

export function configureCuts(before: usize, after: usize, leastAs: usize, leastGs: usize): void {
  cut5 = before;
  cut3 = after;
  polyA = leastAs;
  polyG = leastGs;
}

/** Where the first record that was not split starts. */
export function stoppedAt(): usize {
  return stop;
}

/**
 * Notes the start and length of the bases of each plain four-line record, and gives how many there are. It stops at
 * one that is incomplete or in any way unusual. 16 zero bytes must follow the text.
 */
export function splitFastq(start: usize, end: usize, spans: usize): usize {
  let count: usize = 0;
  for (stop = start; load<u8>(stop) === 64; count++) {
    const nameEnd = endOfName(stop);
    if (load<u8>(nameEnd) !== NEWLINE) break;
    const bases = nameEnd + 1;
    const length = endOfBases(bases) - bases;
    if (load<u16>(bases + length) !== 0x2b0a || length === 0 || length > MOST_READ_BASES) break;
    const plusEnd = load<u8>(bases + length, 2) === NEWLINE ? bases + length + 2 : endOfName(bases + length + 2);
    const last = plusEnd + 1 + length;
    if (last >= end || load<u8>(plusEnd) !== NEWLINE || endOfQualities(plusEnd + 1) !== last) break;
    if (load<u8>(last) !== NEWLINE) break;
    store<usize>(spans + 8 * count, bases);
    store<usize>(spans + 8 * count, length, 4);
    stop = last + 1;
  }
  return count;
}

/** The same for the lines of a `_seq.txt`: four whole numbers and the bases, with tabs between them. */
export function splitSeq(start: usize, spans: usize): usize {
  let count: usize = 0;
  for (stop = start; ; count++) {
    let bases = stop;
    for (let field = 0; field < 4; field++) {
      if (field > 1 && load<u8>(bases) === 45) bases++;
      const first = bases;
      while (u32(load<u8>(bases)) - 48 < 10) bases++;
      if (bases === first || bases - first > 9 || load<u8>(bases++) !== TAB) return count;
    }
    const length = endOfBases(bases) - bases;
    if (load<u8>(bases + length) !== NEWLINE || length === 0 || length > MOST_READ_BASES) break;
    store<usize>(spans + 8 * count, bases);
    store<usize>(spans + 8 * count, length, 4);
    stop = bases + length + 1;
  }
  return count;
}

/** A bar ends it too, since it may start a count; and so does `:Y:`, which may say that the read failed the filter. */
function endOfName(at: usize): usize {
  const colon = i8x16.splat(58);
  while (true) {
    const text = v128.load(at);
    const isFlag = v128.and(
      v128.and(i8x16.eq(v128.load(at - 1), colon), i8x16.eq(text, i8x16.splat(89))),
      i8x16.eq(v128.load(at, 1), colon),
    );
    const isMark = v128.or(i8x16.le_u(text, i8x16.splat(NEWLINE)), i8x16.eq(text, i8x16.splat(124)));
    const ends = i8x16.bitmask(v128.or(isFlag, isMark));
    if (ends !== 0) return at + ctz(ends);
    at += 16;
  }
}

function endOfBases(at: usize): usize {
  // Each of A, C, G, T and N is at the place that its low four bits give.
  const letters = i8x16(-1, 65, -1, 67, 84, -1, -1, 71, -1, -1, -1, -1, -1, -1, 78, -1);
  while (true) {
    const text = v128.load(at);
    const ends = i8x16.bitmask(v128.or(text, i8x16.ne(text, i8x16.swizzle(letters, v128.and(text, i8x16.splat(15))))));
    if (ends === 0) at += 16;
    else if (load<u8>((at += ctz(ends))) === 46) store<u8>(at, 78);
    else return at;
  }
}

function endOfQualities(at: usize): usize {
  while (true) {
    const ends = i8x16.bitmask(i8x16.lt_s(i8x16.add(v128.load(at), i8x16.splat(1)), i8x16.splat(34)));
    if (ends !== 0) return at + ctz(ends);
    at += 16;
  }
}

/** Writes a key for each span, and gives where the last ends. */
export function findInserts(spans: usize, count: usize, keys: usize): usize {
  for (let span = spans; span < spans + 8 * count; span += 8) {
    let start = load<usize>(span);
    let length = load<usize>(span, 4);
    if (hasNRun(start, length)) {
      store<i32>(keys, -1);
      keys += 4;
      continue;
    }
    start += min(cut5, length);
    length -= min(cut5, length);
    let found = adaptorLength === 0 ? length : findAdaptor(start, length);
    if (polyG > 0) found = findTail(start, found, 71, polyG, polyG);
    if (polyA > 0) found = findTail(start, found, 65, polyA, found < length ? 1 : LEAST_PART_OF_TAIL);
    const isEndKnown = found < length || (adaptorLength | polyA | polyG) === 0;
    const kept = min(isEndKnown ? found - min(cut3, found) : found, mostKept);
    store<usize>(keys, 2 * kept + usize(found < length));
    for (let at: usize = 0; at < kept; at += 16) {
      const isKept = i8x16.lt_u(
        i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
        i8x16.splat(i8(min<usize>(kept - at, 16))),
      );
      const bases = v128.and(v128.and(v128.load(start + at), i8x16.splat(15)), isKept);
      const pairs = v128.and(v128.or(bases, i16x8.shr_u(bases, 4)), i16x8.splat(255));
      v128.store(keys + (at >> 1), i8x16.narrow_i16x8_u(pairs, pairs), 4);
    }
    keys += 4 + 4 * ((kept + 7) >> 3);
  }
  return keys;
}

function findTail(start: usize, length: usize, base: u8, least: usize, leastAtEnd: usize): usize {
  let run: usize = 0;
  let earlier: usize = 0;
  for (let at: usize = 0; at < length; at++) {
    if (load<u8>(start + at) !== base) {
      earlier = run >= LEAST_PART_OF_TAIL ? run : 0;
      run = 0;
    } else if (++run + earlier >= (at + 1 === length ? min(least, leastAtEnd) : least))
      return at + 1 - run - (earlier > 0 ? earlier + 1 : 0);
  }
  return length;
}

function hasNRun(start: usize, length: usize): bool {
  let at: usize = 0;
  while (at < length && !v128.any_true(i8x16.eq(v128.load(start + at), i8x16.splat(78)))) at += 16;
  for (let run: usize = 0; at < length; at++) {
    run = load<u8>(start + at) === 78 ? run + 1 : 0;
    if (run > mostNs) return true;
  }
  return false;
}

/** Scores 16 offsets at once. Gives the read's length if there is no adaptor. */
function findAdaptor(start: usize, length: usize): usize {
  if (length !== tabledLength) fillTables(length);
  const losses = tables;
  const bases = adaptor;
  const compared = adaptorLength;
  let found = length;
  let best = LEAST_SCORE - 1;
  for (let offset: usize = 0; offset + 4 <= length; offset += 16) {
    // No later offset can score more than a perfect match at this one.
    if (best >= load<u8>(losses + offset, TABLE_SIZE)) break;
    let lost = i8x16.splat(0);
    for (let index: usize = 0, overlap = min(compared, length - offset); index < overlap; index++) {
      if (load<u8>(bases + 16 * index) === 78) continue;
      const isMatch = i8x16.eq(v128.load(start + offset + index), v128.load(bases + 16 * index));
      lost = i8x16.add_sat_u(lost, v128.andnot(v128.load(losses + offset + index), isMatch));
    }
    const scores = i8x16.sub_sat_u(v128.load(losses + offset, TABLE_SIZE), lost);
    v128.store(losses, scores, 2 * TABLE_SIZE);
    for (let lanes = i8x16.bitmask(i8x16.gt_u(scores, i8x16.splat(best))); lanes !== 0; lanes &= lanes - 1) {
      const score = load<u8>(losses + ctz(lanes), 2 * TABLE_SIZE);
      if (score > best) found = offset + ctz(lanes);
      best = max(best, score);
    }
  }
  return found;
}

function fillTables(length: usize): void {
  let best: usize = 0;
  for (let overlap: usize = 0; overlap < length; overlap++) {
    const at = length - 1 - overlap;
    if (overlap < adaptorLength && load<u8>(adaptor + 16 * overlap) !== 78) best += MATCH_REWARD;
    store<u8>(tables + at, u8(MATCH_REWARD + 30 - (at * 20) / max<usize>(1, length - 1)));
    store<u8>(tables + at, u8(best), TABLE_SIZE);
  }
  v128.store(tables + length, i8x16.splat(0));
  v128.store(tables + length, i8x16.splat(0), TABLE_SIZE);
  tabledLength = length;
}
