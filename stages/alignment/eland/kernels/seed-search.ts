// AssemblyScript. Counts the places where seeds have at most two mismatches. `../plain-seed-search.ts` is its plain
// twin, and `../seed-search.ts` lays out the memory. Cache misses set the pace, so each step runs over many seeds at
// once and their misses overlap.
//
// A seed is cut into three pieces. A hit belongs to the search that starts at:
//   the last piece, if that matches;
//   the middle one, if that matches and the last has one mismatch;
//   the first one otherwise. Then it matches, the middle one has at most one mismatch, and the hit has two.
import { listedCount, openStrata, startCounting, verify } from './seed-search/counting';
import { addPlans, cutOf, lengthenLastPieces, PLAN_SIZE, startPlanning } from './seed-search/plans';
import { addProbes, runProbes, startProbing } from './seed-search/probes';

export { setTable, warmth } from './seed-search/table';

const MOST_READS: usize = 512;
/** Two strands, in a table with a step of up to 4. */
const PLANS_BYTES: usize = 8 * MOST_READS * PLAN_SIZE;

/**
 * Each read has two seeds of 16 bytes, a length, and three counts. One of length 0 is skipped. Gives how many hits were
 * listed, each as a position and 4 * seed + mismatches. `work` is 704 KB for the kernel's own use.
 */
export function search(
  reads: u32,
  mostListed: u32,
  seeds: usize,
  lengths: usize,
  counts: usize,
  listed: usize,
  work: usize,
): usize {
  const plans = startPlanning(work);
  startProbing(startCounting(plans + PLANS_BYTES, lengths, counts, listed, mostListed));
  let end = plans;
  for (let read: u32 = 0; read < reads; read++) {
    if (load<u8>(lengths + read) === 0) continue;
    const forward = seeds + 32 * read;
    end = addPlans(end, 2 * read, forward);
    const isPalindrome = !v128.any_true(v128.xor(v128.load(forward), v128.load(forward, 16)));
    if (!isPalindrome) end = addPlans(end, 2 * read + 1, forward + 16);
  }
  lengthenLastPieces(plans, end);
  // Piece by piece, since counts that fill up early spare the searches that could only add to them.
  for (let piece = 2; piece >= 0; piece--) {
    for (let plan = plans; plan < end; plan += PLAN_SIZE)
      if (openStrata(plan, piece) !== 0) addProbes(plan, piece, cutOf(plan, piece), 0, 0);
    runProbes(0);
    verify();
  }
  return listedCount();
}
