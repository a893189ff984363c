// The library kits that have names, and how a layout is put in words and in config lines.
import type { Layout } from '../../../formats/miro/layout.js';
import { ENOUGH_BASES } from '../adaptor-score.js';

const TRUSEQ = 'TGGAATTCTCGGGTGCCAAGG';

/** Of kits with one layout, the first is the one that detection names. */
export const KITS = {
  illumina1: { title: 'Illumina v1', layout: { ADAPTOR: 'TCGTATGCCGTCTTCTGCTTG' } },
  'illumina1.5': { title: 'Illumina v1.5', layout: { ADAPTOR: 'ATCTCGTATGCCGTCTTCTGCTTG' } },
  truseq: { title: 'TruSeq', layout: { ADAPTOR: TRUSEQ } },
  nebnext: { title: 'NEBNext', layout: { ADAPTOR: 'AGATCGGAAGAGCACACGTCT' } },
  nextflex3: { title: 'NEXTflex v3', layout: { ADAPTOR: TRUSEQ, CUT_5: 4, CUT_3: 4, UMI: 'ends' } },
  nextflex4: { title: 'NEXTflex v4', layout: { ADAPTOR: TRUSEQ } },
  qiaseq: { title: 'QIAseq', layout: { ADAPTOR: 'AACTGTAGGCACCATCAAT', UMI: 12 } },
  lexogen: { title: 'Lexogen', layout: { ADAPTOR: TRUSEQ } },
  smarter: { title: 'SMARTer', layout: { CUT_5: 3, POLY_A: 10 } },
  cats: { title: 'CATS', layout: { ADAPTOR: 'GATCGGAAGAGCACACGTCTG', CUT_5: 3, POLY_A: 8 } },
  realseq: { title: 'RealSeq', layout: { ADAPTOR: TRUSEQ, CUT_5: 1 } },
  bgi: { title: 'BGI', layout: { ADAPTOR: 'AGTCGGAGGCCAAGCGGTCTTAGGAAGACAA' } },
  trimmed: { title: 'Already trimmed', layout: {} },
} as const satisfies Record<string, { title: string; layout: Layout }>;

export type KitName = keyof typeof KITS;

const NAMES = Object.keys(KITS) as KitName[];
const LAYOUT_KEYS = ['ADAPTOR', 'CUT_5', 'CUT_3', 'POLY_A', 'POLY_G', 'UMI'] as const;

/** Those that may follow an insert directly. */
export const LISTED_ADAPTORS = [
  ...new Set(
    NAMES.map((name): Layout => KITS[name].layout).flatMap(({ ADAPTOR, POLY_A }) => (POLY_A ? [] : (ADAPTOR ?? []))),
  ),
];

/** The kit that cuts as this layout does, whatever it says of UMIs. */
export function kitCutting(layout: Layout): KitName | undefined {
  const cuts = (own: Layout): string =>
    LAYOUT_KEYS.map((key) => (key === 'UMI' ? '' : String(own[key] || '').slice(0, 2 * ENOUGH_BASES))).join();
  return NAMES.find((name) => cuts(KITS[name].layout) === cuts(layout));
}

/** The fewest config lines that give this layout. */
export function layoutLines(layout: Layout, kit = kitCutting(layout)): string[] {
  const base: Layout = kit ? KITS[kit].layout : {};
  const others = LAYOUT_KEYS.filter((key) => (layout[key] || undefined) !== base[key] && (!kit || key === 'UMI'));
  const lines = others.map((key) => `${key} ${layout[key] ?? 'no'}`);
  // Without an ADAPTOR or a KIT, the rest would be left to detection.
  return kit || !layout.ADAPTOR ? [`KIT ${kit ?? 'trimmed'}`, ...lines] : lines;
}

/** The parts of a read, from its 5' end. */
export function describeLayout({ ADAPTOR, CUT_5, CUT_3, POLY_A, POLY_G, UMI }: Layout): string {
  const bases = (count = 0): string | false => count > 0 && `${count} base${count === 1 ? '' : 's'}`;
  return [
    bases(CUT_5),
    'insert',
    bases(CUT_3),
    POLY_A && 'poly-A',
    ADAPTOR,
    typeof UMI === 'number' && `${UMI}-base UMI`,
    POLY_G && 'poly-G',
  ]
    .filter(Boolean)
    .join(', ');
}
