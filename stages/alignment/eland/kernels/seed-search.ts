// AssemblyScript. `plain-seed-search.ts` states the same search plainly, and `seed-search.ts` lays out the memory.
// Cache misses set the pace, so each step runs over many probes at once and their misses overlap.
// A seed is 32 bases in 64 bits, the first at the top. Its mask has the low bit of each called base.

const LOW_BITS: u64 = 0x5555555555555555;
const MOST_COUNTED: u32 = 255;
const CANDIDATES_AT_ONCE: usize = 128;
const PLACE_SIZE: usize = 12;

// A probe. FIRST and END are keys at first, then addresses of places.
const CONTEXT: usize = 0;
const CONTEXT_MASK: usize = 8;
const FIRST: usize = 16;
const END: usize = 20;
const SEED: usize = 24;
const PART: usize = 26;
/** Three starts and the end of the called bases, a byte each. */
const PARTS: usize = 28;
const PROBE_SIZE: usize = 32;

let keyLength: u32, ownedBases: u32, runCount: u32, mostListed: u32;
let offsets: usize, places: usize, words: usize, runs: usize;
let seeds: usize, lengths: usize, counts: usize, probes: usize, candidates: usize, listed: usize;
let probesEnd: usize, candidatesEnd: usize, listedEnd: usize;
/** Keeps the loads that only warm the cache from being optimised away. */
export let warmth: u32;

export function setTable(
  key: u32,
  owned: u32,
  offsetsAt: usize,
  placesAt: usize,
  wordsAt: usize,
  runsAt: usize,
  runTotal: u32,
): void {
  keyLength = key;
  ownedBases = owned;
  offsets = offsetsAt;
  places = placesAt;
  words = wordsAt;
  runs = runsAt;
  runCount = runTotal;
}

export function setScratch(
  seedsAt: usize,
  lengthsAt: usize,
  countsAt: usize,
  probesAt: usize,
  candidatesAt: usize,
  listedAt: usize,
): void {
  seeds = seedsAt;
  lengths = lengthsAt;
  counts = countsAt;
  probes = probesAt;
  candidates = candidatesAt;
  listed = listedAt;
}

/** A read of length 0 is skipped. Gives how many hits were listed, each as a position and 4 * seed + mismatches. */
export function search(reads: u32, most: u32): usize {
  mostListed = most;
  probesEnd = probes;
  candidatesEnd = candidates;
  listedEnd = listed;
  for (let read: u32 = 0; read < reads; read++) {
    if (load<u8>(lengths + read) === 0) continue;
    const isPalindrome = basesOf(2 * read) === basesOf(2 * read + 1) && maskOf(2 * read) === maskOf(2 * read + 1);
    // Part by part, since counts that fill up early spare the later parts.
    for (let part: u32 = 0; part < 3; part++) {
      addProbes(2 * read, part);
      if (!isPalindrome) addProbes(2 * read + 1, part);
    }
  }
  findPlaces();
  for (let probe = probes; probe < probesEnd; probe += PROBE_SIZE) scan(probe);
  verify();
  return (listedEnd - listed) >> 3;
}

function basesOf(seed: u32): u64 {
  return rotl<u64>(load<u64>(seeds + 16 * seed), 32);
}

function maskOf(seed: u32): u64 {
  return rotl<u64>(load<u64>(seeds + 16 * seed, 8), 32);
}

function differences(a: u64, b: u64, mask: u64): u64 {
  return ((a ^ b) | ((a ^ b) >> 1)) & mask;
}

/** As a place has it: the 16 bases before the key in the low half, and the 16 after it in the high half. */
function contextOf(bases: u64, start: u32): u64 {
  const before = ((bases >> 1) >> (63 - 2 * start)) & 0xffffffff;
  const after = start + keyLength < 32 ? bases << (2 * (start + keyLength)) : 0;
  return (after & 0xffffffff00000000) | before;
}

function partStart(parts: u32, part: u32): u32 {
  return (parts >> (8 * part)) & 255;
}

/** The bits of a part's key, moved to the bottom. */
function keyOf(bases: u64, parts: u32, part: u32): u32 {
  const start = partStart(parts, part);
  return u32((bases << (2 * start)) >> (64 - 2 * min(keyLength, partStart(parts, part + 1) - start)));
}

function addProbes(seed: u32, part: u32): void {
  const bases = basesOf(seed);
  const mask = maskOf(seed);
  const first = u32(clz(mask)) >> 1;
  const end = 32 - (u32(ctz(mask)) >> 1);
  const second = first + (end - first + 2) / 3;
  const parts = first | (second << 8) | ((second + ((end - second + 1) >> 1)) << 16) | (end << 24);
  const start = partStart(parts, part);
  const unused = 2 * (keyLength - min(keyLength, partStart(parts, part + 1) - start));
  const key = keyOf(bases, parts, part);
  // Goes through every setting of the Ns' bits.
  const free = 3 * keyOf(~mask & LOW_BITS, parts, part);
  let filling: u32 = 0;
  do {
    const probe = probesEnd;
    store<u64>(probe, contextOf(bases, start), CONTEXT);
    store<u64>(probe, contextOf(mask, start), CONTEXT_MASK);
    store<u32>(probe, (key | filling) << unused, FIRST);
    store<u32>(probe, ((key | filling) + 1) << unused, END);
    store<u16>(probe, u16(seed), SEED);
    store<u16>(probe, u16(part), PART);
    store<u32>(probe, parts, PARTS);
    probesEnd = probe + PROBE_SIZE;
    filling = (filling - free) & free;
  } while (filling !== 0);
}

function findPlaces(): void {
  const table = offsets;
  const firstPlace = places;
  const end = probesEnd;
  for (let probe = probes; probe < end; probe += PROBE_SIZE) {
    store<usize>(probe, firstPlace + PLACE_SIZE * load<u32>(table + 4 * load<u32>(probe, FIRST)), FIRST);
    store<usize>(probe, firstPlace + PLACE_SIZE * load<u32>(table + 4 * load<u32>(probe, END)), END);
  }
  let sum: u32 = 0;
  for (let probe = probes; probe < end; probe += PROBE_SIZE) {
    const first = load<usize>(probe, FIRST);
    sum ^= load<u32>(first) ^ load<u32>(min(first + 64, load<usize>(probe, END)));
  }
  warmth ^= sum;
}

/** The most mismatches that a further hit can have and still be counted; -1 if all counts are full. */
function openMismatches(seed: u32): i32 {
  const at = counts + 3 * (seed >> 1);
  return load<u8>(at, 2) < MOST_COUNTED ? 2 : load<u8>(at, 1) < MOST_COUNTED ? 1 : load<u8>(at) < MOST_COUNTED ? 0 : -1;
}

/** Keeps the places whose context allows a hit that belongs to this probe and would still be counted. */
function scan(probe: usize): void {
  const end = load<usize>(probe, END);
  const context = load<u64>(probe, CONTEXT);
  const mask = load<u64>(probe, CONTEXT_MASK);
  const part = u32(load<u16>(probe, PART));
  const parts = load<u32>(probe, PARTS);
  // Such a hit has a mismatch in each part before this one, and the context shows all of the nearest.
  const previous: u64 = part === 0 ? 0 : (u64(1) << (2 * (partStart(parts, part) - partStart(parts, part - 1)))) - 1;
  const leastPrevious: u64 = part === 0 ? 0 : 1;
  const previousSpan: u64 = part === 1 ? 1 : 0;
  for (let place = load<usize>(probe, FIRST); place < end;) {
    const open = openMismatches(load<u16>(probe, SEED));
    if (open < i32(part)) return;
    let next = candidatesEnd;
    // Without a branch, which in a repeat would be a coin toss. The list has room for this many more.
    for (const stop = min(end, place + PLACE_SIZE * CANDIDATES_AT_ONCE); place < stop; place += PLACE_SIZE) {
      const wrong = differences(load<u64>(place, 4), context, mask);
      store<u64>(next, (u64(probe) << 32) | load<u32>(place));
      next +=
        (usize(popcnt(wrong) <= u64(open)) & usize(popcnt(wrong & previous) - leastPrevious <= previousSpan)) << 3;
    }
    candidatesEnd = next;
    if (next - candidates >= 8 * CANDIDATES_AT_ONCE) verify();
  }
}

function verify(): void {
  const genome = words;
  const end = candidatesEnd;
  let sum: u32 = 0;
  for (let at = candidates; at < end; at += 8) sum ^= load<u32>(genome + 4 * (load<i32>(at) >> 4));
  warmth ^= sum;
  for (let at = candidates; at < end; at += 8) {
    const probe = load<usize>(at, 4);
    const seed = u32(load<u16>(probe, SEED));
    const part = u32(load<u16>(probe, PART));
    const parts = load<u32>(probe, PARTS);
    const position = load<i32>(at) - i32(partStart(parts, part));
    const word = genome + 4 * (position >> 4);
    const shift = u64(2 * (position & 15));
    const window = (rotl<u64>(load<u64>(word), 32) << shift) | ((u64(load<u32>(word, 8)) << shift) >> 32);
    const wrong = differences(window, basesOf(seed), maskOf(seed));
    const mismatches = u32(popcnt(wrong));
    if (mismatches > 2 || u32(position) >= ownedBases) continue;
    // A hit is counted at the first key that matches it.
    if ((part > 0 && keyOf(wrong, parts, 0) === 0) || (part > 1 && keyOf(wrong, parts, 1) === 0)) continue;
    const counter = counts + 3 * (seed >> 1) + mismatches;
    const count = u32(load<u8>(counter));
    if (count === MOST_COUNTED || !isUnbroken(position, load<u8>(lengths + (seed >> 1)))) continue;
    store<u8>(counter, u8(count + 1));
    if (count >= mostListed) continue;
    store<i32>(listedEnd, position);
    store<u32>(listedEnd, 4 * seed + mismatches, 4);
    listedEnd += 8;
  }
  candidatesEnd = candidates;
}

function isUnbroken(start: i32, length: i32): bool {
  let run = runs;
  for (let left = runCount; left > 1; left -= left >> 1) {
    const middle = run + 8 * (left >> 1);
    run = select<usize>(middle, run, load<i32>(middle) <= start);
  }
  return load<i32>(run) <= start && start + length <= load<i32>(run, 4);
}
