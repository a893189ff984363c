// Values of MIRO's keys, which its commands take as options too.
import { editLimitsFor, type EditLimits } from './alignment.js';
import { ValueError } from '../language/diagnostics.js';
import type { ValueType } from './value-types.js';

/** The search stops at an N, as in the place of an index, so enough bases must come before it. */
const ADAPTOR = /^([ACGT]{4,}|[ACGT]{10,}N[ACGTN]*)$/;
const MOST_ELAND_MISMATCHES = 2;

export const adaptor: ValueType<string> = {
  description: 'bases',
  parse(value) {
    const bases = value
      .replace(/^5['’′]-?|-?3['’′]$|\s/g, '')
      .toUpperCase()
      .replaceAll('U', 'T');
    if (ADAPTOR.test(bases)) return bases;
    throw new ValueError(
      `"${value}" is not an adaptor`,
      'write 4 or more of A, C, G and T (or U); an N may stand only after the first 10',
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
