// Settles a library's layout from the config and a sample of its reads, and says where the two disagree.
import { sum } from '../../../formats/io/sum.js';
import type { KitChoice, Layout } from '../../../formats/miro/layout.js';
import { Cutter, withoutLeadingNs } from '../cutter.js';
import { totalWeight, type SampledRead } from './columns.js';
import { anchor, basesBefore, hasVaryingStart, layoutAfter, type AnchoredRead } from './from-mirnas.js';
import { layoutFromWords } from './from-words.js';
import { CONSERVED_MIRNAS } from './known-mirnas.js';
import { describeLayout, kitCutting, KITS, layoutLines, type KitName } from './kit-list.js';

/** Fewer reads with a miRNA are trusted only if they are this share of the sample. They could be another library's. */
const ENOUGH_ANCHORED = 20;
const ENOUGH_ANCHORED_SHARE = 0.02;
/** No instrument makes raw reads this short. */
const MOST_TRIMMED_BASES = 30;
/** So many random bases at the insert's ends can serve as a UMI. */
const LEAST_UMI_BASES = 8;
/** The share of reads that a layout must cut otherwise than the reads suggest, to be called wrong. */
const MOST_DIFFERING = 0.25;
/** Of the reads with a miRNA, this share must have the first bases of an adaptor for it to be cut off. */
const LEAST_RAW_SHARE = 0.02;
const LEAD_BASES = 8;
const LEAST_FIT = 0.6;
const MOST_COMPARED = 1000;

/** The keys that the user set. They override the kit's, and 0 or `no` switches one off. */
export type KitRequest = Omit<Layout, 'UMI'> & {
  /** Absent if only the other keys count. */
  readonly KIT?: KitName | 'auto';
  readonly UMI?: Layout['UMI'] | 'no';
};

export interface Finding {
  readonly layout: Layout;
  /** The sampled reads with a known miRNA, if there are enough to go by. */
  readonly anchored: readonly AnchoredRead[];
}

/** What the reads show; undefined if they show nothing. `mirnas` are mature sequences. */
export function findLayout(sample: readonly SampledRead[], mirnas: readonly string[] = []): Finding | undefined {
  const anchored = anchor(sample, [...mirnas, ...Object.values(CONSERVED_MIRNAS)]);
  const reads = sum(anchored.map(({ count }) => count));
  const mirnaShare = reads / sum(sample.map(({ count }) => count));
  const isEnough = reads >= ENOUGH_ANCHORED || mirnaShare >= ENOUGH_ANCHORED_SHARE;
  const after = isEnough ? layoutAfter(anchored) : undefined;
  const words = after && new Cutter(after).seeksEnd ? undefined : layoutFromWords(sample);
  // A file may mix trimmed reads with raw ones. But a word that no miRNA has after it is no adaptor.
  const lead = words?.ADAPTOR?.slice(0, LEAD_BASES);
  const raw = lead ? anchored.filter(({ bases, end }) => bases.includes(lead, end - LEAD_BASES)) : [];
  const end = after && totalWeight(raw) < LEAST_RAW_SHARE * totalWeight(anchored) ? after : words;
  if (!end) return undefined;
  const layout = withUmi({ ...end, CUT_5: isEnough ? basesBefore(anchored) : end.CUT_5 }, sample);
  return { layout: tidy(layout), anchored: isEnough ? anchored : [] };
}

function withUmi(layout: Layout, sample: readonly SampledRead[]): Layout {
  const { CUT_5 = 0, CUT_3 = 0, UMI } = layout;
  if (UMI) return layout;
  const kit = kitCutting(layout);
  if (kit) return KITS[kit].layout;
  const bases = (at: number): number =>
    Math.max(...[...'ACGT'].map((base) => sample.filter((read) => read.bases[at] === base).length));
  const random = Array.from({ length: CUT_5 }, (_, at) => bases(at) < sample.length / 2).filter(Boolean).length;
  return random + CUT_3 >= LEAST_UMI_BASES ? { ...layout, UMI: 'ends' } : layout;
}

/** Leaves out what is switched off. */
function tidy(layout: Omit<KitRequest, 'KIT'>): Layout {
  return Object.fromEntries(Object.entries(layout).filter(([, value]) => value && value !== 'no'));
}

/** `spell` gives config lines as the user would write them. */
export function chooseKit(
  { KIT: kit, ...keys }: KitRequest,
  sample: readonly SampledRead[],
  mirnas: readonly string[] = [],
  spell = (lines: readonly string[]): string => lines.map((line) => `"${line}"`).join(', '),
): KitChoice & { notices: string[]; doubts: string[] } {
  const found = findLayout(sample, mirnas);
  const isDetected = kit === 'auto';
  const base = isDetected ? (found?.layout ?? fallback(sample)) : kit ? KITS[kit].layout : {};
  const given = Object.entries<unknown>(withoutLeadingNs(keys)).filter(([, value]) => value !== undefined);
  const layout = tidy({ ...base, ...Object.fromEntries(given) });
  const name = kit && !isDetected && kitCutting(layout) === kitCutting(base) ? kit : kitCutting(layout);
  const title = name ? KITS[name].title : isDetected ? 'A layout in no list' : 'As the config says';
  const lines = layoutLines(layout, name);
  const summary = { title, isDetected, layout: describeLayout(layout), lines, hasUmis: layout.UMI !== undefined };

  const evidence = sum(found?.anchored.map(({ count }) => count) ?? []);
  const notices: string[] = [];
  const doubts: string[] = [];
  if (isDetected && sample.length > 0) {
    if (found || !layout.ADAPTOR)
      notices.push(`the reads ${lookOf(layout)}; to set this for good, write ${spell(lines)}`);
    else
      doubts.push(
        `no kit can be told from the reads, so Illumina v1 is assumed; name yours, as in ${spell(['KIT truseq'])}`,
      );
  }
  if (found && differingShare(layout, found.layout, sample) > MOST_DIFFERING)
    doubts.push(
      `the reads are cut as (${summary.layout}), but they ${lookOf(found.layout)}; write ${spell(layoutLines(found.layout))} instead`,
    );
  else if (isDetected && found && fit(layout, found.anchored) < LEAST_FIT)
    doubts.push(
      `only ${Math.round(100 * fit(layout, found.anchored))}% of the reads with a known miRNA fit the layout (${summary.layout}); the library may mix kits, or its reads may be too short`,
    );
  else if (isDetected && found && hasVaryingStart(found.anchored))
    doubts.push(
      `the number of bases before the insert varies, and ${layout.CUT_5 ?? 0} are cut off each read; the miRNAs are counted, but their lengths and 5' isomiRs are not to be trusted`,
    );
  else if (isDetected && !name && evidence > 0 && evidence < ENOUGH_ANCHORED)
    doubts.push(
      `the layout (${summary.layout}) rests on only ${evidence} reads with a known miRNA; check it against your kit`,
    );
  return { layout, summary, notices, doubts };
}

/** For reads that show nothing. Those that cannot have been trimmed get MIRO's adaptor. */
function fallback(sample: readonly SampledRead[]): Layout {
  const lengths = new Set(sample.map(({ bases }) => bases.length));
  return lengths.size === 1 && sample[0].bases.length > MOST_TRIMMED_BASES ? KITS.illumina1.layout : {};
}

function lookOf(layout: Layout): string {
  const kit = kitCutting(layout);
  if (kit === 'trimmed') return 'look already trimmed';
  return `${kit ? `look like ${KITS[kit].title}` : 'have a layout that is in no list'} (${describeLayout(layout)})`;
}

function differingShare(given: Layout, found: Layout, sample: readonly SampledRead[]): number {
  const ours = new Cutter(given);
  const theirs = new Cutter(found);
  let compared = 0;
  let differing = 0;
  for (const { bases } of sample.slice(0, MOST_COMPARED)) {
    const bytes = Buffer.from(bases);
    ours.cut(bytes, 0, bytes.length);
    theirs.cut(bytes, 0, bytes.length);
    if (theirs.seeksEnd && !theirs.hasAdaptor) continue;
    compared++;
    if (ours.start !== theirs.start || ours.length !== theirs.length) differing++;
  }
  return differing / compared;
}

/** The share of the anchored reads that are cut near both ends of their miRNA. */
function fit(layout: Layout, anchored: readonly AnchoredRead[]): number {
  const cutter = new Cutter(layout);
  const compared = anchored.slice(0, MOST_COMPARED);
  const fitting = compared.filter(({ bases, start, end }) => {
    const insert = cutter.cut(Buffer.from(bases), 0, bases.length);
    return Math.abs(insert.start - start) <= 3 && Math.abs(insert.start + insert.length - end) <= 5;
  });
  return totalWeight(fitting) / totalWeight(compared);
}
