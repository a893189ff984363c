// Hits and placements from where a read lies in the genome, and placements from hits that need no scoring.
import type { Site } from '../../formats/alignments/eland.js';
import {
  edit,
  editKind,
  hasCounts,
  MISMATCH,
  NO_BASE,
  REPEAT_MASKED,
  type Hits,
} from '../../formats/alignments/hits.js';
import { AMBIGUOUS, GAPPED, REVERSE, type PlacementsBuilder } from '../../formats/alignments/placements.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { BASE_CODE, MOST_READ_BASES } from '../../formats/reads/read.js';
import type { Genome } from '../genome/genome.js';

export interface EditList {
  addEdit(edit: number): void;
}

const COMPLEMENT = Uint8Array.of(3, 2, 1, 0, 4);
const window = new Uint8Array(MOST_READ_BASES);

/** The reference as the read would see it: in the read's direction, as 0 to 3, or 4 for none. Valid until the next call. */
export function facingBases(genome: Genome, { entry, offset, isReverse }: Site, length: number): Uint8Array {
  genome.copyBases(entry, offset, length, window);
  for (let left = 0, right = length - 1; isReverse && left <= right; left++, right--) {
    const first = window[left];
    window[left] = COMPLEMENT[window[right]];
    window[right] = COMPLEMENT[first];
  }
  return window;
}

/** Compares the read `bases[start..start + length)`, without gaps, with the genome. Its first `matched` bases agree. */
export function addMismatches(
  into: EditList,
  genome: Genome,
  site: Site,
  bases: Uint8Array,
  start: number,
  length: number,
  matched = 0,
): void {
  if (matched === length) return;
  const { start: entryStart, length: entryLength } = genome.entries[site.entry];
  const left = entryStart + site.offset;
  if (site.offset < 0 || site.offset + length > entryLength || !genome.isUnbroken(left, length)) {
    const facing = facingBases(genome, site, length);
    for (let at = matched; at < length; at++)
      if (facing[at] === NO_BASE || facing[at] !== BASE_CODE[bases[start + at]])
        into.addEdit(edit(at, MISMATCH, facing[at]));
    return;
  }
  const { words } = genome;
  const firstWord = left >>> 4;
  const step = site.isReverse ? -1 : 1;
  const flip = site.isReverse ? 3 : 0;
  let place = (left & 15) + (site.isReverse ? length - 1 - matched : matched);
  for (let at = matched; at < length; at++, place += step) {
    const base = ((words[firstWord + (place >> 4)] >>> (30 - 2 * (place & 15))) & 3) ^ flip;
    if (base !== BASE_CODE[bases[start + at]]) into.addEdit(edit(at, MISMATCH, base));
  }
}

/** For ANALYSIS eland and gem, whose first listed hit is the read's place. */
export function placeFirstHits(
  { count, starts }: ReadBlock,
  hits: Hits,
  entries: readonly GenomeEntry[],
  into: PlacementsBuilder,
): PlacementsBuilder {
  const { first, editStarts, edits, mappingQuality } = hits;
  into.count = 0;
  for (let read = 0; read < count; read++) {
    const hit = first[read];
    if (hit === first[read + 1]) {
      into.addUnplaced(isAmbiguous(hits, read));
      continue;
    }
    let flags =
      (hits.strand[hit] ? REVERSE : 0) | (hits.counts[hits.countStarts[read] + hits.distance[hit]] > 1 ? AMBIGUOUS : 0);
    for (let at = editStarts[hit]; at < editStarts[hit + 1]; at++)
      if (editKind(edits[at]) !== MISMATCH) flags |= GAPPED;
    const entry = hits.entry[hit];
    into.addPlaced(flags, entry, hits.offset[hit], starts[read + 1] - starts[read], entries[entry].length);
    into.setScores(mappingQuality[read], 0, 0);
    for (let at = editStarts[hit]; at < editStarts[hit + 1]; at++) into.addEdit(edits[at]);
  }
  return into;
}

/** Of a read that gets no place: whether that is for having too many. */
export function isAmbiguous(hits: Hits, read: number): boolean {
  return hasCounts(hits, read) || hits.status[read] === REPEAT_MASKED;
}
