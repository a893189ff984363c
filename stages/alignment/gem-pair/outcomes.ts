// Where the reads of a batch go. They are settled in any order, and then turned into placements in their own.
import { DELETION, edit, editAt, editKind, MISMATCH, NO_BASE } from '../../../formats/alignments/hits.js';
import { AMBIGUOUS, GAPPED, PLACED, PROPER_PAIR, REVERSE } from '../../../formats/alignments/placements.js';
import type { PlacementsBuilder } from '../../../formats/alignments/placements.js';
import type { GenomeEntry } from '../../../formats/genome/packed.js';
import { withRoom } from '../../../formats/io/column-codecs.js';
import type { ReadBatch } from '../read-batch.js';
import type { Hit } from './extension.js';
import type { ReadHits } from './read-hits.js';

/** The columns are those of `Placements`. */
export class Outcomes {
  readonly flags: Uint8Array;
  readonly entry: Int32Array;
  readonly position: Uint32Array;
  readonly span: Uint16Array;
  readonly mappingQuality: Uint8Array;
  readonly #clipLeft: Uint16Array;
  readonly #clipRight: Uint16Array;
  readonly #firstEdit: Uint32Array;
  readonly #editCount: Uint16Array;
  #edits = new Int32Array(1 << 12);
  #editsUsed = 0;

  constructor(
    readonly reads: ReadBatch,
    private readonly entries: readonly GenomeEntry[],
  ) {
    const { count } = reads;
    this.flags = new Uint8Array(count);
    this.entry = new Int32Array(count);
    this.position = new Uint32Array(count);
    this.span = new Uint16Array(count);
    this.mappingQuality = new Uint8Array(count);
    this.#clipLeft = new Uint16Array(count);
    this.#clipRight = new Uint16Array(count);
    this.#firstEdit = new Uint32Array(count);
    this.#editCount = new Uint16Array(count);
  }

  /** `overhang` bases more are clipped from the end of the read as it was sequenced. They must hold no gap. */
  set(read: ReadHits, hit: Hit, isProper: boolean, overhang: number): void {
    const { read: number, length } = read.read;
    const left = hit.isReverse ? overhang : 0;
    const right = hit.isReverse ? 0 : overhang;
    const end = (hit.isReverse ? length - hit.from : hit.to) - overhang;
    let count = read.listEdits(hit);
    while (count > 0 && editAt(read.edits[count - 1]) >= end) count--;
    this.flags[number] =
      PLACED |
      (hit.isReverse ? REVERSE : 0) |
      (read.mappingQuality === 0 ? AMBIGUOUS : 0) |
      (isProper ? PROPER_PAIR : 0) |
      (hit.gaps.length > 0 ? GAPPED : 0);
    this.entry[number] = hit.entry;
    this.position[number] = hit.start + left - this.entries[hit.entry].start;
    this.span[number] = hit.end - hit.start - overhang;
    this.mappingQuality[number] = read.mappingQuality;
    this.#clipLeft[number] = hit.from + left;
    this.#clipRight[number] = length - hit.to + right;
    this.#firstEdit[number] = this.#editsUsed;
    this.#editCount[number] = count;
    const edits = (this.#edits = withRoom(this.#edits, this.#editsUsed + count));
    for (let index = 0; index < count; index++) edits[this.#editsUsed++] = read.edits[index];
  }

  /** Clipped bases get edits that face no base, so that the error counts leave them out. */
  fill(into: PlacementsBuilder, first: number, count: number): PlacementsBuilder {
    into.count = 0;
    for (let read = first; read < first + count; read++) {
      const flags = this.flags[read];
      if (!(flags & PLACED)) {
        into.addUnplaced(false);
        continue;
      }
      const length = this.reads.length(read);
      const left = this.#clipLeft[read];
      const right = this.#clipRight[read];
      const from = flags & REVERSE ? right : left;
      into.addClipped(flags, this.entry[read], this.position[read], length, left, right);
      into.setScores(this.mappingQuality[read], 0, 0);
      for (let at = 0; at < from; at++) into.addEdit(edit(at, MISMATCH, NO_BASE));
      for (let index = 0; index < this.#editCount[read]; index++)
        into.addEdit(this.#edits[this.#firstEdit[read] + index]);
      for (let at = from + length - left - right; at < length; at++) into.addEdit(edit(at, MISMATCH, NO_BASE));
    }
    return into;
  }
}

/**
 * Of mates that face each other: how many aligned bases of a read lie beyond the start of its mate, and so are
 * adaptor. It is 0 if they all match, since a mate may have lost its first bases to trimming.
 */
export function adaptorOverhang(read: ReadHits, hit: Hit, mate: ReadHits, partner: Hit): number {
  const isMateWhole = partner.isReverse ? partner.to === mate.read.length : partner.from === 0;
  const overhang = hit.isReverse ? partner.start - hit.start : hit.end - partner.end;
  if (overhang <= 0 || !isMateWhole || 2 * overhang > hit.to - hit.from) return 0;
  const end = hit.isReverse ? read.read.length - hit.from : hit.to;
  let differs = end < read.read.length;
  for (let index = read.listEdits(hit) - 1; index >= 0; index--) {
    const kind = editKind(read.edits[index]);
    const at = editAt(read.edits[index]);
    if (kind !== MISMATCH && at >= end - overhang - (kind === DELETION ? 0 : 1)) return 0;
    differs ||= at >= end - overhang;
  }
  return differs ? overhang : 0;
}
