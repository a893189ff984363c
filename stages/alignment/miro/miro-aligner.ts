// Sorts reads by how many equally good places they have, and writes MIRO's lines for them.
import { SEARCHED, type Hits } from '../../../formats/alignments/hits.js';
import { miroNames } from '../../../formats/genome/entry-names.js';
import type { GenomeEntry } from '../../../formats/genome/packed.js';
import type { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import { NEWLINE, TAB } from '../../../formats/io/printing.js';
import { cellText } from '../../../formats/io/table-text.js';
import { CountedName } from '../../../formats/miro/collapsed-fasta.js';
import { appendPlace } from '../../../formats/miro/hits.js';
import type { ReadBlock } from '../../../formats/reads/read-block.js';
import type { GemHitOptions } from '../gem/gem-aligner.js';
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

export function miroSearchOptions(limits: MappingLimits): GemHitOptions {
  return { ...limits, findsAll: false, listsFirst: true, omitsEdits: true };
}

/** The reads must be named `id||Count=n`. The outputs are the unambiguous, ambiguous and unmatched reads, and the outcomes. */
export function miroPrinter(
  entries: readonly GenomeEntry[],
): (reads: ReadBlock, hits: Hits, outputs: readonly ByteBuffer[]) => void {
  const entryNames = miroNames(entries).map((name) => Buffer.from(cellText(name)));
  const name = new CountedName();
  return ({ count, names, nameStarts, bases, starts }, hits, [unambiguous, ambiguous, noMatch, outcomes]) => {
    const appendRead = (out: ByteBuffer, read: number): void => {
      const bytes = out.reserve(nameStarts[read + 1] - nameStarts[read] + 1 + starts[read + 1] - starts[read]);
      let at = out.length;
      for (let from = nameStarts[read]; from < nameStarts[read + 1];) bytes[at++] = names[from++];
      bytes[at++] = TAB;
      for (let from = starts[read]; from < starts[read + 1];) bytes[at++] = bases[from++];
      out.length = at;
    };
    for (let read = 0; read < count; read++) {
      const first = hits.first[read];
      const listed = hits.first[read + 1] - first;
      const mismatches = listed > 0 ? hits.distance[first] : 0;
      const places = listed > 0 ? hits.counts[hits.countStarts[read] + mismatches] : 0;
      const out = places === 0 ? noMatch : places === 1 ? unambiguous : ambiguous;
      for (let hit = first; hit < first + listed; hit++) {
        appendRead(out, read);
        appendPlace(out, entryNames[hits.entry[hit]], places, mismatches, hits.strand[hit] === 1, hits.offset[hit] + 1);
      }
      if (places === 0) {
        appendRead(out, read);
        out.byte(NEWLINE);
      }
      name.parse(names, nameStarts[read], nameStarts[read + 1]);
      appendOutcome(outcomes, name.count, hits.status[read] === SEARCHED ? places : undefined, listed, mismatches);
    }
  };
}
