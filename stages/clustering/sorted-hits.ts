// Hits in the order of their positions, kept on disk so that memory does not grow with them.
import { printable } from '../../formats/io/fields.js';
import { forEachHit } from '../../formats/miro/hits.js';
import { RecordFile, type RecordCursor } from '../../formats/io/sorting/record-file.js';
import { RecordSorter } from '../../formats/io/sorting/record-sorter.js';
import type { HitFilter } from './hit-filter.js';

/** A key is a group's number above a position's 32 bits, and must fit a double. */
const GROUP_UNIT = 2 ** 32;
const MOST_REFERENCES = 2 ** 20;
/** A record is the count and the places in four bytes each, the length in two, mismatches, strand, and then its text. */
const [PLACES, LENGTH, MISMATCHES, STRAND, TEXT] = [4, 8, 10, 11, 12];

export interface SortingOptions {
  readonly inputs: readonly string[];
  readonly filter: HitFilter;
  /** A folder for what outgrows memory. */
  readonly temporary: string;
  /** Clusters keep the strands apart and need bases. Tracks mix the strands and need ids. */
  readonly purpose: 'clusters' | 'tracks';
}

/** The hits on one reference entry, or on one strand of it. */
export interface HitGroup {
  readonly reference: string;
  readonly isReverse: boolean;
  readonly from: number;
  to: number;
  readonly firstKey: number;
}

export class HitCursor {
  /** The leftmost and rightmost bases, counted from 1. */
  start = 0;
  end = 0;
  count = 0;
  #firstKey = 0;

  constructor(readonly record: RecordCursor) {}

  get places(): number {
    return this.record.view.getUint32(this.record.start + PLACES, true);
  }

  get mismatches(): number {
    return this.record.bytes[this.record.start + MISMATCHES];
  }

  get isReverse(): boolean {
    return this.record.bytes[this.record.start + STRAND] === 1;
  }

  /** The bases or the id are `record.bytes[textStart..record.end)`. */
  get textStart(): number {
    return this.record.start + TEXT;
  }

  enter({ from, to, firstKey }: HitGroup): void {
    this.record.seek(from, to);
    this.#firstKey = firstKey;
  }

  next(): boolean {
    const { record } = this;
    if (!record.next()) return false;
    this.start = record.key - this.#firstKey;
    this.end = this.start + record.view.getUint16(record.start + LENGTH, true) - 1;
    this.count = record.view.getUint32(record.start, true);
    return true;
  }
}

/** The groups are in the order of their names, and F is before R. */
export async function withSortedHits<Result>(
  options: SortingOptions,
  use: (groups: readonly HitGroup[], newCursor: () => HitCursor) => Promise<Result>,
): Promise<Result> {
  const file = new RecordFile(options.temporary);
  try {
    const groups: HitGroup[] = [];
    await RecordSorter.inFolder(options.temporary, async (sorter) => {
      const references = await addHits(sorter, options);
      let nextKey = 0;
      sorter.drain((bytes, start, end, key) => {
        if (key >= nextKey) {
          const group = Math.floor(key / GROUP_UNIT);
          const [reference, firstKey] = [references[group >> 1], group * GROUP_UNIT];
          groups.push({ reference, isReverse: (group & 1) === 1, from: file.size, to: 0, firstKey });
          nextKey = firstKey + GROUP_UNIT;
        }
        file.append(bytes, start, end);
      });
    });
    for (const [index, group] of groups.entries()) group.to = groups[index + 1]?.from ?? file.size;
    groups.sort((a, b) => (a.reference === b.reference ? 0 : a.reference < b.reference ? -1 : 1));
    return await use(groups, () => new HitCursor(file.cursor(0, 0)));
  } finally {
    file.close();
  }
}

/** Gives the names of the references, by number. */
async function addHits(sorter: RecordSorter, { inputs, filter, purpose }: SortingOptions): Promise<string[]> {
  const references: string[] = [];
  const isForClusters = purpose === 'clusters';
  await forEachHit(inputs, (hit, lines) => {
    if (hit.referenceNumber === references.length && references.push(hit.reference) > MOST_REFERENCES)
      throw lines.error(`with ${printable(hit.reference)}, the hits are on more than ${MOST_REFERENCES} references`);
    if (!filter.takes(hit)) return;
    const strand = hit.isReverse ? 1 : 0;
    const group = 2 * hit.referenceNumber + (isForClusters ? strand : 0);
    const start = isForClusters ? hit.basesStart : hit.idStart;
    const end = isForClusters ? start + hit.length : hit.idEnd;
    const record = sorter.begin(group * GROUP_UNIT + hit.position, TEXT + end - start);
    record.integer(hit.count, 4);
    record.integer(hit.places, 4);
    record.integer(hit.length | (hit.mismatches << 16) | (strand << 24), 4);
    record.span(hit.bytes, start, end);
  });
  return references;
}
