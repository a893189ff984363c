// Spells out what follows the inserts of a pile: random bases, tags, a tail, the adaptor and a UMI.
import type { Layout } from '../../../formats/miro/layout.js';
import { comparedBases, ENOUGH_BASES } from '../adaptor-score.js';
import { withoutLeadingNs } from '../cutter.js';
import { Pile, totalWeight, type PiledRead } from './columns.js';
import { KITS, LISTED_ADAPTORS } from './kit-list.js';

/** Past the pile's origin. It takes in QIAseq's adaptor, its UMI and the start of the next adaptor. */
const MOST_COLUMNS = 56;
const LEAST_COVERAGE = 0.1;
/** Fewer bases than this can be any adaptor's. */
const LEAST_RECOGNISED = 5;
const MOST_RECOGNISED = 14;
/** Random bases between two constant stretches. */
const UMI_PATTERN = /^([ACGT]+)(N{6,24})[ACGT]{4}/;
const MOST_TAIL_BASES = 10;
const LEAST_TAIL_BASES = 6;

/** Of the words that many reads have after `origin`, the one that comes first; and those reads, lined up on it. */
export function pileOnFirstWord<Read extends PiledRead>(
  reads: readonly Read[],
  wordLength: number,
  leastShare: number,
): Read[] | undefined {
  const words = new Map<string, { weight: number; distance: number; lastRead: number }>();
  reads.forEach(({ bases, origin, weight }, read) => {
    for (let at = origin; at + wordLength <= Math.min(bases.length, origin + MOST_COLUMNS); at++) {
      const word = bases.slice(at, at + wordLength);
      let tally = words.get(word);
      if (!tally) words.set(word, (tally = { weight: 0, distance: 0, lastRead: -1 }));
      if (tally.lastRead === read) continue;
      tally.lastRead = read;
      tally.weight += weight;
      tally.distance += weight * (at - origin);
    }
  });
  const least = leastShare * totalWeight(reads);
  const common = [...words].filter(([word, { weight }]) => weight >= least && !word.includes('N'));
  const most = Math.max(...common.map(([, { weight }]) => weight));
  const [first] = common
    .filter(([, { weight }]) => weight >= 0.7 * most)
    .sort(([, a], [, b]) => a.distance / a.weight - b.distance / b.weight);
  return (
    first &&
    reads
      .map((read) => ({ ...read, origin: read.bases.indexOf(first[0], read.origin) }))
      .filter(({ origin }) => origin >= 0)
  );
}

/** The constant bases from a column on, with N for the others. */
function spell(pile: Pile, first: number, end = MOST_COLUMNS): string {
  let pattern = '';
  for (let offset = first; offset < end && pile.column(offset).coverage >= LEAST_COVERAGE; offset++)
    pattern += pile.column(offset).isConstant ? pile.column(offset).base : 'N';
  return pattern;
}

/** It need not be constant, since old instruments made many errors late in a read. */
function startsAt(pile: Pile, first: number, adaptor: string): boolean {
  let compared = 0;
  for (; compared < MOST_RECOGNISED && pile.column(first + compared).coverage >= LEAST_COVERAGE; compared++) {
    const { base, share } = pile.column(first + compared);
    if (base !== adaptor[compared] || share < 0.45) return false;
  }
  return compared >= LEAST_RECOGNISED;
}

/** The first listed adaptor that starts from column `first` on, and how many columns later. */
export function listedAdaptor(pile: Pile, first: number): { adaptor: string; shift: number } | undefined {
  for (let offset = first; offset <= MOST_COLUMNS - MOST_RECOGNISED; offset++) {
    const adaptor = LISTED_ADAPTORS.find((listed) => startsAt(pile, offset, listed));
    if (adaptor) return { adaptor, shift: offset - first };
  }
  return undefined;
}

/** `first` is the column after the inserts' last. With `isRagged`, that column differs from read to read. */
export function layoutAfterInsert(pile: Pile, first: number, isRagged = false): Layout {
  const pattern = spell(pile, first);
  const tail = (isRagged ? /^(N*)(A{3}|G{6})/ : /^(N*)(A{6}|G{6})/).exec(pattern);
  if (tail) return tailLayout(pile, first + tail[1].length, tail[2][0], tail[1].length);

  const listed = listedAdaptor(pile, first);
  const before = pattern.slice(0, listed?.shift);
  const isListed = listed && !new RegExp(`^N*[ACGT]{${ENOUGH_BASES},}N`).test(before);
  const whole = isListed ? before + listed.adaptor : pattern;
  if (!/[ACGT]{4}/.test(whole)) return {};
  const { ADAPTOR = '', CUT_3 } = withoutLeadingNs<Layout>({ ADAPTOR: whole });
  if (ADAPTOR === KITS.qiaseq.layout.ADAPTOR) return { ...KITS.qiaseq.layout, CUT_3 };
  // A UMI starts where the adaptor's first stretch of bases ends, so that stretch is kept whole.
  const [stretch] = ADAPTOR.split('N');
  const umi = UMI_PATTERN.exec(pattern.slice(CUT_3));
  const UMI = umi?.[1] === stretch ? umi[2].length : undefined;
  if (isListed) return { ADAPTOR, CUT_3, UMI };
  return { ADAPTOR: UMI && stretch.length >= ENOUGH_BASES ? stretch : shortened(ADAPTOR), CUT_3, UMI };
}

/** Leaves out what the search would not use. A run of one base is looked for by its start alone. */
function shortened(adaptor: string): string {
  return /^(.)\1{9}/.exec(adaptor)?.[0] ?? comparedBases(adaptor).toString();
}

/** For a run of As or Gs that starts in this column. Only poly-A has an adaptor after it. */
function tailLayout(pile: Pile, first: number, base: string, CUT_3: number): Layout {
  if (base === 'G') return { CUT_3, POLY_G: MOST_TAIL_BASES };
  const tails = pile.reads.map((read) => {
    const start = read.origin + first;
    const length = /^A*(.A{3,})*/.exec(read.bases.slice(Math.max(0, start)))![0].length;
    return { ...read, origin: start + length, length: start + length < read.bases.length ? length : Infinity };
  });
  const shortShare = (least: number): number =>
    totalWeight(tails.filter(({ length }) => length < least)) / totalWeight(tails);
  const next = new Pile(tails);
  const after = spell(next, 0).split('N')[0];
  const isLong = shortShare(MOST_TAIL_BASES) < 0.1;
  if (startsAt(next, 0, KITS.cats.layout.ADAPTOR)) return { ...KITS.cats.layout, CUT_5: undefined, CUT_3 };
  if (isLong) return { CUT_3, POLY_A: MOST_TAIL_BASES };
  return after.length >= LEAST_RECOGNISED
    ? { ADAPTOR: shortened(after), CUT_3, POLY_A: KITS.cats.layout.POLY_A }
    : { CUT_3, POLY_A: LEAST_TAIL_BASES };
}
