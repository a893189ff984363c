import { BASE_CODE } from '../../../formats/reads/read.js';
import type { Genome } from '../../genome/genome.js';
import type { Site } from '../../../formats/alignments/eland.js';
import { facingBases } from '../places.js';

export { facingBases, type Site };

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
