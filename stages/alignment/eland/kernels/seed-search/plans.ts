// AssemblyScript. Where to cut a seed. The first two pieces together are the lead. A short lead has many keys to try,
// and a long one leaves a short last piece, which has many places. Costs are counted in places scanned.
import { basesBefore, FILTER_AFTER, filterCells, from, keepWarm, keyLength, LOW_BITS, offsets, step } from './table';

// A plan is for one strand of a read, and for those hits whose first place is at one offset of it.
export const BASES: usize = 0;
export const MASK: usize = 8;
export const SEED: usize = 16;
/** Where the three pieces start and the last one ends, a byte each. */
const CUTS: usize = 20;
export const PLAN_SIZE: usize = 24;

const LOOKUP_COST: f64 = 30;
/** What is left of a key's cost where the word filter can be asked. */
const UNFILTERED: f64 = 0.15;
/** What each key near a crowded one adds to that, by the root of its places. */
const CROWD_COST: f64 = 3;
/** A place whose context does not reach the seed's start needs a look at the genome. */
const VERIFYING_COST: f64 = 3;
/** A genome that has a sparse table is too large for the cache. */
const SPARSE_VERIFYING_COST: f64 = 20;
/** A last piece with no more places than this is left as it is. */
const CROWDED: u32 = 400;
/** In a repeat, about this share of a piece's places is left each time that it is lengthened. */
const SHARE_LEFT: f64 = 0.8;
/** From here on, the middle piece's places in a sparse table show the seed's end. In a dense one they always do. */
const SHORTEST_FIRST_PIECE: u32 = 8;

/** By a seed's length, its best lead in a genome without repeats, plus 1; 0 until that is worked out. */
let usualLeads: usize;
/** By a seed's length and a lead, three numbers that `leadCost` needs; 0 until they are worked out. */
let leadCosts: usize;
const LEAD_COSTS_BYTES: usize = 33 * 32 * 24;

export function startPlanning(work: usize): void {
  usualLeads = work;
  leadCosts = work + 64;
  for (let at = work; at < leadCosts + LEAD_COSTS_BYTES; at += 16) v128.store(at, i32x4.splat(0));
}

export function cutOf(plan: usize, piece: u32): u32 {
  return load<u8>(plan + piece, CUTS);
}

/** Up to where the bases from `offset` on must match in the search from this piece; at most up to `limit`. */
export function exactEnd(plan: usize, piece: u32, offset: u32, spent: u32, limit: u32): u32 {
  const uncalled = u32(clz(~load<u64>(plan, MASK) & LOW_BITS & from(offset))) >> 1;
  return max(offset, min(min(limit, uncalled), cutOf(plan, piece + spent + 1)));
}

/** Gives the address after them. */
export function addPlans(plan: usize, seed: u32, bits: usize): usize {
  const mask = rotl<u64>(load<u64>(bits, 8), 32);
  const first = u32(clz(mask)) >> 1;
  const end = 32 - (u32(ctz(mask)) >> 1);
  for (let start = first; start < first + step; start++, plan += PLAN_SIZE) {
    store<u64>(plan, rotl<u64>(load<u64>(bits), 32), BASES);
    store<u64>(plan, mask, MASK);
    store<u32>(plan, seed, SEED);
    store<u32>(plan, start | (end << 24), CUTS);
    const known = usualLeads + end - start;
    if (load<u8>(known) === 0) store<u8>(known, u8(usualLead(end - start) + 1));
    setLead(plan, load<u8>(known) - 1);
  }
  return plan;
}

function setLead(plan: usize, lead: u32): void {
  store<u8>(plan, u8(cutOf(plan, 0) + firstPieceOf(lead)), CUTS + 1);
  store<u8>(plan, u8(cutOf(plan, 0) + lead), CUTS + 2);
}

/** Pieces start at multiples of the step, since that is where the places are. */
function firstPieceOf(lead: u32): u32 {
  if (step === 1) return (lead + 1) >> 1;
  return min(lead, step * ((max((lead + 1) >> 1, SHORTEST_FIRST_PIECE) + step - 1) / step));
}

function expectedPlaces(bases: u32): f64 {
  return f64(load<u32>(offsets + (4 << (2 * keyLength)))) / f64(u64(1) << (2 * min(bases, 31)));
}

/** Of the searches from the first two pieces, given what crowding adds to each of their keys. */
function leadCost(lead: u32, length: u32, firstCrowd: f64, middleCrowd: f64): f64 {
  const known = leadCosts + 24 * (32 * length + lead);
  if (load<f64>(known) === 0) storeLeadCost(lead, length, known);
  return load<f64>(known) + load<f64>(known, 8) * firstCrowd + load<f64>(known, 16) * middleCrowd;
}

/** Without crowding; then how many keys the first and the middle piece have. */
function storeLeadCost(lead: u32, length: u32, at: usize): void {
  const first = firstPieceOf(lead);
  const middleKey = min(keyLength, length - first);
  const middleKeys = f64(first + middleKey - min(first + middleKey, lead)) * 3 + 1;
  const firstKey = min(keyLength, length);
  const inMiddle = f64(min(firstKey, lead) - min(firstKey, first));
  const inLast = f64(firstKey - min(firstKey, lead));
  const firstKeys = (inMiddle * 3 + 1) * (inLast * 3 + 1) + inLast * (inLast - 1) * 4.5;
  const reach = keyLength + FILTER_AFTER;
  const middleShare = filterCells > 0 && first + reach <= length ? UNFILTERED : 1;
  const firstShare = filterCells > 0 && reach <= (inLast > 0 ? length : lead) ? UNFILTERED : 1;
  store<f64>(at, keysCost(middleKeys, middleShare, middleKey) + keysCost(firstKeys, firstShare, firstKey));
  store<f64>(at, firstKeys, 8);
  store<f64>(at, middleKeys, 16);
}

function keysCost(keys: f64, unfiltered: f64, bases: u32): f64 {
  return (1 + (keys - 1) * unfiltered) * (LOOKUP_COST + expectedPlaces(bases));
}

function usualLead(length: u32): u32 {
  let best: u32 = 0;
  let leastCost = Infinity;
  for (let lead: u32 = 0; lead < length; lead += step) {
    const cost = leadCost(lead, length, 0, 0) + expectedPlaces(length - lead);
    if (cost >= leastCost) continue;
    leastCost = cost;
    best = lead;
  }
  return best;
}

function offsetsAt(plan: usize, offset: u32): usize {
  return offsets + 4 * u32((load<u64>(plan, BASES) << (2 * offset)) >> (64 - 2 * keyLength));
}

/** The places of the key at this offset, or of as much of it as the seed has. An N counts as an A. */
function placesAt(plan: usize, offset: u32): u32 {
  const missing = keyLength - min(keyLength, cutOf(plan, 3) - offset);
  const at = offsetsAt(plan, offset);
  return load<u32>(at + (4 << (2 * missing))) - load<u32>(at);
}

export function lengthenLastPieces(first: usize, end: usize): void {
  let loaded: u32 = 0;
  for (let plan = first; plan < end; plan += PLAN_SIZE) loaded ^= load<u32>(offsetsAt(plan, cutOf(plan, 2)));
  keepWarm(loaded);
  for (let plan = first; plan < end; plan += PLAN_SIZE)
    if (placesAt(plan, cutOf(plan, 2)) > CROWDED) lengthenLastPiece(plan);
}

/** In a repeat the last piece has many places. It is made longer while that saves more than the shorter lead costs. */
function lengthenLastPiece(plan: usize): void {
  const start = cutOf(plan, 0);
  const length = cutOf(plan, 3) - start;
  const stride = step === 1 ? 2 : step;
  let best = cutOf(plan, 2) - start;
  let loaded: u32 = 0;
  for (let lead: u32 = 0; lead < best; lead += stride) loaded ^= load<u32>(offsetsAt(plan, start + lead));
  keepWarm(loaded);
  const firstCrowd = CROWD_COST * sqrt(f64(placesAt(plan, start)));
  const verifyingCost = step === 1 ? VERIFYING_COST : SPARSE_VERIFYING_COST;
  let count = Infinity;
  let leastCost = Infinity;
  for (let lead = i32(best); lead >= 0; lead -= stride) {
    const middleCrowd = CROWD_COST * sqrt(f64(inline.always(placesAt(plan, start + firstPieceOf(lead)))));
    const ofLead = inline.always(leadCost(lead, length, firstCrowd, middleCrowd));
    if (ofLead > 2 * leastCost) break;
    count = min(SHARE_LEFT * count, f64(inline.always(placesAt(plan, start + lead))));
    const cost = ofLead + count * (start + lead > basesBefore ? verifyingCost : 1);
    if (cost >= leastCost) continue;
    leastCost = cost;
    best = lead;
  }
  setLead(plan, best);
}
