// Values of MIRO's keys, which its commands take as options too.
import { editLimitsFor, type EditLimits } from './alignment-values.js';
import { ValueError } from './diagnostics.js';
import type { ValueType } from './value-types.js';

const SHORTEST_ADAPTOR = 4;
const MOST_ELAND_MISMATCHES = 2;

export const adaptor: ValueType<string> = {
  description: 'bases',
  parse(value) {
    const bases = value.replace(/\s/g, '').toUpperCase().replaceAll('U', 'T');
    if (/^[ACGT][ACGTN]*$/.test(bases) && bases.replaceAll('N', '').length >= SHORTEST_ADAPTOR) return bases;
    throw new ValueError(
      `"${value}" is not an adaptor`,
      `write ${SHORTEST_ADAPTOR} or more of A, C, G and T (or U); an N may stand anywhere but first`,
    );
  },
};

export const strands: ValueType<'F' | 'R' | 'RF'> = {
  description: 'F, R, RF',
  parse(value) {
    const typed = value.toUpperCase().replace(/^FR$/, 'RF');
    if (typed === 'F' || typed === 'R' || typed === 'RF') return typed;
    throw new ValueError(`"${value}" is not a strand`, 'write F, R or RF');
  },
};

export const deviation: ValueType<number> = {
  description: '0 or more',
  parse(value) {
    if (/^(\d+\.?\d*|\.\d+)$/.test(value)) return Number(value);
    throw new ValueError(`"${value}" is not a number of 0 or more`, 'write it with a decimal point, as in 1.5');
  },
};

/** A hits file has no column for gaps, so there are none unless they are asked for. */
export function mappingLimits(aligner: string, mostEdits: number, mostIndels = 0): EditLimits {
  if (aligner === 'eland' && (mostEdits > MOST_ELAND_MISMATCHES || !Number.isInteger(mostEdits) || mostIndels > 0))
    throw new ValueError(
      `eland finds at most ${MOST_ELAND_MISMATCHES} mismatches, and no indels`,
      'lower the limit, or use gem',
    );
  return editLimitsFor(aligner, { mostEdits, mostIndels });
}
