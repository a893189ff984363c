// What an aligner found for each read, as columns. Each hit says how the read differs from the reference there, so
// what is scored or printed from hits needs no genome.
import { withRoom } from '../io/column-codecs.js';
import { BLOCK_READS, type Block, type ColumnLayout } from '../io/column-file.js';

// An edit is `at << 5 | kind << 3 | base`, and there is one for each base that is not a match. Edits run along the read
// as it was sequenced, and `at` counts its bases from 0. `base` is the reference's, complemented for a read on the
// reverse strand: 0 to 3 for A, C, G and T, or NO_BASE.
/** The read's base faces another, or one of the two is an N, or the read hangs over the end of its entry. */
export const MISMATCH = 0;
/** The read's base faces none. */
export const INSERTION = 1;
/** A base of the reference is skipped before the read's base `at`. */
export const DELETION = 2;
export const NO_BASE = 4;

export const edit = (at: number, kind: number, base: number): number => (at << 5) | (kind << 3) | base;
export const editAt = (edit: number): number => edit >> 5;
export const editKind = (edit: number): number => (edit >> 3) & 3;
export const editBase = (edit: number): number => edit & 7;

/** A read's status in `Hits`. */
export const SEARCHED = 0;
/** Too many Ns, or a length that the aligner does not take: ELAND's QC. */
export const NOT_SEARCHED = 1;
export const REPEAT_MASKED = 2;

export interface Hits extends Block {
  readonly status: Uint8Array;
  /** `counts[countStarts[r] + d]` hits of read r have d edits, listed or not. ELAND's are those of the seed. */
  readonly countStarts: Uint32Array;
  readonly counts: Uint32Array;
  /** Of the first listed hit, where that is the read's place without further scoring. */
  readonly mappingQuality: Uint8Array;
  /** The listed hits of read r are `[first[r]..first[r + 1])` of the columns below. */
  readonly first: Uint32Array;
  readonly entry: Int32Array;
  /** Of the whole read's leftmost base in the entry, from 0. It is negative if the read hangs over the start. */
  readonly offset: Float64Array;
  /** 0 forward, 1 reverse. */
  readonly strand: Uint8Array;
  /** The `d` under which the hit is counted. */
  readonly distance: Uint8Array;
  /** Over the whole read. */
  readonly editStarts: Uint32Array;
  readonly edits: Uint32Array;
}

export const HITS: ColumnLayout<Hits, { readonly seedLength?: number }> = {
  kind: 'hits',
  version: 1,
  columns: {
    status: ['uint8'],
    countStarts: ['starts'],
    counts: ['uint32', 'countStarts'],
    mappingQuality: ['uint8'],
    first: ['starts'],
    entry: ['int32', 'first'],
    offset: ['float64', 'first'],
    strand: ['uint8', 'first'],
    distance: ['uint8', 'first'],
    editStarts: ['starts', 'first'],
    edits: ['uint32', 'editStarts'],
  },
};

/** For each read in turn: `addRead`, then its counts, then each hit followed by its edits. */
export class HitsBuilder implements Hits {
  count = 0;
  readonly status = new Uint8Array(BLOCK_READS);
  readonly countStarts = new Uint32Array(BLOCK_READS + 1);
  counts = new Uint32Array(3 * BLOCK_READS);
  readonly mappingQuality = new Uint8Array(BLOCK_READS);
  readonly first = new Uint32Array(BLOCK_READS + 1);
  entry = new Int32Array(BLOCK_READS);
  offset = new Float64Array(BLOCK_READS);
  strand = new Uint8Array(BLOCK_READS);
  distance = new Uint8Array(BLOCK_READS);
  editStarts = new Uint32Array(BLOCK_READS + 1);
  edits = new Uint32Array(BLOCK_READS);

  addRead(status: number): void {
    const read = this.count++;
    this.status[read] = status;
    this.mappingQuality[read] = 0;
    this.countStarts[read + 1] = this.countStarts[read];
    this.first[read + 1] = this.first[read];
  }

  addCount(count: number): void {
    const at = this.countStarts[this.count]++;
    if (at === this.counts.length) this.counts = withRoom(this.counts, at + 1);
    this.counts[at] = count;
  }

  addHit(entry: number, offset: number, strand: number, distance: number): void {
    const hit = this.first[this.count]++;
    if (hit === this.entry.length) {
      this.entry = withRoom(this.entry, hit + 1);
      this.offset = withRoom(this.offset, hit + 1);
      this.strand = withRoom(this.strand, hit + 1);
      this.distance = withRoom(this.distance, hit + 1);
      this.editStarts = withRoom(this.editStarts, this.entry.length + 1);
    }
    this.entry[hit] = entry;
    this.offset[hit] = offset;
    this.strand[hit] = strand;
    this.distance[hit] = distance;
    this.editStarts[hit + 1] = this.editStarts[hit];
  }

  addEdit(edit: number): void {
    const at = this.editStarts[this.first[this.count]]++;
    if (at === this.edits.length) this.edits = withRoom(this.edits, at + 1);
    this.edits[at] = edit;
  }
}

/** Whether the read has any hit, listed or not. */
export function hasCounts({ counts, countStarts }: Hits, read: number): boolean {
  for (let at = countStarts[read]; at < countStarts[read + 1]; at++) if (counts[at] > 0) return true;
  return false;
}

export const MOST_MAPPING_QUALITY = 60;

/**
 * From the hits at each distance, `counts[start..end)`, of a read that has some. 0 for a tie. Otherwise 20 for each edit
 * up to the next hits, or to the first distance that was not searched, and less if those hits are many.
 */
export function qualityFromCounts(counts: ArrayLike<number>, start: number, end: number): number {
  let best = start;
  while (best < end && counts[best] === 0) best++;
  if (counts[best] > 1) return 0;
  let next = best + 1;
  while (next < end && counts[next] === 0) next++;
  const crowding = next < end ? 10 * Math.log10(counts[next]) : 0;
  return Math.max(1, Math.min(MOST_MAPPING_QUALITY, Math.round(20 * (next - best) - crowding)));
}
