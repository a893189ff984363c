// Infers a layout from what comes before and after known miRNAs in the reads.
import type { Layout } from '../../../formats/miro/layout.js';
import { Pile, shares, weighed, type PiledRead, type SampledRead } from './columns.js';
import { layoutAfterInsert, listedAdaptor, pileOnFirstWord } from './three-prime.js';

/** A read holds a miRNA if it has this many of its first bases. No more, so that shortened isomiRs count too. */
const WORD_BASES = 16;
/** More tell nothing new. */
const MOST_ANCHORED = 1500;
/** Of a kit's own bases, before the insert or between it and the end of a trimmed read. */
const MOST_CUT = 40;
/** An isomiR may be this much longer than its miRNA in most reads. */
const MOST_ISOMIR_BASES = 2;
const LEAST_FOR_SPREAD = 20;
/** With fewer miRNAs, one isomiR may be most of the reads; and with fewer than the second, it looks constant. */
const FEW_FAMILIES = 5;
const ONE_FAMILY = 2.5;

/** `start` is where the miRNA starts in the read, and `end` where the read stops agreeing with it. */
export interface AnchoredRead extends PiledRead {
  readonly start: number;
  readonly end: number;
}

/** The reads that hold one of these miRNAs. A miRNA that is listed several times, as for several species, has more say. */
export function anchor(sample: readonly SampledRead[], mirnas: readonly string[]): AnchoredRead[] {
  const byWord = new Map<string, string[]>();
  for (const bases of mirnas) {
    const word = bases.slice(0, WORD_BASES);
    // A word of few different bases would be found in tails.
    if (word.length < WORD_BASES || /^(.)\1{7}|(.)\2{7}$/.test(word)) continue;
    if (!byWord.get(word)?.push(bases)) byWord.set(word, [bases]);
  }
  const anchored: Omit<AnchoredRead, 'weight'>[] = [];
  for (const { bases, count } of sample) {
    let found: string[] | undefined;
    let start = 0;
    for (let at = 0; at <= Math.min(MOST_CUT, bases.length - WORD_BASES); at++) {
      const candidates = byWord.get(bases.slice(at, at + WORD_BASES));
      if (candidates && candidates.length > (found?.length ?? 0)) [found, start] = [candidates, at];
    }
    if (!found) continue;
    const end = start + Math.max(...found.map((mirna) => agreeingBases(bases, start, mirna)));
    if (anchored.push({ bases, count, family: found[0], start, end, origin: end }) === MOST_ANCHORED) break;
  }
  return weighed(anchored);
}

/** It goes on past a wrong base if the next three agree. */
function agreeingBases(read: string, start: number, mirna: string): number {
  let length = WORD_BASES;
  const agrees = (at: number): boolean => at < mirna.length && read[start + at] === mirna[at];
  while (agrees(length) || (agrees(length + 1) && agrees(length + 2) && agrees(length + 3))) length++;
  return length;
}

/** The bases before the insert. If their number varies, the most: a read that lacks its first bases still maps. */
export function basesBefore(anchored: readonly AnchoredRead[]): number {
  const starts = shares(anchored, ({ start }) => start);
  const least = (hasVaryingStart(anchored) ? 0.35 : 0.6) * starts[0].share;
  const cut = Math.max(...starts.filter(({ share }) => share >= least).map(({ value }) => value));
  const pile = new Pile(anchored.filter(({ start }) => start === cut).map((read) => ({ ...read, origin: cut })));
  return mayBeOneIsomir(pile, cut, -1) ? 0 : cut - isomirBases(pile, cut, -1, -1);
}

/** As where the 5' adaptors end in random bases of several lengths. */
export function hasVaryingStart(anchored: readonly AnchoredRead[]): boolean {
  return anchored.length >= LEAST_FOR_SPREAD && shares(anchored, ({ start }) => start)[0].share < 0.45;
}

/** Undefined if the reads have nothing in common after their miRNAs, and do not end there either. */
export function layoutAfter(anchored: readonly AnchoredRead[]): Layout | undefined {
  const [rest] = shares(anchored, ({ bases, end }) => bases.length - end);
  const [length] = shares(anchored, ({ bases }) => bases.length);
  // Reads of one length may end a few bases into the adaptor. Trimmed ones keep their distance from the miRNA instead.
  const isTrimmed = rest.share >= 0.35 && (rest.value <= MOST_ISOMIR_BASES || length.share < 0.9);
  const piled = pileOnFirstWord(anchored, 6, 0.35) ?? (isTrimmed ? undefined : pileOnFirstWord(anchored, 4, 0.35));
  if (!piled) return rest.share >= 0.35 ? trimmedLayout(anchored, rest.value) : undefined;

  const [gap] = shares(piled, ({ origin, end }) => origin - end);
  const usual = new Pile(piled.filter(({ origin, end }) => origin - end === gap.value));
  const pile = new Pile(piled);
  let first = -gap.value + isomirBases(usual, gap.value, -gap.value, 1);
  // In the reads of one miRNA, its usual isomiR looks as constant as a tag does.
  const shift = pile.families < ONE_FAMILY ? listedAdaptor(pile, first)?.shift : undefined;
  if (shift && shift <= MOST_ISOMIR_BASES && usual.column(first).isConstant) first += shift;
  return layoutAfterInsert(pile, first, gap.share < 0.45);
}

function trimmedLayout(anchored: readonly AnchoredRead[], rest: number): Layout {
  const pile = new Pile(anchored.filter(({ bases, end }) => bases.length - end === rest));
  return mayBeOneIsomir(pile, rest, 0) ? {} : { CUT_3: rest - isomirBases(pile, rest, 0, 1) };
}

/** With very few miRNAs, a base or two beside them are taken for a kit's only if they are seen to be random. */
function mayBeOneIsomir(pile: Pile, cut: number, offset: number): boolean {
  const { within, isConstant } = pile.column(offset);
  const isUnsettled =
    pile.families < ONE_FAMILY ? !(within < 0.6) : pile.families < FEW_FAMILIES && Number.isNaN(within) && !isConstant;
  return cut <= MOST_ISOMIR_BASES && isUnsettled;
}

/** How many of the `cut` columns next to the miRNA, from `first` in this direction, belong to it after all. */
function isomirBases(pile: Pile, cut: number, first: number, step: 1 | -1): number {
  // Where bases may all be an isomiR's, it is the copies that show them to be.
  const judged = cut <= MOST_ISOMIR_BASES && pile.families < FEW_FAMILIES ? pile : pile.withoutCopies();
  let own = 0;
  while (own < cut && judged.isInsert(first + step * own)) own++;
  return own <= MOST_ISOMIR_BASES ? own : 0;
}
