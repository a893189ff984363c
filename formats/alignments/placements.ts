// The one place that the results give each read, whichever aligner found it. Export, BAM and all counts work from these
// columns. A mate's are at the same index in the other read's file.
import { withRoom } from '../io/column-codecs.js';
import { BLOCK_READS, type Block, type ColumnLayout } from '../io/column-file.js';
import { BASE_CODE } from '../reads/read.js';
import type { ReadBlock } from '../reads/read-block.js';
import { DELETION, editAt, editBase, editKind, INSERTION, MISMATCH } from './hits.js';

// The bits of `flags`. A read with none matched nowhere; a unique one has PLACED without AMBIGUOUS.
export const PLACED = 1;
export const REVERSE = 2;
/** Several places are equally good. GEM still gives the first, with a mapping quality of 0. */
export const AMBIGUOUS = 4;
export const PROPER_PAIR = 8;
/** Some of the edits are insertions or deletions. */
export const GAPPED = 16;

/** Without PLACED, `entry` is -1 and the other numbers are 0. */
export interface Placements extends Block {
  readonly flags: Uint8Array;
  readonly entry: Int32Array;
  /** The leftmost base of the entry that the read covers, from 0, and how many it covers. */
  readonly position: Uint32Array;
  readonly span: Uint16Array;
  /** Bases that are not aligned, at the left and right ends on the forward strand. Edits that fall there are not SAM's. */
  readonly clipLeft: Uint16Array;
  readonly clipRight: Uint16Array;
  readonly mappingQuality: Uint8Array;
  /** The aligner's own, for this read alone and for a proper pair. */
  readonly score: Int32Array;
  readonly pairScore: Int32Array;
  /** As `hits.ts` describes them. */
  readonly editStarts: Uint32Array;
  readonly edits: Uint32Array;
}

export const PLACEMENTS: ColumnLayout<Placements, { readonly hasScores: boolean }> = {
  kind: 'placements',
  version: 1,
  columns: {
    flags: ['uint8'],
    entry: ['int32'],
    position: ['uint32'],
    span: ['uint16'],
    clipLeft: ['uint16'],
    clipRight: ['uint16'],
    mappingQuality: ['uint8'],
    score: ['int32'],
    pairScore: ['int32'],
    editStarts: ['starts'],
    edits: ['uint32', 'editStarts'],
  },
};

/** For each read in turn: `addUnplaced`; or `addPlaced` or `addClipped`, then `setScores` and its edits. Setting `count` to 0 empties it. */
export class PlacementsBuilder implements Placements {
  count = 0;
  readonly flags = new Uint8Array(BLOCK_READS);
  readonly entry = new Int32Array(BLOCK_READS);
  readonly position = new Uint32Array(BLOCK_READS);
  readonly span = new Uint16Array(BLOCK_READS);
  readonly clipLeft = new Uint16Array(BLOCK_READS);
  readonly clipRight = new Uint16Array(BLOCK_READS);
  readonly mappingQuality = new Uint8Array(BLOCK_READS);
  readonly score = new Int32Array(BLOCK_READS);
  readonly pairScore = new Int32Array(BLOCK_READS);
  readonly editStarts = new Uint32Array(BLOCK_READS + 1);
  edits = new Uint32Array(BLOCK_READS);

  addUnplaced(isAmbiguous: boolean): void {
    this.addPlaced(0, -1, 0, 0, 0);
    this.flags[this.count - 1] = isAmbiguous ? AMBIGUOUS : 0;
  }

  /** `offset` is that of the read's leftmost base. What hangs over an end of the entry is clipped. */
  addPlaced(flags: number, entry: number, offset: number, readLength: number, entryLength: number): void {
    const left = offset < 0 ? -offset : 0;
    const right = !(flags & GAPPED) && offset + readLength > entryLength ? offset + readLength - entryLength : 0;
    this.addClipped(flags, entry, offset + left, readLength, left, right);
  }

  /** `position` is that of the leftmost base that is not clipped. */
  addClipped(flags: number, entry: number, position: number, readLength: number, left: number, right: number): void {
    const read = this.count++;
    this.flags[read] = flags | PLACED;
    this.entry[read] = entry;
    this.position[read] = position;
    this.span[read] = readLength - left - right;
    this.clipLeft[read] = left;
    this.clipRight[read] = right;
    this.editStarts[read + 1] = this.editStarts[read];
    this.setScores(0, 0, 0);
  }

  setScores(mappingQuality: number, score: number, pairScore: number): void {
    this.mappingQuality[this.count - 1] = mappingQuality;
    this.score[this.count - 1] = score;
    this.pairScore[this.count - 1] = pairScore;
  }

  addEdit(edit: number): void {
    const at = this.editStarts[this.count]++;
    if (at === this.edits.length) this.edits = withRoom(this.edits, at + 1);
    this.edits[at] = edit;
    if (editKind(edit) !== MISMATCH) this.span[this.count - 1] += editKind(edit) === INSERTION ? -1 : 1;
  }
}

/** Fills `into` with the reference base that each base of a placed read faces: 0 to 3, or NO_BASE. */
export function fillFacingBases(reads: ReadBlock, placements: Placements, read: number, into: Uint8Array): void {
  const { bases, starts } = reads;
  const { edits, editStarts } = placements;
  for (let at = starts[read], index = 0; at < starts[read + 1]; at++) into[index++] = BASE_CODE[bases[at]];
  for (let index = editStarts[read]; index < editStarts[read + 1]; index++)
    if (editKind(edits[index]) !== DELETION) into[editAt(edits[index])] = editBase(edits[index]);
}

/** Of the whole read's leftmost base, which may lie before the entry's start. */
export function offsetOf({ position, clipLeft }: Placements, read: number): number {
  return position[read] - clipLeft[read];
}

/** Rp: the mates face each other. Rm: they face apart. Fp and Fm: one strand, with read 2 after or before read 1. */
export const ORIENTATIONS = ['Fm', 'Fp', 'Rm', 'Rp'] as const;
export type Orientation = (typeof ORIENTATIONS)[number];
/** Mates that are further apart are left out of estimates and plots. */
export const LONGEST_INSERT = 10_000;

/** How two mates lie in one entry. One object serves for pair after pair. */
export class PairLayout {
  orientation: Orientation = 'Rp';
  /** The distance between the outer ends. */
  insert = 0;

  /** Each mate is given by where it starts and ends on the forward strand, and by its strand. */
  set(
    start: number,
    end: number,
    isReverse: boolean,
    mateStart: number,
    mateEnd: number,
    isMateReverse: boolean,
  ): this {
    this.insert = Math.max(end, mateEnd) - Math.min(start, mateStart);
    if (isReverse === isMateReverse) {
      this.orientation = (isReverse ? mateEnd <= end : mateStart >= start) ? 'Fp' : 'Fm';
      return this;
    }
    const facing = isReverse ? end - mateStart : mateEnd - start;
    this.orientation = facing > 0 ? 'Rp' : 'Rm';
    if (facing > 0) this.insert = facing;
    return this;
  }
}
