// What a user should be told about a ChIP-Seq sample. The limits on the figures are ENCODE's.
import { sum } from '../../formats/io/sum.js';
import { DISCARD_REASONS, type PreprocessingCounts } from '../../formats/miro/counts.js';
import type { ChipCoverage } from './fragment-coverage.js';
import type { ChipQuality } from './quality.js';
import type { Fate } from './usable-reads.js';

/** A figure below the first value is poor, and one below the second is short of the aim. */
export const LIMITS = { nrf: [0.5, 0.8], pbc1: [0.5, 0.8], nsc: [1.05, 1.1], rsc: [0.8, 1] } as const;

/** For each way of being left out: what became of the reads, the share that is worth a warning, and where to look. */
const LOSSES: Readonly<Record<Exclude<Fate, 'used'>, { label: string; most: number; advice: string }>> = {
  failed: { label: 'failed the filter', most: 0.5, advice: 'see QF_PARAMS' },
  unplaced: { label: 'have no place', most: 0.3, advice: 'check the genome, and see GEM_MAX_EDITS' },
  ambiguous: { label: 'have a low mapping quality', most: 0.3, advice: 'see CHIP_MIN_MAPQ' },
  improper: { label: 'are not proper pairs', most: 0.2, advice: 'check that the two files are mates' },
  duplicate: { label: 'are duplicates', most: 0.5, advice: 'BIGWIG_DUPLICATES yes counts them' },
};

const DISCARD_KEYS = {
  uncalled: 'MAX_N',
  complexity: 'MIN_COMPLEXITY',
  short: 'MIN_LENGTH',
  long: 'MAX_LENGTH',
  rare: 'MIN_COUNTS',
} as const;

export function readsOf({ fates }: ChipQuality): number {
  return sum(Object.values(fates));
}

/** What became of the reads, in one line. */
export function accountOf(quality: ChipQuality, { extension }: ChipCoverage): string {
  const losses = lossesOf(quality).map(({ count, label }) => `${count} ${label}`);
  const usable = `${quality.fates.used} of ${readsOf(quality)} ${nounOf(quality)} are usable`;
  const parts = [losses.length > 0 ? `${usable} (${losses.join(', ')})` : usable];
  if (quality.fragmentLength) parts.push(`fragments are about ${quality.fragmentLength} bases long`);
  if (extension !== null && extension !== quality.fragmentLength)
    parts.push(`reads are extended to ${extension} bases (FRAGMENT_LENGTH)`);
  return parts.join('; ');
}

/** A control is meant to show no enrichment. */
export function qualityDoubts(quality: ChipQuality, isControl: boolean): string[] {
  const total = readsOf(quality);
  if (total === 0) return ['the sample has no reads'];
  const doubts = lossesOf(quality)
    .filter(({ count, most }) => count > most * total)
    .map(({ count, label, advice }) => `${shareOf(count, total, nounOf(quality))} ${label}; ${advice}`);
  const poor = (...figures: (keyof typeof LIMITS)[]): string =>
    figures
      .filter((figure) => (quality[figure] ?? Infinity) < LIMITS[figure][0])
      .map((figure) => `${figure.toUpperCase()} is ${quality[figure]!.toFixed(2)}, below ${LIMITS[figure][0]}`)
      .join(', and ');
  if (poor('nrf', 'pbc1')) doubts.push(`the library has few different fragments: ${poor('nrf', 'pbc1')}`);
  if (isControl || quality.fates.used === 0) return doubts;
  if (!quality.peak)
    doubts.push("the strands' cross-correlation has no peak, so the sample shows no enrichment, or has too few reads");
  else if (poor('nsc', 'rsc')) doubts.push(`the enrichment is weak, or broad: ${poor('nsc', 'rsc')}`);
  if (quality.peak?.isAtReadLength && !quality.isPaired)
    doubts.push(
      `the fragment length of ${quality.peak.shift} may be only the read length; FRAGMENT_LENGTH overrides it`,
    );
  return doubts;
}

/** Preprocessing has limits that were made for small RNA, so each one that takes a read is named. */
export function discardDoubts(lanes: readonly PreprocessingCounts[]): string[] {
  const total = sum(lanes.map(({ reads }) => reads));
  return (Object.keys(DISCARD_KEYS) as (keyof typeof DISCARD_KEYS)[]).flatMap((reason) => {
    const count = sum(lanes.map(({ discarded }) => discarded[reason]));
    const loss = `${shareOf(count, total, 'reads')} are left out of mapping/ and tracks/ (${DISCARD_REASONS[reason]})`;
    return count > 0 ? `${loss}, though not of the BAM file; see ${DISCARD_KEYS[reason]}` : [];
  });
}

function shareOf(count: number, total: number, noun: string): string {
  return `${count} of ${total} ${noun} (${Number(((100 * count) / total).toPrecision(2))}%)`;
}

function lossesOf({ fates }: ChipQuality): ((typeof LOSSES)['failed'] & { count: number })[] {
  return Object.entries(LOSSES)
    .map(([fate, loss]) => ({ ...loss, count: fates[fate as Fate] }))
    .filter(({ count }) => count > 0);
}

function nounOf({ isPaired }: ChipQuality): string {
  return isPaired ? 'pairs' : 'reads';
}
