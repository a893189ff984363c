// miRDeep2's collapsed reads, `>abc_N_xCOUNT`, and its `.arf` lines of 13 columns.

/** miRDeep2 refuses a file with a shorter read. */
export const LEAST_MIRDEEP_BASES = 17;

/** `before` is the sum of the counts of the sample's earlier reads. */
export function mirdeepId(code: string, before: number, count: number): string {
  return `${code}_${before}_x${count}`;
}

export interface ArfHit {
  readonly id: string;
  /** These two are of one length, and in the read's direction. */
  readonly read: string;
  readonly reference: string;
  readonly entry: string;
  /** Of the leftmost base on the forward strand, counted from 1. */
  readonly position: number;
  readonly isReverse: boolean;
}

export function arfLine({ id, read, reference, entry, position, isReverse }: ArfHit): string {
  const { length } = read;
  const edits = [...read].map((base, at) => (base === reference[at] && base !== 'N' ? 'm' : 'M')).join('');
  const readPart = [id, length, 1, length, read.toLowerCase()];
  const referencePart = [entry, length, position, position + length - 1, reference.toLowerCase()];
  return [...readPart, ...referencePart, isReverse ? '-' : '+', edits.replaceAll('m', '').length, edits].join('\t');
}
