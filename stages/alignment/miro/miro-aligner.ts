// Sorts reads by how many equally good places they have, and writes MIRO's lines for them.
import { SEARCHED, type Hits } from '../../../formats/alignments/hits.js';
import { miroNames } from '../../../formats/genome/entry-names.js';
import type { GenomeEntry } from '../../../formats/genome/packed.js';
import type { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import { copyBytes, NEWLINE, TAB, viewOf } from '../../../formats/io/printing.js';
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
    const nameView = viewOf(names);
    const basesView = viewOf(bases);
    for (let read = 0; read < count; read++) {
      const first = hits.first[read];
      const listed = hits.first[read + 1] - first;
      const mismatches = listed > 0 ? hits.distance[first] : 0;
      const places = listed > 0 ? hits.counts[hits.countStarts[read] + mismatches] : 0;
      const out = places === 0 ? noMatch : places === 1 ? unambiguous : ambiguous;
      // A read with no place gets a line too.
      for (let hit = first; hit === first || hit < first + listed; hit++) {
        const to = out.viewWithRoom(nameStarts[read + 1] - nameStarts[read] + 1 + starts[read + 1] - starts[read]);
        const nameEnd = copyBytes(to, out.length, nameView, nameStarts[read], nameStarts[read + 1]);
        to.setUint8(nameEnd, TAB);
        out.length = copyBytes(to, nameEnd + 1, basesView, starts[read], starts[read + 1]);
        const isReverse = listed > 0 && hits.strand[hit] === 1;
        if (listed === 0) out.byte(NEWLINE);
        else appendPlace(out, entryNames[hits.entry[hit]], places, mismatches, isReverse, hits.offset[hit] + 1);
      }
      name.parse(names, nameStarts[read], nameStarts[read + 1]);
      appendOutcome(outcomes, name.count, hits.status[read] === SEARCHED ? places : undefined, listed, mismatches);
    }
  };
}
