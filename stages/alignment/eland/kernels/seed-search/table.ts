// AssemblyScript. The seed table that is being searched, as `formats/genome/seed-table.ts` describes it.
// Bases come 32 to a number, the first at the top. A mask has the low bit of each called base.

export const LOW_BITS: u64 = 0x5555555555555555;
export const FIRST_SORTED: u32 = 12;
export const THEN_SORTED: u32 = 15;
export const FILTER_FREE: u32 = 3;
export const FILTER_AFTER: u32 = 6;
const BLOCK_BITS: u32 = 12;

export let keyLength: u32, step: u32, placeSize: usize, basesBefore: u32, basesAfter: u32;
/** Of this part of the table. `places` is where place 0 would lie, modulo 2^32. */
export let firstKey: u32, endKey: u32, offsets: usize, places: usize, filter: usize, filterCells: u32;
let positionMask: u32, ownedBases: u32, runs: usize, wholeBlocks: usize;
export let warmth: u32;

/** Stores the genome's 32 bases from each of so many positions. Both lists have an item every 8 bytes. */
export declare function fetchWindows(positions: usize, windows: usize, count: usize): void;

export function setTable(
  keyBases: u32,
  stepBases: u32,
  placeBytes: usize,
  before: u32,
  after: u32,
  mask: u32,
  owned: u32,
  keysFrom: u32,
  keysTo: u32,
  cells: u32,
  filterAt: usize,
  offsetsAt: usize,
  placesAt: usize,
  runsAt: usize,
  wholeBlocksAt: usize,
): void {
  keyLength = keyBases;
  step = stepBases;
  placeSize = placeBytes;
  basesBefore = before;
  basesAfter = after;
  positionMask = mask;
  ownedBases = owned;
  firstKey = keysFrom;
  endKey = keysTo;
  filterCells = cells;
  filter = filterAt;
  offsets = offsetsAt;
  places = placesAt;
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

/** Positions are modulo 2^32, so those just before the table's start are the largest. */
export function positionOf(place: usize): u32 {
  return step * (load<u32>(place) & positionMask);
}

/** As a place's last eight bytes have them: the bases before a key that starts at this offset, and those after it. */
export function contextOf(bases: u64, start: u32): u64 {
  const before = ((bases >> 1) >> (63 - 2 * start)) << (64 - 2 * basesBefore);
  const after = start + keyLength < 32 ? (bases << (2 * (start + keyLength))) >> (2 * basesBefore) : 0;
  return (before | after) & ~from(basesBefore + basesAfter);
}

/** Whether a seed can start here as far as is quickly told. If not, `canStart` has to say. */
export function isInWholeBlock(start: u32): bool {
  return load<bool>(wholeBlocks + ((start + (1 << BLOCK_BITS)) >> BLOCK_BITS));
}

/** Whether these bases are this table's, all valid, and all in one entry. */
export function canStart(start: u32, length: u32): bool {
  let run = runs + 4;
  for (let left = load<u32>(runs); left > 1; left -= left >> 1) {
    const middle = run + 8 * (left >> 1);
    run = select<usize>(middle, run, load<u32>(middle) <= start);
  }
  return start < ownedBases && load<u32>(run) <= start && start + length <= load<u32>(run, 4);
}
