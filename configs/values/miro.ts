// Values of MIRO's keys, which its commands take as options too.
import { editLimitsFor, type EditLimits } from './alignment.js';
import { ValueError } from '../language/diagnostics.js';
import { choice, integer, type ValueType } from './value-types.js';

/** Ns stand for any base, so four bases in a row must be there to go by. */
const ADAPTOR = /^(?=.*[ACGT]{4})[ACGTN]+$/;
export const MOST_CUT_BASES = 100;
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
      'write A, C, G and T (or U), at least 4 in a row, and N for a random base',
    );
  },
};

const KIT_NAMES = choice(
  ...(['auto', 'illumina1', 'illumina1.5', 'truseq', 'nebnext', 'nextflex3', 'nextflex4', 'qiaseq'] as const),
  ...(['lexogen', 'smarter', 'cats', 'realseq', 'bgi', 'trimmed'] as const),
);

/** Also as on the box: "NEXTflex v3" or "Illumina-v1.5". */
export const kit: typeof KIT_NAMES = {
  ...KIT_NAMES,
  parse(value, warn) {
    const name = value
      .replace(/[\s_-]+/g, '')
      .replace(/v(?=\d)/i, '')
      .toLowerCase();
    if (name === 'nextflex' || name === 'illumina')
      throw new ValueError(
        `"${value}" has several versions, with different layouts`,
        `write ${name === 'nextflex' ? 'nextflex3 or nextflex4' : 'illumina1, illumina1.5 or truseq'}, or auto`,
      );
    return KIT_NAMES.parse(name === 'illumina15' ? 'illumina1.5' : name === 'none' ? 'trimmed' : name, warn);
  },
};

export const umi: ValueType<number | 'ends' | 'name' | 'no'> = {
  description: 'a length, ends, name, no',
  parse(value, warn) {
    const word = value.toLowerCase();
    if (word === 'ends' || word === 'name') return word;
    if (/^(no|none|off|0)$/.test(word)) return 'no';
    if (/^\d+$/.test(word)) return integer(1, MOST_CUT_BASES).parse(word, warn);
    throw new ValueError(
      `"${value}" does not say where a UMI is`,
      'write its length if it follows the adaptor, ends for the bases of CUT_5 and CUT_3, name, or no',
    );
  },
};

/** The length of a run that is taken for a tail. Shorter runs are common in inserts. */
export const tail: ValueType<number> = {
  description: '4 to 100, no',
  parse: (value, warn) => (/^(no|none|off|0)$/i.test(value) ? 0 : integer(4, MOST_CUT_BASES).parse(value, warn)),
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
