// The header of a SAM or BAM file.
import { ByteBuffer } from '../../io/byte-buffer.js';
import type { Origin } from '../../reads/read-name.js';

/** Positions are signed numbers of 32 bits. */
const LONGEST_REFERENCE = 2 ** 31 - 1;

export interface Reference {
  readonly name: string;
  readonly length: number;
}

/** Every value is fit for a tag. */
export interface ReadGroup {
  readonly id: string;
  readonly sample: string;
  /** The flow cell and lane, or the nearest to that which is known. */
  readonly unit: string;
}

export interface SamHeader {
  readonly isSorted: boolean;
  readonly references: readonly Reference[];
  readonly readGroups: readonly ReadGroup[];
}

/** `name`, such as `s_3`, stands in for what the origin does not tell. */
export function readGroupOf(name: string, sample: string, { machine, run, flowCell, lane }: Origin): ReadGroup {
  const tagText = (...parts: (string | number | undefined)[]): string =>
    parts
      .filter((part) => part !== undefined)
      .join('.')
      .replace(/[^ -~]/g, '_');
  const place = flowCell ?? (machine && run ? `${machine}_${run}` : machine);
  return {
    id: flowCell ? tagText(flowCell, lane, sample) : tagText(name),
    sample: tagText(sample),
    unit: place ? tagText(place, lane) : tagText(name),
  };
}

/** Why these references cannot be those of a SAM or BAM file, if so. */
export function referenceFault(references: readonly Reference[]): string | undefined {
  const tooLong = references.find(({ length }) => length > LONGEST_REFERENCE);
  return tooLong && `${tooLong.name} is longer than the ${LONGEST_REFERENCE} bases that SAM and BAM allow; split it`;
}

export function samHeader({ isSorted, references, readGroups }: SamHeader): string {
  const fault = referenceFault(references);
  if (fault) throw new Error(fault);
  const lines = [
    `@HD\tVN:1.6\tSO:${isSorted ? 'coordinate' : 'unsorted'}`,
    // SAM has no empty references.
    ...references.map(({ name, length }) => `@SQ\tSN:${name}\tLN:${Math.max(1, length)}`),
    ...readGroups.map(({ id, sample, unit }) => `@RG\tID:${id}\tSM:${sample}\tPL:ILLUMINA\tPU:${unit}\tLB:${sample}`),
    '@PG\tID:gerald\tPN:gerald',
  ];
  return `${lines.join('\n')}\n`;
}

export function bamHeader(header: SamHeader): Buffer {
  const out = new ByteBuffer();
  const text = samHeader(header);
  out.text('BAM\x01');
  out.integer(text.length, 4);
  out.text(text);
  out.integer(header.references.length, 4);
  for (const { name, length } of header.references) {
    out.integer(name.length + 1, 4);
    out.text(`${name}\0`);
    out.integer(Math.max(1, length), 4);
  }
  return out.view();
}
