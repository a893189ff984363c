// The ways in which other programs put a count into the name of a collapsed read. Some are also the shape of ordinary
// names, so a file's first reads are judged together.
import { printable } from '../io/fields.js';
import { speciesOf } from './mirna-names.js';

/** So many of a file's reads are looked at. */
export const JUDGED_READS = 1000;

/** In each, the group is the count. */
const PLAIN_SCHEMES = [
  // miRDeep2 with any prefix, and seqcluster: leaf_0_x500
  /^\S*[_-]x(\d+)(?:\s|$)/,
  // USEARCH and OBITools: a;size=500; and a count=500;
  /[;\s|](?:size|counts?|abundance)[=:](\d+)(?:[;\s|]|$)/i,
  // The UEA workbench: TGAGGTAG(500)
  /^[ACGTUN]+\((\d+)\)\s*$/i,
];
const DOUBTFUL_SCHEMES = [
  // FASTX-Toolkit: 1-500
  /^\S+-(\d+)\s*$/,
  // BGI's tags: t0000001 500
  /^\S+\s+x?(\d+)\s*$/,
  // sRNAbench, and others' scripts: 1#500, seq1_500, seq1:500, seq1x500
  /^\S+[#_:|x](\d+)\s*$/,
];

export interface NamedBases {
  readonly name: string;
  readonly bases: string;
}

export interface Naming {
  /** Undefined if each read stands for one. */
  readonly scheme?: RegExp;
  /** What the user should be told. */
  readonly note?: string;
}

/** `reads` are the first of a FASTA file whose names are not in MIRO's or miRDeep2's own form. */
export function namingOf(reads: readonly NamedBases[]): Naming {
  const fits = (scheme: RegExp): boolean => reads.length > 0 && reads.every(({ name }) => scheme.test(name));
  const plain = PLAIN_SCHEMES.find(fits);
  if (plain) return { scheme: plain };
  const scheme = DOUBTFUL_SCHEMES.find(fits);
  // Known miRNAs, as in hsa-mir-21, are numbered too.
  if (!scheme || speciesOf(reads[0].name) || new Set(reads.map(({ bases }) => bases)).size < reads.length) return {};

  const numbers = reads.map(({ name }) => Number(scheme.exec(name)![1]));
  const isSerial = numbers.every((number, read) => read === 0 || number > numbers[read - 1]);
  const isLength = numbers.every((number, read) => number === reads[read].bases.length);
  const hasRanks = reads.every(({ name }, read) => name.startsWith(`${read + 1}-`));
  if (isLength || numbers.includes(0) || (!hasRanks && (isSerial || new Set(numbers).size === 1))) return {};
  const isSorted = numbers.every((number, read) => read === 0 || number <= numbers[read - 1]);
  // Most of a library's sequences are rare.
  const least = Math.min(...numbers);
  const rarest = numbers.filter((number) => number === least).length;
  const example = `"${printable(reads[0].name)}"`;
  if (hasRanks || isSorted || (rarest > 1 && rarest >= numbers.length / 10))
    return { scheme, note: `the reads look collapsed, so ${example} is taken for ${numbers[0]} reads` };
  return {
    note: `warning: the reads may be collapsed, but each is counted once; if ${example} stands for ${numbers[0]} reads, name them as in 1||Count=${numbers[0]}`,
  };
}
