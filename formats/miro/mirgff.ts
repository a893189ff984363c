// mirGFF3 1.2, the miRTop project's format for isomiRs.
import { BASE_CODE } from '../reads/read.js';

const UID_DIGITS = 'BD0EF1HI2JK3LM4NO5PQ6RS7UV8WX9YZ';
const UID_PIECE = 5;
/** By its length: what is added to a piece's number, so that short last pieces do not collide. */
const UID_OFFSETS = [0, 0, 4, 20, 84, 0];

/** How a read differs from its mature miRNA. */
export interface Variation {
  /** How far each templated end has moved. Plus is towards 3'. */
  readonly shift5: number;
  readonly shift3: number;
  /** Untemplated bases. */
  readonly added5: number;
  readonly added3: number;
  /** The positions in the read, from 1. */
  readonly substitutions: readonly number[];
}

/** GFF3's escapes, and the space, at which mirtop would split a name. */
export function escaped(text: string): string {
  return text.replace(/[;=&,% \p{Cc}\u2028\u2029]|^[#>]/gu, (letter) =>
    Buffer.from(letter).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

export function mirgffHeader(database: string, samples: readonly string[]): string {
  return [
    '## mirGFF3. VERSION 1.2',
    `## source-ontology: ${database}`,
    '## TOOLS: gerald',
    `## COLDATA: ${samples.map(escaped).join(',').replaceAll('%20', ' ')}`,
    '',
  ].join('\n');
}

/** The sequence's own identifier, as in `iso-22-XKVLRYVPQ`. It may have only A, C, G and T. */
export function uidOf(bases: string): string {
  const digits: number[] = [];
  for (let first = 0; first < bases.length; first += UID_PIECE) {
    const length = Math.min(UID_PIECE, bases.length - first);
    let number = 0;
    for (let at = first; at < first + length; at++) number = 4 * number + BASE_CODE[bases.charCodeAt(at)];
    number += UID_OFFSETS[length];
    if (length === UID_PIECE || number >= 32) digits.push(UID_DIGITS.charCodeAt(number >> 5));
    digits.push(UID_DIGITS.charCodeAt(number & 31));
  }
  return `iso-${bases.length}-${String.fromCharCode(...digits)}`;
}

function substitutionKind(position: number): string {
  if (position < 2 || position > 17) return 'iso_snv';
  if (position <= 7) return 'iso_snv_seed';
  if (position === 8) return 'iso_snv_central_offset';
  return position <= 12 ? 'iso_snv_central' : 'iso_snv_central_supp';
}

/** The attribute Variant: `NA` for the miRNA itself. */
export function variantText({ shift5, shift3, added5, added3, substitutions }: Variation): string {
  let text = '';
  if (shift5 !== 0) text += `,iso_5p:${shift5 > 0 ? '+' : ''}${shift5}`;
  if (shift3 !== 0) text += `,iso_3p:${shift3 > 0 ? '+' : ''}${shift3}`;
  if (added5 > 0) text += `,iso_add5p:${added5}`;
  if (added3 > 0) text += `,iso_add3p:${added3}`;
  for (const position of substitutions) {
    const kind = `,${substitutionKind(position)}`;
    if (!`${text},`.includes(`${kind},`)) text += kind;
  }
  return text === '' ? 'NA' : text.slice(1);
}

/** The attribute Cigar, over the templated bases. A substitution shows the base of `reference`, which lies under the read. */
export function cigarText({ added5, added3, substitutions }: Variation, reference: string): string {
  let text = '';
  let done = added5;
  for (const position of substitutions) {
    text += `${matches(position - 1 - done)}${reference[position - 1]}`;
    done = position;
  }
  return text + matches(reference.length - added3 - done);
}

function matches(count: number): string {
  return count > 0 ? `${count}M` : '';
}
