// AssemblyScript. Goes through a few places, and counts the hits among them. Where a place's context shows the whole
// seed, that decides; other places that pass become candidates, which are compared with the genome many at a time.
import { BASES, cutOf, MASK, SEED } from './plans';
import { basesAfter, basesBefore, canStart, contextOf, differences, from, isInWholeBlock } from './table';
import { fetchWindows, keyLength, places, placeSize, positionOf } from './table';

const MOST_COUNTED: u32 = 255;
const CANDIDATES_AT_ONCE: usize = 128;
const SIFTED_AT_ONCE: u32 = 32;

let lengths: usize, counts: usize, mostListed: u32;
let listed: usize, listedEnd: usize;
/** A candidate is a position, and its plan's address plus its piece. */
let candidates: usize, candidatesEnd: usize;
/** The genome's bases at each candidate lie so far after it. */
const TO_WINDOW: usize = 8 * (CANDIDATES_AT_ONCE + SIFTED_AT_ONCE);

/** Takes what it needs of the memory at `work`, and gives the address after that. */
export function startCounting(work: usize, lengthsAt: usize, countsAt: usize, listedAt: usize, most: u32): usize {
  lengths = lengthsAt;
  counts = countsAt;
  mostListed = most;
  listed = listedEnd = listedAt;
  candidates = candidatesEnd = work;
  return work + 2 * TO_WINDOW;
}

export function listedCount(): usize {
  return (listedEnd - listed) >> 3;
}

/** Bit n is set if the search from this piece finds hits with n mismatches, and those are still counted. */
export function openStrata(plan: usize, piece: u32): u32 {
  const three = load<u32>(counts + 3 * (load<u32>(plan, SEED) >> 1));
  return ~i8x16.bitmask(i8x16.eq(i32x4.splat(three), i8x16.splat(-1))) & (7 << (2 - piece)) & 7;
}

/** The places share `depth` bases with the seed from the piece's start on, but for `spent` mismatches. */
export function scan(plan: usize, piece: u32, first: u32, count: u32, depth: u32, spent: u32): void {
  const start = cutOf(plan, piece);
  const context = contextOf(load<u64>(plan, BASES), start);
  const compared = from(basesBefore) ^ from(basesBefore + min(basesAfter, depth - keyLength));
  const mask = contextOf(load<u64>(plan, MASK), start) & ~compared;
  const afterMask = mask & from(basesBefore);
  const seesEnd = start + max(depth, keyLength + basesAfter) >= cutOf(plan, 3);
  const seesAll = seesEnd & (start <= basesBefore) & (start + depth >= cutOf(plan, 2));
  // Bit n of `inAfter` and `inAll` is set if n mismatches there are of interest. Bases out of sight may have more.
  const spare = 2 - piece - spent;
  const inAfter = (2 << spare) - (1 << (spare * u32(seesEnd)));
  // The first piece's search allows only one mismatch in the middle piece.
  const middleMask = afterMask & contextOf(~from(cutOf(plan, 2)), start);
  const size = placeSize;
  for (let at = places + size * (first + 1) - 8; count > 0; at += size * SIFTED_AT_ONCE) {
    const open = openStrata(plan, piece);
    const inAll = (seesAll ? open : open | (open >> 1) | (open >> 2)) >> spent;
    if (inAll === 0 || (mask === 0 && (inAll & inAfter & 1) === 0)) return;
    const some = min(count, SIFTED_AT_ONCE);
    count -= some;
    for (let passed = inline.always(sift(at, some, context, mask, inAll)); passed !== 0; passed &= passed - 1) {
      const found = at + size * ctz(passed);
      const wrong = differences(load<u64>(found), context, mask);
      if (((inAll >> u32(popcnt(wrong))) & (inAfter >> u32(popcnt(wrong & afterMask))) & 1) === 0) continue;
      if (u32(popcnt(wrong & middleMask)) > 1 - min<u32>(1, spent)) continue;
      const position = positionOf(found + 8 - size) - start;
      if (seesAll) inline.always(countHit(position, load<u32>(plan, SEED), spent + u32(popcnt(wrong))));
      else {
        store<u64>(candidatesEnd, (u64(plan + piece) << 32) | position);
        candidatesEnd += 8;
      }
    }
    if (candidatesEnd - candidates >= 8 * CANDIDATES_AT_ONCE) verify();
  }
}

/** A bit for each context that has no more mismatches than the highest bit of `allowed` says. Takes four at a time. */
function sift(at: usize, count: u32, context: u64, mask: u64, allowed: u32): u32 {
  const size = placeSize;
  const lowBases = i32x4.splat(i32(context));
  const highBases = i32x4.splat(i32(context >> 32));
  const lowMask = i32x4.splat(i32(mask));
  const highMask = i32x4.splat(i32(mask >> 32) << 1);
  const once = i32x4.splat(i32(allowed >= 2));
  const twice = i32x4.splat(i32(allowed >= 4));
  let passed: u32 = 0;
  for (let index: u32 = 0; index < count; index += 4, at += 4 * size) {
    const left = v128.load64_lane(at + size, v128.load64_zero(at), 1);
    const right = v128.load64_lane(at + 3 * size, v128.load64_zero(at + 2 * size), 1);
    const low = v128.xor(i32x4.shuffle(left, right, 0, 2, 4, 6), lowBases);
    const high = v128.xor(i32x4.shuffle(left, right, 1, 3, 5, 7), highBases);
    // The low half's mismatches go to the even bits, and the high half's to the odd ones.
    const evens = v128.and(v128.or(low, i32x4.shr_u(low, 1)), lowMask);
    let wrong = v128.or(evens, v128.and(v128.or(high, i32x4.shl(high, 1)), highMask));
    // Taking 1 away clears the lowest bit.
    wrong = v128.and(wrong, i32x4.sub(wrong, once));
    wrong = v128.and(wrong, i32x4.sub(wrong, twice));
    passed |= i32x4.bitmask(i32x4.eq(wrong, i32x4.splat(0))) << index;
  }
  return passed & (u32(-1) >> (32 - count));
}

export function verify(): void {
  const end = candidatesEnd;
  fetchWindows(candidates, candidates + TO_WINDOW, (end - candidates) >> 3);
  for (let at = candidates; at < end; at += 8) {
    const plan = load<usize>(at, 4) & ~3;
    const wrong = differences(load<u64>(at, TO_WINDOW), load<u64>(plan, BASES), load<u64>(plan, MASK));
    const mismatches = u32(popcnt(wrong));
    if (mismatches > 2) continue;
    const owner: u32 = wrong << (2 * cutOf(plan, 2)) === 0 ? 2 : u32(popcnt(wrong << (2 * cutOf(plan, 1))) === 1);
    if (owner === (load<u32>(at, 4) & 3)) inline.always(countHit(load<u32>(at), load<u32>(plan, SEED), mismatches));
  }
  candidatesEnd = candidates;
}

function countHit(position: u32, seed: u32, mismatches: u32): void {
  if (!isInWholeBlock(position) && !canStart(position, load<u8>(lengths + (seed >> 1)))) return;
  const counter = counts + 3 * (seed >> 1) + mismatches;
  const count = u32(load<u8>(counter));
  store<u8>(counter, u8(count + u32(count < MOST_COUNTED)));
  if (count >= mostListed) return;
  store<u32>(listedEnd, position);
  store<u32>(listedEnd, 4 * seed + mismatches, 4);
  listedEnd += 8;
}
