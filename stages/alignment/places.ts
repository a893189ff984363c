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
import { viewOf } from '../../formats/io/printing.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { BASE_CODE, MOST_READ_BASES } from '../../formats/reads/read.js';
import { windowAt, type Genome } from '../genome/genome.js';

export interface EditList {
  addEdit(edit: number): void;
}

const COMPLEMENT = Uint8Array.of(3, 2, 1, 0, 4);
const window = new Uint8Array(MOST_READ_BASES);

/** For four packed bases, their letters as a read on this strand has them, the first in the lowest byte. */
function quadsOf(strand: string, shifts: readonly number[]): Int32Array {
  return Int32Array.from({ length: 256 }, (_, packed) =>
    shifts.reduce((quad, shift, place) => quad | (strand.charCodeAt((packed >> shift) & 3) << (8 * place)), 0),
  );
}
const FORWARD_QUADS = quadsOf('ACGT', [6, 4, 2, 0]);
const REVERSE_QUADS = quadsOf('TGCA', [0, 2, 4, 6]);
/** The last array of bases, which is most likely the next too. */
let viewed: Uint8Array | undefined;
let letters: DataView;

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
  if (length < 4 || site.offset < 0 || site.offset + length > entryLength || !genome.isUnbroken(left, length)) {
    const facing = facingBases(genome, site, length);
    for (let at = matched; at < length; at++)
      if (facing[at] === NO_BASE || facing[at] !== BASE_CODE[bases[start + at]])
        into.addEdit(edit(at, MISMATCH, facing[at]));
    return;
  }
  if (bases !== viewed) letters = viewOf((viewed = bases));
  const { words } = genome;
  const firstWord = left >>> 4;
  const { isReverse } = site;
  const quads = isReverse ? REVERSE_QUADS : FORWARD_QUADS;
  for (let done = matched; done < length; done += 4) {
    // The last four may overlap those before them.
    const at = done + 4 <= length ? done : length - 4;
    const place = (left & 15) + (isReverse ? length - 4 - at : at);
    const facing = quads[windowAt(words, firstWord, place) >>> 24];
    const differences = facing ^ letters.getInt32(start + at, true);
    for (let step = done - at; differences !== 0 && step < 4; step++)
      if ((differences >>> (8 * step)) & 255)
        into.addEdit(edit(at + step, MISMATCH, BASE_CODE[(facing >>> (8 * step)) & 255]));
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
