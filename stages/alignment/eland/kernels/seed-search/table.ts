// AssemblyScript. The seed table that is being searched, as `formats/genome/seed-table.ts` describes it.
// Bases come 32 to a number, the first at the top. A mask has the low bit of each called base.

export const LOW_BITS: u64 = 0x5555555555555555;
export const FIRST_SORTED: u32 = 12;
export const THEN_SORTED: u32 = 15;
const BLOCK_BITS: u32 = 12;

export let keyLength: u32, step: u32, placeSize: usize, basesBefore: u32, basesAfter: u32;
export let offsets: usize, places: usize, words: usize;
let ownedBases: u32, runs: usize, wholeBlocks: usize;
export let warmth: u32;

export function setTable(
  keyBases: u32,
  stepBases: u32,
  placeBytes: usize,
  before: u32,
  after: u32,
  owned: u32,
  offsetsAt: usize,
  placesAt: usize,
  wordsAt: usize,
  runsAt: usize,
  wholeBlocksAt: usize,
): void {
  keyLength = keyBases;
  step = stepBases;
  placeSize = placeBytes;
  basesBefore = before;
  basesAfter = after;
  ownedBases = owned;
  offsets = offsetsAt;
  places = placesAt;
  words = wordsAt;
  runs = runsAt;
  wholeBlocks = wholeBlocksAt;
}

/** Keeps the loads that only warm the cache from being optimised away. */
export function keepWarm(loaded: u32): void {
  warmth ^= loaded;
}

export function differences(a: u64, b: u64, mask: u64): u64 {
  return ((a ^ b) | ((a ^ b) >> 1)) & mask;
}

/** The bits of the bases from this offset on. */
export function from(offset: u32): u64 {
  return (u64(-1) >> offset) >> offset;
}

export function positionOf(place: usize): i32 {
  return step * (load<u32>(place) & 0xfffffff);
}

export function windowAt(position: i32): u64 {
  const word = words + 4 * (position >> 4);
  const shift = u64(2 * (position & 15));
  return (rotl<u64>(load<u64>(word), 32) << shift) | ((u64(load<u32>(word, 8)) << shift) >> 32);
}

/** As a place's last eight bytes have them: the bases before a key that starts at this offset, and those after it. */
export function contextOf(bases: u64, start: u32): u64 {
  const before = ((bases >> 1) >> (63 - 2 * start)) << (64 - 2 * basesBefore);
  const after = start + keyLength < 32 ? (bases << (2 * (start + keyLength))) >> (2 * basesBefore) : 0;
  return (before | after) & ~from(basesBefore + basesAfter);
}

/** Whether a seed can start here as far as is quickly told. If not, `canStart` has to say. */
export function isInWholeBlock(start: i32): bool {
  return load<bool>(wholeBlocks + (start >> BLOCK_BITS));
}

/** Whether these bases are this table's, all valid, and all in one entry. */
export function canStart(start: i32, length: i32): bool {
  let run = runs + 4;
  for (let left = load<u32>(runs); left > 1; left -= left >> 1) {
    const middle = run + 8 * (left >> 1);
    run = select<usize>(middle, run, load<i32>(middle) <= start);
  }
  return u32(start) < ownedBases && load<i32>(run) <= start && start + length <= load<i32>(run, 4);
}
