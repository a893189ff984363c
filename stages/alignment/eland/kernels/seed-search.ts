// AssemblyScript. Counts the places where seeds have at most two mismatches. `../plain-seed-search.ts` is its plain
// twin, and `../seed-search.ts` lays out the memory. Cache misses set the pace, so each step runs over many seeds at
// once and their misses overlap.
//
// A seed is cut into three pieces. A hit belongs to the search that starts at:
//   the last piece, if that matches;
//   the middle one, if that matches and the last has one mismatch;
//   the first one otherwise. Then it matches, the middle one has at most one mismatch, and the hit has two.
import { listedCount, openStrata, startCounting, verify } from './seed-search/counting';
import { addKeys, answerQuestions, startAsking } from './seed-search/keys';
import { addPlans, cutOf, lengthenLastPieces, PLAN_SIZE, startPlanning } from './seed-search/plans';
import { runProbes, startProbing } from './seed-search/probes';

export { setTable, warmth } from './seed-search/table';

/**
 * Each read has two seeds of 16 bytes, and a length. One of length 0 is skipped. Its plans take up to 192 bytes: two
 * strands, in a table with a step of up to 4. Gives the address after them.
 */
export function plan(reads: u32, seeds: usize, lengths: usize, plans: usize, work: usize): usize {
  startPlanning(work);
  let end = plans;
  for (let read: u32 = 0; read < reads; read++) {
    if (load<u8>(lengths + read) === 0) continue;
    const forward = seeds + 32 * read;
    end = addPlans(end, 2 * read, forward);
    const isPalindrome = !v128.any_true(v128.xor(v128.load(forward), v128.load(forward, 16)));
    if (!isPalindrome) end = addPlans(end, 2 * read + 1, forward + 16);
  }
  lengthenLastPieces(plans, end);
  return end;
}

/**
 * Adds to each read's three counts. Gives how many hits were listed, each as a position and 4 * seed + mismatches.
 * `work` is 576 KB for the kernel's own use.
 */
export function search(
  piece: u32,
  mostListed: u32,
  lengths: usize,
  counts: usize,
  listed: usize,
  work: usize,
  plans: usize,
  plansEnd: usize,
): usize {
  startProbing(startCounting(startAsking(work), lengths, counts, listed, mostListed));
  for (let plan = plans; plan < plansEnd; plan += PLAN_SIZE)
    if (openStrata(plan, piece) !== 0) addKeys(plan, piece, cutOf(plan, piece), 0, 0);
  answerQuestions();
  runProbes(0);
  verify();
  return listedCount();
}
