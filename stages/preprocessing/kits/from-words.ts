// Infers a layout where no known miRNA shows it: from a listed adaptor, or else from over-represented words. Reads
// that share their middle are taken for copies of one RNA, so a base in which they differ is a random one.
import type { Layout } from '../../../formats/miro/layout.js';
import { ENOUGH_BASES } from '../adaptor-score.js';
import { Pile, shares, totalWeight, weighed, type PiledRead, type SampledRead } from './columns.js';
import { LISTED_ADAPTORS } from './kit-list.js';
import { layoutAfterInsert, pileOnFirstWord } from './three-prime.js';

const FAMILY_BASES = 10;
/** Where a read's middle is taken from: first for a short tag, then for a long one. */
const FAMILY_STARTS = [8, 16];
/** An adaptor that starts before this follows no insert. */
const LEAST_INSERT = 15;
/** With fewer, the RNAs' own bases may agree by chance. */
const LEAST_FAMILIES = 8;
/** By the cell, to a small RNA's 3' end. */
const MOST_ADDED_BASES = 2;
const LEAST_TAIL = 6;
const LEAST_LISTED_SHARE = 0.05;
const LEAST_WORD_SHARE = 0.25;
const MOST_FOR_WORDS = 4000;
/** From the first word of the adaptor back to the insert. */
const MOST_COLUMNS_BACK = 45;

function inFamilies(sample: readonly SampledRead[], start: number): PiledRead[] {
  return weighed(sample.map((read) => ({ ...read, family: read.bases.slice(start, start + FAMILY_BASES), origin: 0 })));
}

/** The reads that have the listed adaptor which most often comes first, lined up on it. */
export function pileOnListed(reads: readonly PiledRead[]): { adaptor: string; piled: PiledRead[] } | undefined {
  const found = reads.flatMap((read) => {
    const starts = LISTED_ADAPTORS.map((adaptor) => startOf(adaptor, read.bases));
    const origin = Math.min(...starts);
    return origin === Infinity ? [] : { ...read, origin, adaptor: LISTED_ADAPTORS[starts.indexOf(origin)] };
  });
  const adaptor = shares(found, (read) => read.adaptor).at(0)?.value;
  const piled = found.filter((read) => read.adaptor === adaptor);
  return adaptor && totalWeight(piled) >= LEAST_LISTED_SHARE * totalWeight(reads) ? { adaptor, piled } : undefined;
}

/** Six bases are enough at the read's end. */
function startOf(adaptor: string, bases: string): number {
  const lead = adaptor.slice(0, 6);
  for (let at = bases.indexOf(lead); at >= 0; at = bases.indexOf(lead, at + 1))
    if (adaptor.startsWith(bases.slice(at, at + ENOUGH_BASES))) return at;
  return Infinity;
}

/** Undefined if nothing like an adaptor is in the reads. */
export function layoutFromWords(sample: readonly SampledRead[]): Layout | undefined {
  const all = inFamilies(sample, FAMILY_STARTS[0]);
  const listed = pileOnListed(all);
  const later = all.slice(0, MOST_FOR_WORDS).map((read) => ({ ...read, origin: LEAST_INSERT }));
  const onWord = listed?.piled ?? pileOnFirstWord(later, ENOUGH_BASES, LEAST_WORD_SHARE) ?? [];
  const piled = beforeTail(onWord).filter(({ origin }) => origin >= LEAST_INSERT);
  if (piled.length === 0 || new Pile(piled).families < LEAST_FAMILIES) return listed && { ADAPTOR: listed.adaptor };

  const CUT_5 = basesBefore(piled);
  // Copies of an RNA line up only if their inserts are equally long.
  const start = CUT_5 + 2;
  const families = piled.map((read) => ({
    ...read,
    family: `${read.bases.slice(start, start + FAMILY_BASES)} ${read.origin}`,
  }));
  const pile = new Pile(families);
  const [usual] = shares(piled, ({ origin }) => origin);
  const most = Math.min(MOST_COLUMNS_BACK, usual.value - CUT_5 - LEAST_INSERT);
  // Distinct copies of an RNA differ in its last bases too, so a few such columns count only if all reads vary there.
  const amongDistinct = firstColumn(pile.withoutCopies(), most);
  const first = amongDistinct < -MOST_ADDED_BASES ? amongDistinct : firstColumn(pile, most);
  return { ...layoutAfterInsert(pile, first), CUT_5 };
}

/** A tail is not equally long in all reads, so those with one before their origin are lined up on its start. */
function beforeTail(piled: readonly PiledRead[]): readonly PiledRead[] {
  const moved = piled.map((read) => {
    let origin = read.origin;
    while (origin > 0 && read.bases[origin - 1] === read.bases[read.origin - 1]) origin--;
    return read.origin - origin >= LEAST_TAIL ? { ...read, origin } : read;
  });
  const tailed = moved.filter((read, index) => read !== piled[index]);
  return totalWeight(tailed) > totalWeight(piled) / 2 ? tailed : piled;
}

/** The column after the insert: back from the pile's origin over constant and random bases. */
function firstColumn(pile: Pile, most: number): number {
  let first = 0;
  for (let offset = -1, constants = 0; offset >= -most; offset--) {
    const { isConstant, within } = pile.column(offset);
    constants = isConstant ? constants + 1 : 0;
    if (constants >= 5 || (first === offset + 1 && (isConstant || within < 0.4))) first = offset;
    else if (pile.isInsert(offset)) break;
  }
  return first;
}

/** The leading columns that are random or constant. */
function basesBefore(reads: readonly SampledRead[]): number {
  for (const start of FAMILY_STARTS) {
    const pile = new Pile(inFamilies(reads, start)).withoutCopies();
    const isRandom = (offset: number): boolean => pile.column(offset).within < 0.7 && !pile.column(offset).isConstant;
    let cut = 0;
    while (cut < start && (isRandom(cut) || pile.column(cut).isConstant)) cut++;
    // Most small RNAs start with U, so that alone is no tag.
    const isFirstU = cut > 0 && pile.column(cut - 1).isConstant && pile.column(cut - 1).base === 'T';
    if (cut < start) return isFirstU && (cut === 1 || isRandom(cut - 2)) ? cut - 1 : cut;
  }
  return 0;
}
