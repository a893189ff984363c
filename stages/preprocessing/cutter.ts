// Takes the insert out of a read, by its layout. `kernels/inserts.ts` does the same for whole batches.
import type { Layout } from '../../formats/miro/layout.js';
import { comparedBases, findAdaptor } from './adaptor-score.js';

/** So many of a tail's bases count as one at the read's end, or before a miscalled base. */
const LEAST_PART_OF_TAIL = 4;
const A = 65;
const G = 71;

/** Ns at the start of an adaptor are bases to cut before it, so they move to CUT_3. */
export function withoutLeadingNs<Given extends Pick<Layout, 'ADAPTOR' | 'CUT_3'>>(layout: Given): Given {
  const ns = layout.ADAPTOR?.search(/[^N]/) ?? 0;
  return ns > 0 ? { ...layout, ADAPTOR: layout.ADAPTOR!.slice(ns), CUT_3: (layout.CUT_3 ?? 0) + ns } : layout;
}

export class Cutter {
  readonly adaptor: Uint8Array;
  readonly cut5: number;
  readonly cut3: number;
  readonly polyA: number;
  readonly polyG: number;
  /** These three describe the insert of the last read that was cut. A tail counts as an adaptor. */
  start = 0;
  length = 0;
  hasAdaptor = false;

  constructor(layout: Layout) {
    const { ADAPTOR = '', CUT_5 = 0, CUT_3 = 0, POLY_A = 0, POLY_G = 0 } = withoutLeadingNs(layout);
    this.adaptor = comparedBases(ADAPTOR);
    this.cut5 = CUT_5;
    this.cut3 = CUT_3;
    this.polyA = POLY_A;
    this.polyG = POLY_G;
  }

  /** False for reads that end where their inserts do, or CUT_3 bases later. */
  get seeksEnd(): boolean {
    return this.adaptor.length + this.polyA + this.polyG > 0;
  }

  cut(bytes: Uint8Array, readStart: number, readLength: number): this {
    const length = Math.max(0, readLength - this.cut5);
    const start = readStart + readLength - length;
    let end = this.adaptor.length > 0 ? findAdaptor(bytes, start, length, this.adaptor) : -1;
    if (end < 0) end = length;
    if (this.polyG > 0) end = findTail(bytes, start, end, G, this.polyG, this.polyG);
    if (this.polyA > 0) end = findTail(bytes, start, end, A, this.polyA, end < length ? 1 : LEAST_PART_OF_TAIL);
    this.start = start;
    this.hasAdaptor = end < length;
    // A read that stops short of its adaptor has not reached the bases before it either.
    this.length = this.hasAdaptor || !this.seeksEnd ? Math.max(0, end - this.cut3) : end;
    return this;
  }
}

/** Where the first run of `least` starts, or one of `leastAtEnd` that reaches the end; else the length. */
function findTail(
  bytes: Uint8Array,
  start: number,
  length: number,
  base: number,
  least: number,
  leastAtEnd: number,
): number {
  let run = 0;
  /** The run before this one, if it is long enough and only one base lies between them. */
  let earlier = 0;
  for (let at = 0; at < length; at++) {
    if (bytes[start + at] !== base) {
      earlier = run >= LEAST_PART_OF_TAIL ? run : 0;
      run = 0;
    } else if (++run + earlier >= (at + 1 === length ? Math.min(least, leastAtEnd) : least))
      return at + 1 - run - (earlier > 0 ? earlier + 1 : 0);
  }
  return length;
}
