export interface SamHeader {
  readonly isSorted: boolean;
  readonly references: readonly { readonly name: string; readonly length: number }[];
  readonly readGroup: { readonly id: string; readonly sample: string };
}

/** Entries and positions count from 0, and are -1 where there is none. */
export interface SamRecord {
  name: string;
  flags: number;
  entry: number;
  start: number;
  /** Exclusive. */
  end: number;
  mappingQuality: number;
  operations: readonly (readonly [length: number, letter: string])[];
  mateEntry: number;
  mateStart: number;
  templateLength: number;
  bases: Buffer;
  /** Phred scores. */
  qualities: Buffer | undefined;
  /** The NM and MD tags. */
  differences: { readonly count: number; readonly text: string } | undefined;
}

/** A tag's value is printable ASCII. */
export function tagText(text: string): string {
  return text.replace(/[^ -~]/g, '_');
}

export function samHeader({ isSorted, references, readGroup }: SamHeader): string {
  const lines = [
    `@HD\tVN:1.6\tSO:${isSorted ? 'coordinate' : 'unsorted'}`,
    // SAM has no empty references.
    ...references.map(({ name, length }) => `@SQ\tSN:${name}\tLN:${Math.max(1, length)}`),
    `@RG\tID:${tagText(readGroup.id)}\tSM:${tagText(readGroup.sample)}\tPL:ILLUMINA`,
    '@PG\tID:gerald\tPN:gerald',
  ];
  return `${lines.join('\n')}\n`;
}

export function samLine(record: SamRecord, { references, readGroup }: SamHeader): string {
  const { entry, mateEntry, differences } = record;
  return [
    record.name,
    record.flags,
    references[entry]?.name ?? '*',
    record.start + 1,
    record.mappingQuality,
    record.operations.flat().join('') || '*',
    mateEntry >= 0 && mateEntry === entry ? '=' : (references[mateEntry]?.name ?? '*'),
    record.mateStart + 1,
    record.templateLength,
    record.bases.toString('latin1') || '*',
    String.fromCharCode(...(record.qualities?.map((score) => score + 33) ?? [])) || '*',
    ...(differences ? [`NM:i:${differences.count}`, `MD:Z:${differences.text}`] : []),
    `RG:Z:${tagText(readGroup.id)}`,
  ].join('\t');
}
