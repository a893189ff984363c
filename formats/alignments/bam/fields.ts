// The layout of a BAM record, as section 4.2 of the SAM specification gives it.

/** Offsets from the start of a record, where the number of its other bytes stands. */
export const AT = {
  entry: 4,
  position: 8,
  nameLength: 12,
  mappingQuality: 13,
  bin: 14,
  operationCount: 16,
  flags: 18,
  readLength: 20,
  mateEntry: 24,
  matePosition: 28,
  templateLength: 32,
  /** It ends with a zero. The CIGAR, the bases, the qualities and the tags follow. */
  name: 36,
} as const;

export const FLAG = {
  paired: 1,
  proper: 2,
  unmapped: 4,
  mateUnmapped: 8,
  reverse: 16,
  mateReverse: 32,
  first: 64,
  second: 128,
  secondary: 256,
  failed: 512,
  duplicate: 1024,
  supplementary: 2048,
} as const;

/** A CIGAR operation is its length times 16, plus its index here. */
export const OPERATION_LETTERS = Buffer.from('MIDNS');
export const MATCH = 0;
export const INSERT = 1;
export const DELETE = 2;
export const CLIP = 4;

/** By a base's four bits. */
export const BASE_LETTERS = Buffer.from('=ACMGRSVTWYHKDBN');
export const NO_QUALITY = 255;

/** How many bases of the reference a record covers; at least 1. */
export function referenceSpan(records: DataView, start: number): number {
  let span = 0;
  let at = start + AT.name + records.getUint8(start + AT.nameLength);
  for (let left = records.getUint16(start + AT.operationCount, true); left > 0; left--, at += 4) {
    const operation = records.getInt32(at, true);
    if ((operation & 15) === MATCH || (operation & 15) === DELETE) span += operation >>> 4;
  }
  return span || 1;
}
