import { BASE_CODE, MOST_READ_BASES } from '../../../formats/reads/read.js';
import type { Genome } from '../../genome/genome.js';

/** Where a whole read lies, without gaps. */
export interface Site {
  readonly entry: number;
  /** Of the leftmost base, from 0. It is negative if the read hangs over the entry's start. */
  readonly offset: number;
  readonly isReverse: boolean;
}

const COMPLEMENT = Uint8Array.of(3, 2, 1, 0, 4);
const window = new Uint8Array(MOST_READ_BASES);

/** The reference as the read would see it: in the read's direction, as 0 to 3, or 4 for none. Valid until the next call. */
export function facingBases(genome: Genome, { entry, offset, isReverse }: Site, length: number): Uint8Array {
  genome.copyBases(entry, offset, length, window);
  for (let left = 0, right = length - 1; isReverse && left <= right; left++, right--) {
    const first = window[left];
    window[left] = COMPLEMENT[window[right]];
    window[right] = COMPLEMENT[first];
  }
  return window;
}

/** As in `20G15`: a number is a run of matches, and a letter the reference base at a mismatch or an N. */
export function matchDescriptor(genome: Genome, site: Site, bases: string): string {
  const reference = facingBases(genome, site, bases.length);
  let [text, run] = ['', 0];
  for (let index = 0; index < bases.length; index++) {
    if (reference[index] < 4 && reference[index] === BASE_CODE[bases.charCodeAt(index)]) run++;
    else [text, run] = [`${text}${run || ''}${'ACGTN'[reference[index]]}`, 0];
  }
  return `${text}${run || ''}`;
}
