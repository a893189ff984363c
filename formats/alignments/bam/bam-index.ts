// A BAM file's index. For each reference it has the file ranges of each bin, and where to start for each 16 kb window.
// `.bai` has five levels of bins below the top one. `.csi` is the same with six, for longer references.
import { ByteBuffer } from '../../io/byte-buffer.js';
import { appendBgzf, BGZF_END } from '../../io/deflate/bgzf.js';
import { AT, FLAG, referenceSpan } from './fields.js';

export type IndexKind = 'bai' | 'csi';
export const LONGEST_BAI_REFERENCE = 2 ** 29;
const LEVELS = { bai: 5, csi: 6 };
const WINDOW_BITS = 14;

export function indexKindFor(references: readonly { readonly length: number }[]): IndexKind {
  return references.some(({ length }) => length > LONGEST_BAI_REFERENCE) ? 'csi' : 'bai';
}

function firstBinAt(level: number): number {
  return (((1 << (3 * level)) - 1) / 7) | 0;
}

/** The smallest bin that holds a range. From the lowest level up, bins cover 16 kb, 128 kb and so on. */
export function binOf(start: number, end: number, levels = 5): number {
  for (let level = levels, bits = WINDOW_BITS; level > 0; level--, bits += 3)
    if (start >> bits === (end - 1) >> bits) return firstBinAt(level) + (start >> bits);
  return 0;
}

/**
 * Records that follow each other and cover the same windows. `from` and `to` are virtual offsets: a block's offset in
 * the file times 65,536, plus an offset in its content.
 */
export interface Stretch {
  readonly entry: number;
  readonly firstWindow: number;
  readonly lastWindow: number;
  readonly from: number;
  to: number;
  mapped: number;
  unmapped: number;
}

/** Adds the records that were compressed into the file's bytes from `blockStart` to `blockEnd`. */
export function addStretches(stretches: Stretch[], records: DataView, blockStart: number, blockEnd: number): void {
  let last = stretches.at(-1);
  for (let at = 0; at < records.byteLength; at += 4 + records.getInt32(at, true)) {
    const entry = records.getInt32(at + AT.entry, true);
    const position = records.getInt32(at + AT.position, true);
    const firstWindow = position >> WINDOW_BITS;
    const lastWindow = (position + referenceSpan(records, at) - 1) >> WINDOW_BITS;
    if (last?.entry !== entry || last.firstWindow !== firstWindow || last.lastWindow !== lastWindow) {
      const from = 65536 * blockStart + at;
      if (last) last.to = from;
      stretches.push((last = { entry, firstWindow, lastWindow, from, to: from, mapped: 0, unmapped: 0 }));
    }
    if (records.getUint16(at + AT.flags, true) & FLAG.unmapped) last.unmapped++;
    else last.mapped++;
  }
  if (last) last.to = 65536 * blockEnd;
}

interface ReferenceIndex {
  /** Each bin's ranges, as a start and an end. */
  readonly bins: Map<number, bigint[]>;
  readonly windows: bigint[];
  /** First offset, last offset, mapped records, unmapped records. */
  readonly summary: bigint[];
}

export class BamIndex {
  readonly #references = new Map<number, ReferenceIndex>();
  #unplaced = 0;

  constructor(private readonly kind: IndexKind) {}

  /** Stretches come in sorted order. Their offsets count from the file's byte `base`. */
  add(stretch: Stretch, base: number): void {
    const { entry, firstWindow, lastWindow } = stretch;
    if (entry < 0) return void (this.#unplaced += stretch.unmapped);
    const [from, to] = [stretch.from, stretch.to].map((offset) => (BigInt(base) << 16n) + BigInt(offset));
    if (!this.#references.has(entry))
      this.#references.set(entry, { bins: new Map(), windows: [], summary: [from, 0n, 0n, 0n] });
    const { bins, windows, summary } = this.#references.get(entry)!;
    const bin = binOf(firstWindow << WINDOW_BITS, (lastWindow << WINDOW_BITS) + 1, LEVELS[this.kind]);
    const ranges = bins.get(bin);
    if (!ranges) bins.set(bin, [from, to]);
    // A reader has the block at hand anyway, so two ranges that share one are joined.
    else if (ranges.at(-1)! >> 16n === from >> 16n) ranges[ranges.length - 1] = to;
    else ranges.push(from, to);
    while (windows.length <= lastWindow) windows.push(from);
    summary[1] = to;
    summary[2] += BigInt(stretch.mapped);
    summary[3] += BigInt(stretch.unmapped);
  }

  encode(referenceCount: number): Buffer {
    const isCsi = this.kind === 'csi';
    const levels = LEVELS[this.kind];
    const out = new ByteBuffer();
    const long = (value: bigint): void => void (out.length = out.reserve(8).writeBigUInt64LE(value, out.length));
    out.text(isCsi ? 'CSI\x01' : 'BAI\x01');
    for (const value of [...(isCsi ? [WINDOW_BITS, levels, 0] : []), referenceCount]) out.integer(value, 4);
    // Not a range of positions: it holds the reference's extent in the file and its counts.
    const summaryBin = firstBinAt(levels + 1) + 1;
    for (let entry = 0; entry < referenceCount; entry++) {
      const reference = this.#references.get(entry);
      const bins = reference ? [...reference.bins, [summaryBin, reference.summary] as const] : [];
      const windows = reference?.windows ?? [];
      out.integer(bins.length, 4);
      for (const [bin, ranges] of bins) {
        out.integer(bin, 4);
        if (isCsi) long(bin === summaryBin ? 0n : windows[firstWindowOf(bin, levels)]);
        out.integer(ranges.length / 2, 4);
        ranges.forEach(long);
      }
      if (isCsi) continue;
      out.integer(windows.length, 4);
      windows.forEach(long);
    }
    long(BigInt(this.#unplaced));
    if (!isCsi) return out.view();
    const packed = new ByteBuffer();
    appendBgzf(packed, out.view());
    return Buffer.concat([packed.view(), BGZF_END]);
  }
}

function firstWindowOf(bin: number, levels: number): number {
  let level = levels;
  while (bin < firstBinAt(level)) level--;
  return (bin - firstBinAt(level)) << (3 * (levels - level));
}
