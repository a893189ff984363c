// Makes one read of a cluster: its name, as bcl2fastq writes it, its bases and its qualities.
import type { CallBlock } from '../../formats/instrument/bcl/tile-files.js';
import type { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { AdaptorFinder } from './adaptors.js';
import type { LanePlan, Layout, ReadCut } from './model.js';

const COLON = 58;
const PLUS = 43;
const NO_CALL_QUALITY = 2;
const LETTERS = Uint8Array.from({ length: 256 }, (_, call) => (call === 0 ? 'N' : 'ACGT'[call & 3]).charCodeAt(0));
/** By two calls: their letters in the low half and their Phred+33 qualities in the high half. */
const TEXT_OF_PAIR = new Int32Array(1 << 16);
/** By two calls: the sum of their qualities, and from bit Q30_SHIFT on how many of them reach 30. */
const SCORE_OF_PAIR = new Int32Array(1 << 16);
const Q30_SHIFT = 18;
for (let pair = 0; pair < 1 << 16; pair++) {
  for (let half = 0; half < 2; half++) {
    const call = (pair >> (8 * half)) & 255;
    const quality = call === 0 ? NO_CALL_QUALITY : call >> 2;
    TEXT_OF_PAIR[pair] |= (LETTERS[call] | ((quality + 33) << 16)) << (8 * half);
    SCORE_OF_PAIR[pair] += quality + (quality >= 30 ? 1 << Q30_SHIFT : 0);
  }
}

/** `spell` may write so many bytes past the end of the bases, and of the qualities. */
export const SPELLING_SLACK = 3;

/** Counted before any trimming, as bcl2fastq does. */
export interface ReadYield {
  bases: number;
  q30: number;
  qualitySum: number;
  trimmed: number;
}

export function indexText({ calls, starts }: CallBlock, cluster: number, indexes: Layout['indexes']): string {
  let text = '';
  for (const cycles of indexes) {
    if (text !== '') text += '+';
    for (const cycle of cycles) text += String.fromCharCode(LETTERS[calls[starts[cluster] + cycle]]);
  }
  return text;
}

export function namePrefix({ info, lane }: LanePlan, tile: number): Buffer {
  return Buffer.from(`${info.instrument}:${info.number}:${info.flowcell}:${lane}:${tile}:`);
}

/** For one read of one layout. */
export class RecordMaker {
  /** Of the read that was cut last. */
  length = 0;
  #view: DataView;
  #start = 0;
  readonly #cycles: Int32Array;
  /** The read is a plain stretch of its row, and needs no copy. */
  readonly #isPlain: boolean;
  readonly #copy: Uint8Array;
  readonly #bases: Uint8Array;
  readonly #finder: AdaptorFinder | undefined;
  /** The cycles of the UMIs and of the indexes, with -1 where a + goes. */
  readonly #umi: Int32Array;
  readonly #index: Int32Array | undefined;
  #block!: CallBlock;

  constructor(
    layout: Layout,
    private readonly cut: Omit<ReadCut, 'isOfIndexRead'>,
    private readonly readNumber: number,
  ) {
    const joined = (lists: Layout['indexes']): Int32Array =>
      Int32Array.from(lists.flatMap((cycles) => [-1, ...cycles]).slice(1));
    const { cycles, trimming, isReversed } = cut;
    this.#cycles = Int32Array.from(cycles);
    this.#isPlain =
      !trimming && !isReversed && cycles.every((cycle, step) => cycle === cycles[0] + step) && cycles.length > 0;
    this.#copy = new Uint8Array(cycles.length + SPELLING_SLACK);
    this.#bases = new Uint8Array(cycles.length);
    this.#view = new DataView(this.#copy.buffer);
    this.#finder = trimming && new AdaptorFinder(trimming);
    this.#umi = joined(layout.umis);
    this.#index = layout.namesIndex ? joined(layout.indexes) : undefined;
  }

  /** Its calls must have SPELLING_SLACK bytes after the last row. */
  use(block: CallBlock): void {
    if (this.#block === block) return;
    this.#block = block;
    if (this.#isPlain) this.#view = new DataView(block.calls.buffer, block.calls.byteOffset);
  }

  /** Without the @. */
  name(out: ByteBuffer, prefix: Uint8Array, cluster: number, sampleNumber: number): void {
    const block = this.#block;
    out.span(prefix, 0, prefix.length);
    out.number(block.x[cluster]);
    out.byte(COLON);
    out.number(block.y[cluster]);
    if (this.#umi.length > 0) {
      out.byte(COLON);
      this.#letters(out, cluster, this.#umi);
    }
    const bytes = out.reserve(7);
    const at = out.length;
    bytes[at] = 32;
    bytes[at + 1] = 48 + this.readNumber;
    bytes[at + 3] = block.passed[cluster] ? 78 : 89;
    bytes[at + 5] = 48;
    bytes[at + 2] = bytes[at + 4] = bytes[at + 6] = COLON;
    out.length += 7;
    if (this.#index) this.#letters(out, cluster, this.#index);
    else out.number(sampleNumber);
  }

  #letters(out: ByteBuffer, cluster: number, cycles: Int32Array): void {
    const { calls, starts } = this.#block;
    const row = starts[cluster];
    const bytes = out.reserve(cycles.length);
    let at = out.length;
    for (let step = 0; step < cycles.length; step++)
      bytes[at++] = cycles[step] < 0 ? PLUS : LETTERS[calls[row + cycles[step]]];
    out.length = at;
  }

  /** Chooses the cluster for `spell`, sets `length`, and adds the read to the counts. */
  cutRead(cluster: number, counts: ReadYield): void {
    const cycles = this.#cycles;
    const row = this.#block.starts[cluster];
    const length = (this.length = cycles.length);
    if (this.#isPlain) this.#start = row + cycles[0];
    else
      for (let step = 0, calls = this.#block.calls; step < length; step++) this.#copy[step] = calls[row + cycles[step]];

    const view = this.#view;
    const end = this.#start + length;
    let score = 0;
    let at = this.#start;
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      score += SCORE_OF_PAIR[word & 0xffff] + SCORE_OF_PAIR[word >>> 16];
    }
    for (; at < end; at++) score += SCORE_OF_PAIR[view.getUint8(at)] - NO_CALL_QUALITY;
    counts.bases += length;
    counts.q30 += score >> Q30_SHIFT;
    counts.qualitySum += score & ((1 << Q30_SHIFT) - 1);

    if (this.#finder) counts.trimmed += this.#trim(this.#finder);
    if (this.cut.isReversed) {
      const calls = this.#copy.subarray(0, this.length).reverse();
      // The byte of an A of quality 0 would be a no-call's.
      for (let step = 0; step < calls.length; step++) if (calls[step] !== 0) calls[step] = calls[step] ^ 3 || 4;
    }
  }

  /** Gives the bases of adaptor. */
  #trim(finder: AdaptorFinder): number {
    const { length } = this;
    const calls = this.#copy;
    for (let step = 0; step < length; step++) this.#bases[step] = calls[step] === 0 ? 5 : calls[step] & 3;
    const kept = finder.find(this.#bases, length);
    if (kept === length) return 0;
    const { leastLength, leastBases } = this.cut.trimming!;
    if (!finder.isMasked) this.length = Math.max(kept, leastLength);
    calls.fill(0, kept < leastBases ? 0 : kept, length);
    return length - kept;
  }

  /** Bases and qualities in one array must be at least SPELLING_SLACK bytes apart. */
  spell(bases: DataView, basesAt: number, qualities: DataView, qualitiesAt: number): void {
    const view = this.#view;
    const start = this.#start;
    for (let step = 0, { length } = this; step < length; step += 4) {
      const word = view.getInt32(start + step, true);
      const low = TEXT_OF_PAIR[word & 0xffff];
      const high = TEXT_OF_PAIR[word >>> 16];
      bases.setInt32(basesAt + step, (low & 0xffff) | (high << 16), true);
      qualities.setInt32(qualitiesAt + step, (low >>> 16) | (high & 0xffff0000), true);
    }
  }
}
