// How many edits, at least, the read needs beside an exact piece, judged from a place's context alone. It follows
// whichever nearby diagonal runs on longest, and charges one edit at each stop, so it never asks too many.
// `flank` has the low bit of each base to be judged. `seen` has the bits that the context holds; what a shift
// brings in from beyond them counts as a match.
import { differences } from '../eland/seeds.js';

const { clz32, max } = Math;

/** The flank starts at its top bit. `edits` is at most 2; the answer stops at one more. */
export function leastEditsRight(genome: number, read: number, flank: number, seen: number, edits: number): number {
  const straight = differences(genome, read, flank);
  const second = straight & beyond(clz32(straight));
  if (second === 0) return straight === 0 ? 0 : 1;
  if (edits === 0) return 1;
  const skipping = differences(genome << 2, read, flank & (seen << 2));
  const inserting = differences(genome >>> 2, read, flank & 0x3fffffff);
  let open = beyond(clz32(straight));
  let stop = max(clz32(second), clz32(skipping & open), clz32(inserting & open));
  if (stop === 32 || edits === 1) return stop === 32 ? 1 : 2;
  open = beyond(stop);
  stop = max(clz32(straight & open), clz32(skipping & open), clz32(inserting & open));
  const isClear =
    stop === 32 ||
    differences(genome << 4, read, flank & open & (seen << 4)) === 0 ||
    differences(genome >>> 4, read, flank & open & 0x0fffffff) === 0;
  return isClear ? 2 : 3;
}

/** The flank starts at its bottom bit. */
export function leastEditsLeft(genome: number, read: number, flank: number, seen: number, edits: number): number {
  const straight = differences(genome, read, flank);
  if ((straight & (straight - 1)) === 0) return straight === 0 ? 0 : 1;
  if (edits === 0) return 1;
  const skipping = differences(genome >>> 2, read, flank & (seen >>> 2));
  const inserting = differences(genome << 2, read, flank & ~3);
  let open = above(straight);
  if ((skipping & open) === 0 || (inserting & open) === 0) return 1;
  if (edits === 1) return 2;
  open = above(straight & open) & above(skipping & open) & above(inserting & open);
  const isClear =
    (straight & open) === 0 ||
    (skipping & open) === 0 ||
    (inserting & open) === 0 ||
    differences(genome >>> 4, read, flank & open & (seen >>> 4)) === 0 ||
    differences(genome << 4, read, flank & open & ~15) === 0;
  return isClear ? 2 : 3;
}

/** The bits below the one that has this many zeros before it. */
function beyond(zeros: number): number {
  return 0x7fffffff >>> zeros;
}

/** The bits above the lowest that is set. */
function above(bits: number): number {
  return bits ^ -bits;
}
