import type { Diagnostic } from '../configs/language/diagnostics.js';
import type { LaneInput } from './discovery.js';

const MOST_NAMED = 6;

/** A tile that has no file at all fails no job, so only its neighbours' numbers can show that it was lost. */
export function tileGaps(lane: number, { tiles }: LaneInput): Diagnostic | undefined {
  const gaps = tiles.slice(1).flatMap(({ number }, index) => {
    const first = tiles[index].number + 1;
    // Four digits are surface, swath and tile, so 1108 is followed by 1201.
    const isNewSwath = number >= 1000 && Math.floor(number / 100) !== Math.floor(tiles[index].number / 100);
    return first === number || isNewSwath ? [] : [first === number - 1 ? `${first}` : `${first} to ${number - 1}`];
  });
  if (gaps.length === 0) return undefined;
  const more = gaps.length > MOST_NAMED ? ' and others' : '';
  return {
    severity: 'notice',
    message: `lane ${lane} goes without tile ${gaps.slice(0, MOST_NAMED).join(', ')}${more}: no files found`,
  };
}
