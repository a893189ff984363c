// Sorts reads by how many equally good places they have, and writes MIRO's lines for them.
import { CountedName } from '../../../formats/miro/collapsed-fasta.js';
import { appendPlace } from '../../../formats/miro/hits.js';
import { cellText } from '../../../formats/io/table-text.js';
import type { Aligner } from '../aligner.js';
import { gemSearch } from '../gem/gem-aligner.js';
import { miroNames } from '../../../formats/genome/entry-names.js';
import { Genome } from '../../genome/genome.js';
import type { Reference } from '../../genome/reference.js';
import { appendOutcome } from './outcomes.js';

export interface MappingLimits {
  /** A count, or below 1 a share of the read's length. */
  readonly mostEdits: number;
  readonly mostIndels: number;
  readonly mostListed: number;
}

export interface MiroOptions extends MappingLimits {
  readonly method: 'miro';
}

/** The reads must be named `id||Count=n`. The outputs are the unambiguous, ambiguous and unmatched reads, and the outcomes. */
export function miroAligner(reference: Reference, options: MiroOptions): Aligner {
  const genome = new Genome(reference.genome);
  const names = miroNames(genome.entries).map((name) => Buffer.from(cellText(name)));
  const search = gemSearch(reference, { ...options, findsAll: false, listsFirst: true });
  const name = new CountedName();
  return (reads) => {
    const hitsOf = search(reads);
    return (read, [unambiguous, ambiguous, noMatch, outcomes]) => {
      const strata = hitsOf(read);
      const hits = strata?.kept ?? [];
      const mismatches = hits.length > 0 ? hits[0].distance : 0;
      const places = hits.length > 0 ? strata!.counts[mismatches] : 0;
      const [start, end] = [reads.nameStart(read), reads.qualitiesStart(read) - 1];
      const out = places === 0 ? noMatch : places === 1 ? unambiguous : ambiguous;
      for (const hit of hits) {
        const entry = genome.entryAt(hit.start);
        out.span(reads.bytes, start, end);
        appendPlace(out, names[entry], places, mismatches, hit.isReverse, hit.start - genome.entries[entry].start + 1);
      }
      if (places === 0) {
        out.span(reads.bytes, start, end);
        out.byte(10);
      }
      name.parse(reads.bytes, start, end);
      appendOutcome(outcomes, name.count, strata && places, hits.length, mismatches);
      return strata !== undefined;
    };
  };
}
