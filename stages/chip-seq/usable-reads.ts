// The reads of a sorted BAM file that ChIP-Seq's figures and coverage rest on, and an account of all the others.
import { AT, FLAG, referenceSpan } from '../../formats/alignments/bam/fields.js';
import { forEachBamBatch } from '../../formats/alignments/bam/reader.js';
import { InputError } from '../../formats/io/input-error.js';

/** Mates that lie further apart do not count as a proper pair. */
export const LONGEST_FRAGMENT = 10_000;
/** A power of two. The places that a read and its fragment cover, on both sides of its start, fit in so many. */
export const RING_SIZE = 1 << 15;

/** In the order of the tests. A pair counts once: by its forward read if it is proper, and else by its first. */
export const FATES = ['failed', 'unplaced', 'ambiguous', 'improper', 'duplicate', 'used'] as const;
export type Fate = (typeof FATES)[number];
const [FAILED, UNPLACED, AMBIGUOUS, IMPROPER, DUPLICATE, USED] = FATES.keys();

/** One object serves for all reads. Positions count from 0, and ends are exclusive. */
export class UsableRead {
  entry = 0;
  start = 0;
  end = 0;
  isReverse = false;
  isDuplicate = false;
  /** As it was sequenced. */
  length = 0;
  /** From its 5' end to its mate's, or 0 for a single read. */
  fragmentLength = 0;
  /** False for the reverse read of a pair, so that each fragment is counted once. */
  standsForFragment = true;
  isSecond = false;
}

/** Gives duplicates too, and both reads of a pair. Reads come in the order of their entries and starts. */
export async function forEachUsableRead(
  bam: string,
  leastQuality: number,
  take: (read: UsableRead) => void,
): Promise<Record<Fate, number>> {
  const counts = new Float64Array(FATES.length);
  const read = new UsableRead();
  await forEachBamBatch(bam, (records) => {
    for (let at = 0; at < records.byteLength; at += 4 + records.getInt32(at, true)) {
      const flags = records.getUint16(at + AT.flags, true);
      if (flags & (FLAG.secondary | FLAG.supplementary)) continue;
      const templateLength = records.getInt32(at + AT.templateLength, true);
      const fragmentLength = flags & FLAG.reverse ? 0 - templateLength : templateLength;
      const isProper = (flags & FLAG.proper) !== 0 && fragmentLength > 0 && fragmentLength <= LONGEST_FRAGMENT;
      const fate = fateOf(flags, records.getUint8(at + AT.mappingQuality) < leastQuality, isProper);
      const standsForFragment = !(flags & (isProper ? FLAG.reverse : FLAG.second));
      if (standsForFragment) counts[fate]++;
      if (fate < DUPLICATE) continue;
      const entry = records.getInt32(at + AT.entry, true);
      const start = records.getInt32(at + AT.position, true);
      if (entry < read.entry || (entry === read.entry && start < read.start))
        throw new InputError(bam, undefined, 'the records are not sorted by position');
      read.entry = entry;
      read.start = start;
      read.end = start + Math.min(LONGEST_FRAGMENT, referenceSpan(records, at));
      read.isReverse = (flags & FLAG.reverse) !== 0;
      read.isDuplicate = fate === DUPLICATE;
      read.length = records.getInt32(at + AT.readLength, true);
      read.fragmentLength = flags & FLAG.paired ? fragmentLength : 0;
      read.standsForFragment = standsForFragment;
      read.isSecond = (flags & FLAG.second) !== 0;
      take(read);
    }
  });
  return Object.fromEntries(FATES.map((fate, index) => [fate, counts[index]])) as Record<Fate, number>;
}

function fateOf(flags: number, isAmbiguous: boolean, isProper: boolean): number {
  if (flags & FLAG.failed) return FAILED;
  if (flags & FLAG.unmapped) return UNPLACED;
  if (isAmbiguous) return AMBIGUOUS;
  if (flags & FLAG.paired && !isProper) return IMPROPER;
  return flags & FLAG.duplicate ? DUPLICATE : USED;
}
