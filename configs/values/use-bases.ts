import { ValueError } from '../language/diagnostics.js';

export const MOST_CYCLES = 10_000;
const MOST_CHARACTERS = 100_000;

interface Run {
  readonly isUsed: boolean;
  /** `*` fills the read. */
  readonly count: number | '*';
}

/** Which cycles of one read are used. Cycles beyond its end are not. */
export type Mask = readonly Run[] | 'odd';

/** One mask for each read. */
export function parseUseBases(text: string, warn: (message: string, fix: string) => void = () => {}): Mask[] {
  if (text.length > MOST_CHARACTERS)
    throw new ValueError(`it has more than ${MOST_CHARACTERS} characters`, 'use counts, as in Y36');
  const masks = text.split(',').map((part) => parseMask(part.trim(), warn));
  if (!masks.some(usesAnyCycle)) throw new ValueError('no cycle is used', 'mark the cycles to use with Y, as in nY*n');
  return masks;
}

function parseMask(text: string, warn: (message: string, fix: string) => void): Mask {
  if (text.toLowerCase() === 'all') return [{ isUsed: true, count: '*' }];
  if (text.toLowerCase() === 'odd') return 'odd';
  if (text === '')
    throw new ValueError('the mask of one read is empty', 'remove the comma, or write n* to skip that read');
  const stray = text.replace(/^(?:[YyNnI](?:\*|\d+)?)*/, '');
  if (stray) {
    throw new ValueError(
      `"${stray[0]}" is out of place in "${text}"`,
      'use Y and n, each with an optional count or *, as in nY30 or nY*n; or all; or odd',
    );
  }
  if (text.includes('N'))
    warn('upper-case N marks a deblock cycle, which is skipped', 'write a lower-case n to skip a cycle');
  const runs = [...text.matchAll(/([YyNnI])(\*|\d+)?/g)].map(([, letter, count]): Run => ({
    isUsed: 'Yy'.includes(letter),
    count: count === '*' ? '*' : Number(count ?? 1),
  }));
  if (runs.filter((run) => run.count === '*').length > 1) {
    throw new ValueError(
      `"${text}" has two stars, so its length is ambiguous`,
      'replace one * with a count, or put a comma between reads',
    );
  }
  if (leastCycles(runs) > MOST_CYCLES)
    throw new ValueError(`"${text}" covers more than ${MOST_CYCLES} cycles`, 'use a smaller count');
  return runs;
}

export function usesAnyCycle(mask: Mask): boolean {
  return mask === 'odd' || mask.some((run) => run.isUsed && run.count !== 0);
}

/** The cycles that the mask spells out. */
export function leastCycles(mask: Mask): number {
  return mask === 'odd' ? 0 : mask.reduce((sum, run) => sum + (run.count === '*' ? 0 : run.count), 0);
}

/** Whether the mask stretches with the read. */
export function isOpenEnded(mask: Mask): boolean {
  return mask === 'odd' || mask.some((run) => run.count === '*');
}

/** The used cycles of a read this long, counted from 0: the first `most` of them (READ_LENGTH), if that is given. */
export function selectCycles(mask: Mask, length: number, most = Infinity): number[] {
  const cycles: number[] = [];
  if (mask === 'odd') for (let cycle = 0; cycle < length; cycle += 2) cycles.push(cycle);
  else {
    const fill = Math.max(0, length - leastCycles(mask));
    let start = 0;
    for (const { isUsed, count } of mask) {
      const end = Math.min(length, start + (count === '*' ? fill : count));
      for (let cycle = start; isUsed && cycle < end; cycle++) cycles.push(cycle);
      start = end;
    }
  }
  return cycles.slice(0, most);
}

/** The mask that uses exactly these cycles. */
export function maskOfCycles(cycles: readonly number[]): Mask {
  return cycles.flatMap((cycle, index) => [
    { isUsed: false, count: cycle - (index > 0 ? cycles[index - 1] + 1 : 0) },
    { isUsed: true, count: 1 },
  ]);
}

/** The shortest spelling, so that `YYYY` and `Y4` compare equal. */
export function formatMask(mask: Mask): string {
  if (mask === 'odd') return mask;
  const merged: Run[] = [];
  for (const run of mask) {
    const last = merged.at(-1);
    if (last?.isUsed === run.isUsed && last.count !== '*' && run.count !== '*') {
      merged[merged.length - 1] = { isUsed: run.isUsed, count: last.count + run.count };
    } else if (run.count !== 0) merged.push(run);
  }
  return merged.map(({ isUsed, count }) => `${isUsed ? 'Y' : 'n'}${count === 1 ? '' : count}`).join('');
}
