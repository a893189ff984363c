// Turns what the gapped search finds into hits, with their edits along the read.
import { DELETION, edit, INSERTION, MISMATCH, NO_BASE } from '../../../formats/alignments/hits.js';
import { NOT_SEARCHED, SEARCHED, type HitsBuilder } from '../../../formats/alignments/hits.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import { Genome } from '../../genome/genome.js';
import type { Reference } from '../../genome/reference.js';
import type { ReadBatch } from '../read-batch.js';
import type { Alignment } from './banded-alignment.js';
import { gemSearch, type GemOptions } from './gem-search.js';

export type { GemOptions };
export type GemHitOptions = Parameters<typeof gemSearch>[1] & {
  /** For output that gives only each hit's place and distance. */
  readonly omitsEdits?: boolean;
};

export function gemHits(
  reference: Reference,
  options: GemHitOptions,
): (reads: ReadBatch) => (read: number, into: HitsBuilder) => void {
  const search = gemSearch(reference, { ratesPlaces: !options.omitsEdits, ...options });
  const genome = new Genome(reference.genome);
  return (reads) => {
    const strataOf = search(reads);
    return (read, into) => {
      const strata = strataOf(read);
      into.addRead(strata ? SEARCHED : NOT_SEARCHED);
      if (!strata) return into.addCount(0);
      const { counts, limit } = strata;
      for (let distance = 0; distance <= limit; distance++)
        into.addCount(distance < counts.length ? counts[distance] : 0);
      const listed = strata.listed();
      if (listed.length === 0) return;
      into.mappingQuality[into.count - 1] = strata.mappingQuality;
      for (const hit of listed) {
        const entry = genome.entryAt(hit.start);
        into.addHit(entry, hit.start - genome.entries[entry].start, hit.isReverse ? 1 : 0, hit.distance);
        if (hit.distance > 0 && !options.omitsEdits)
          addEdits(into, genome, hit, reads.bytes, reads.basesStart(read), reads.length(read));
      }
    };
  };
}

function addEdits(
  into: HitsBuilder,
  genome: Genome,
  { isReverse, start, end, gaps }: Alignment,
  bases: Uint8Array,
  first: number,
  length: number,
): void {
  // The gaps in the read's own direction, numbered as `Alignment` numbers them.
  let along = gaps;
  if (gaps.length > 0)
    along = isReverse ? gaps.map((gap) => (gap & 1 ? 2 * length + 2 - gap : 2 * length - 2 - gap)) : gaps.toReversed();
  const step = isReverse ? -1 : 1;
  let position = isReverse ? end - 1 : start;
  for (let at = 0, next = 0; at < length || next < along.length;) {
    const isGap = next < along.length && along[next] >> 1 === at;
    if (isGap && !(along[next++] & 1)) {
      into.addEdit(edit(at++, INSERTION, NO_BASE));
      continue;
    }
    const base = genome.baseAt(position) ^ (isReverse ? 3 : 0);
    position += step;
    if (isGap) into.addEdit(edit(at, DELETION, base));
    else if (base !== BASE_CODE[bases[first + at++]]) into.addEdit(edit(at - 1, MISMATCH, base));
  }
}
