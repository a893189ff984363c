// Small-RNA libraries in any layout, whose inserts and molecules are known.
import { Random } from '../../dist/stages/simulation/random.js';

export const TRUSEQ = 'TGGAATTCTCGGGTGCCAAGGAACTCCAGTCACATCACGATCTCGTATGCCGTCTTCTGCTTG';
export const NEBNEXT = 'AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATCACGATCTCGTATGCCGTCTTCTGCTTG';
/** In no kit. */
export const OTHER_ADAPTOR = 'GCTCGGTCCACATACTAGGATGACTATCCCAAC';

export function randomBases(random, length) {
  return Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');
}

/** None ends in A or G, which a tail would hide. */
export function madeUpMirnas(count) {
  const random = new Random(count);
  return Array.from({ length: count }, () => randomBases(random, 20) + 'CT'[random.below(2)] + 'CT'[random.below(2)]);
}

/**
 * `layout` is a read's parts, such as `NNNN-NNNN${TRUSEQ}`: the dash is the insert, N a random base, and `A+` a tail.
 * A read is filled up with Gs, as on a two-colour instrument; with no `cycles` it is left as it is.
 */
export function library(layout, mirnas, { molecules = 400, cycles, mostCopies = 1, errorRate = 0.003, seed = 1 } = {}) {
  const random = new Random(seed);
  return Array.from({ length: molecules }, () => {
    const mirna = Math.floor((mirnas.length + 1) ** random.uniform()) - 1;
    const insert = mirnas[mirna].slice(0, random.below(4) === 0 ? -1 : undefined);
    const whole = layout
      .replace(/N/g, () => randomBases(random, 1))
      .replace(/(.)\+/, (_, base) => base.repeat(14 + random.below(10)))
      .replace('-', insert);
    const molecule = cycles ? whole.padEnd(cycles, 'G').slice(0, cycles) : whole;
    return Array.from({ length: Math.ceil(mostCopies ** random.uniform()) }, () => ({
      bases: withError(molecule, random.uniform() / errorRate, random),
      start: layout.indexOf('-'),
      insert,
      mirna,
      molecule,
    }));
  }).flat();
}

function withError(bases, position, random) {
  const at = position | 0;
  return position < bases.length ? bases.slice(0, at) + randomBases(random, 1) + bases.slice(at + 1) : bases;
}

export function fastqOfReads(reads) {
  return reads.map(({ bases, name }, read) => `@${name ?? read}\n${bases}\n+\n${'5'.repeat(bases.length)}\n`).join('');
}
