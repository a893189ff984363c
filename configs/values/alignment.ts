// Values of the alignment keys, which `gerald align` takes as options too.
import { ValueError } from '../language/diagnostics.js';
import { integer, type ValueType } from './value-types.js';

const MOST_SEQMAP_EDITS = 5;

/** A count, or below 1 a share of the read's length. */
export const editCount: ValueType<number> = {
  description: '0 to 40, or a share such as 4%',
  parse(value) {
    const share = /^\d*\.?\d+ ?%$/.test(value)
      ? parseFloat(value) / 100
      : /^0?\.\d+$/.test(value)
        ? Number(value)
        : NaN;
    if (share <= 1 / 3) return share;
    if (/^\d+$/.test(value) && Number(value) <= 40) return Number(value);
    throw new ValueError(
      `"${value}" is not a number of edits`,
      'write a count up to 40, or a share of the length up to a third, as in 4% or 0.04',
    );
  },
};

/** Limits for 0, 1 and 2 mismatches. Counts stop at 255, so that number could not be told from more. */
export const hitLimits: ValueType<number[]> = {
  description: '1 to 254, or three such numbers',
  parse(value, warn) {
    const limits = value.split(/\s*[,:\s]\s*/).map((part) => Math.min(254, integer(1, 255).parse(part, warn)));
    if (limits.length === 1 || limits.length === 3)
      return [0, 1, 2].map((mismatches) => limits[mismatches] ?? limits[0]);
    throw new ValueError(`"${value}" is neither one limit nor three`, 'write it as in 10 or 10,10,5');
  },
};

export const pairOptions: ValueType<{ least?: number; most?: number }> = {
  description: 'options',
  parse(value, warn) {
    const limits: { least?: number; most?: number } = {};
    for (const option of value.split(/\s+(?=--)/)) {
      const [, name, size] = /^--([\w-]+)(?:[= ]\s*(.*))?$/.exec(option) ?? ([] as undefined[]);
      if (name === undefined)
        throw new ValueError(`"${option}" is not an option`, 'write it as in --max-insert-size=500');
      const limit = name === 'min-insert-size' ? 'least' : name === 'max-insert-size' ? 'most' : undefined;
      if (!limit) warn(`--${name} has no effect here`, 'only --min-insert-size and --max-insert-size do');
      else if (size !== '-1') limits[limit] = integer(0, 100_000).parse(size ?? '', warn);
    }
    if (limits.least! > limits.most!) throw new ValueError('the least insert size is above the greatest', 'swap them');
    return limits;
  },
};

export interface EditLimits {
  readonly mostEdits: number | undefined;
  readonly mostIndels: number | undefined;
}

/** SeqMap is the same search with its own limits: 2 edits and no indels unless it is told otherwise, and 5 at most. */
export function editLimitsFor(aligner: string, { mostEdits, mostIndels }: EditLimits): EditLimits {
  if (aligner !== 'seqmap') return { mostEdits, mostIndels };
  if (mostEdits !== undefined && (mostEdits > MOST_SEQMAP_EDITS || !Number.isInteger(mostEdits))) {
    throw new ValueError(`seqmap takes a count of at most ${MOST_SEQMAP_EDITS} edits`, 'lower the limit, or use gem');
  }
  return { mostEdits: mostEdits ?? 2, mostIndels: mostIndels ?? 0 };
}
