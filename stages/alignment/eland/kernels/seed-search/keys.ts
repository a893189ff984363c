// AssemblyScript. Which keys a search looks up. Most have a mismatch, and after that the seed must match. In a large
// genome such a key has places, but hardly ever one that goes on as the seed does; the word filter tells that.
import { BASES, cutOf, exactEnd, MASK } from './plans';
import { addProbe } from './probes';
import { endKey, filter, FILTER_AFTER, FILTER_FREE, filterCells, firstKey, keepWarm, keyLength } from './table';

// A question to the filter is about the keys that differ from `KEY` at most in their last three bases.
/** A bit for each of those endings that is asked for. */
const ENDINGS: usize = 0;
const CELL: usize = 8;
const TURNS: usize = 12;
const KEY: usize = 16;
const PLAN: usize = 20;
const PIECE: usize = 24;
const SPENT: usize = 28;
const QUESTION_SIZE: usize = 32;
const AT_ONCE: usize = 256;

let questions: usize, questionsEnd: usize;

/** Takes what it needs of the memory at `work`, and gives the address after that. */
export function startAsking(work: usize): usize {
  questions = questionsEnd = work;
  return work + QUESTION_SIZE * AT_ONCE;
}

/** Goes on from a key's first bases in every way that the search from this piece allows. */
export function addKeys(plan: usize, piece: u32, offset: u32, key: u32, spent: u32): void {
  const keyEnd = cutOf(plan, piece) + keyLength;
  const end = min(keyEnd, cutOf(plan, 3));
  const bases = load<u64>(plan, BASES);
  const exact = inline.always(exactEnd(plan, piece, offset, spent, end));
  const bits = 2 * (exact - offset);
  key = (key << bits) | u32(((bases << (2 * offset)) >> 1) >> (63 - bits));
  const free = keyEnd - exact;
  const least = key << (2 * free);
  const beyond = (key + 1) << (2 * free);
  if (least >= endKey || beyond <= firstKey) return;
  if (exact === end) {
    if (canAsk(plan, piece, keyEnd, spent)) ask(plan, piece, key, spent, u64(1) << key);
    else addProbe(plan, piece, least, beyond, spent);
    return;
  }
  if (
    free <= FILTER_FREE &&
    least >= firstKey &&
    beyond <= endKey &&
    piece + spent < 2 &&
    canAsk(plan, piece, exact, spent + 1)
  ) {
    key = least | u32((bases << (2 * exact)) >> (64 - 2 * free));
    addProbe(plan, piece, key, key + 1, spent);
    ask(plan, piece, key, spent + 1, changedEndings(key, free));
    return;
  }
  const own = u32(bases >> (62 - 2 * exact)) & 3;
  const isCalled = u32(load<u64>(plan, MASK) >> (62 - 2 * exact)) & 1;
  for (let change: u32 = 0; change < 4; change++)
    addKeys(plan, piece, exact + 1, 4 * key + (own ^ change), spent + (change > 0 ? isCalled : 0));
}

/** Whether the seed must match from this offset for as far as the filter sees. */
function canAsk(plan: usize, piece: u32, offset: u32, spent: u32): bool {
  const reach = cutOf(plan, piece) + keyLength + FILTER_AFTER;
  return filterCells > 0 && reach <= cutOf(plan, 3) && exactEnd(plan, piece, offset, spent, reach) === reach;
}

/** Those that differ from the key's own in one of its last `free` bases. */
function changedEndings(key: u32, free: u32): u64 {
  let endings = u64(0xf) << (key & 0x3c);
  if (free > 1) endings |= u64(0x1111) << (key & 0x33);
  if (free > 2) endings |= u64(0x0001000100010001) << (key & 0x0f);
  return endings ^ (u64(1) << key);
}

function ask(plan: usize, piece: u32, key: u32, spent: u32, endings: u64): void {
  const after = u32((load<u64>(plan, BASES) << (2 * (cutOf(plan, piece) + keyLength))) >> (64 - 2 * FILTER_AFTER));
  let hash = (((key >> (2 * FILTER_FREE)) << (2 * FILTER_AFTER)) | after) * 0x9e3779b1;
  hash = (hash ^ (hash >> 15)) * 0x85ebca6b;
  const question = questionsEnd;
  store<u64>(question, endings, ENDINGS);
  store<usize>(question, filter + 8 * usize((u64(hash >> 4) * filterCells) >> 28), CELL);
  store<u32>(question, (hash ^ (hash >> 13)) * 0xc2b2ae35, TURNS);
  store<u32>(question, key, KEY);
  store<usize>(question, plan, PLAN);
  store<u32>(question, piece, PIECE);
  store<u32>(question, spent, SPENT);
  questionsEnd = question + QUESTION_SIZE;
  if (questionsEnd - questions === QUESTION_SIZE * AT_ONCE) answerQuestions();
}

/** Adds a probe for each key that the filter does not rule out. */
export function answerQuestions(): void {
  const end = questionsEnd;
  let loaded: u32 = 0;
  for (let question = questions; question < end; question += QUESTION_SIZE)
    loaded ^= load<u32>(load<usize>(question, CELL));
  keepWarm(loaded);
  for (let question = questions; question < end; question += QUESTION_SIZE) {
    const cell = load<u64>(load<usize>(question, CELL));
    const turns = u64(load<u32>(question, TURNS));
    const present = rotr<u64>(cell, turns >> 26) & rotr<u64>(cell, turns >> 20) & rotr<u64>(cell, turns >> 14);
    for (let endings = present & load<u64>(question, ENDINGS); endings !== 0; endings &= endings - 1) {
      const key = (load<u32>(question, KEY) & ~63) | u32(ctz(endings));
      addProbe(load<usize>(question, PLAN), load<u32>(question, PIECE), key, key + 1, load<u32>(question, SPENT));
    }
  }
  questionsEnd = questions;
}
