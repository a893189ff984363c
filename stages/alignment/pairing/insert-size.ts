import type { Site } from '../../../formats/alignments/eland.js';
import type { Orientation } from '../../../formats/alignments/placements.js';

export { LONGEST_INSERT } from '../../../formats/alignments/placements.js';

/** The distance between the outer ends, and how the mates lie. Undefined if they are in different entries. */
export function layoutOf(
  first: Site,
  firstLength: number,
  second: Site,
  secondLength: number,
): { orientation: Orientation; insert: number } | undefined {
  if (first.entry !== second.entry) return undefined;
  const [firstEnd, secondEnd] = [first.offset + firstLength, second.offset + secondLength];
  const insert = Math.max(firstEnd, secondEnd) - Math.min(first.offset, second.offset);
  if (first.isReverse === second.isReverse) {
    return {
      orientation: (first.isReverse ? secondEnd <= firstEnd : second.offset >= first.offset) ? 'Fp' : 'Fm',
      insert,
    };
  }
  const facing = first.isReverse ? firstEnd - second.offset : secondEnd - first.offset;
  return facing > 0 ? { orientation: 'Rp', insert: facing } : { orientation: 'Rm', insert };
}
