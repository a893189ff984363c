// What became of each read, on its way from the searching threads to the counts: its kind and its mismatches in a byte
// each, and its count in four.
import type { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import type { MappingCounts, Tally } from '../../../formats/miro/counts.js';

const [UNSEARCHED, NO_MATCH, UNAMBIGUOUS, AMBIGUOUS, PARTLY_LISTED] = [0, 1, 2, 3, 4];
const OUTCOME_BYTES = 6;

/** `places` is undefined for a read that was not searched. */
export function appendOutcome(
  out: ByteBuffer,
  count: number,
  places: number | undefined,
  listed: number,
  mismatches: number,
): void {
  if (!places) out.byte(places === 0 ? NO_MATCH : UNSEARCHED);
  else out.byte(places === 1 ? UNAMBIGUOUS : listed === places ? AMBIGUOUS : PARTLY_LISTED);
  out.byte(mismatches);
  out.integer(count, 4);
}

export function isMatched(outcomes: Uint8Array, read: number): boolean {
  return outcomes[read * OUTCOME_BYTES] >= UNAMBIGUOUS;
}

/** Stands in for a file of outcomes, and adds them up. */
export class OutcomeCounter {
  /** By mismatches, then by kind. */
  readonly #tallies: Tally[][] = [];

  block({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
    const view = new DataView(buffer, byteOffset, byteLength);
    for (let at = 0; at < byteLength; at += OUTCOME_BYTES) {
      const mismatches = view.getUint8(at + 1);
      while (this.#tallies.length <= mismatches) this.#tallies.push([]);
      const tally = (this.#tallies[mismatches][view.getUint8(at)] ??= { sequences: 0, reads: 0 });
      tally.sequences++;
      tally.reads += view.getUint32(at + 2, true);
    }
  }

  counts(): MappingCounts {
    const all = this.#tallies;
    return {
      total: sumOf(all, UNSEARCHED, NO_MATCH, UNAMBIGUOUS, AMBIGUOUS, PARTLY_LISTED),
      unambiguous: sumOf(all, UNAMBIGUOUS),
      ambiguous: sumOf(all, AMBIGUOUS, PARTLY_LISTED),
      noMatch: sumOf(all, UNSEARCHED, NO_MATCH),
      unsearched: sumOf(all, UNSEARCHED),
      partlyListed: sumOf(all, PARTLY_LISTED),
      byMismatches: all.map((row) => ({
        unambiguous: sumOf([row], UNAMBIGUOUS),
        ambiguous: sumOf([row], AMBIGUOUS, PARTLY_LISTED),
      })),
    };
  }
}

function sumOf(rows: readonly Tally[][], ...kinds: number[]): Tally {
  const sum = { sequences: 0, reads: 0 };
  for (const tally of rows.flatMap((row) => kinds.flatMap((kind) => row[kind] ?? []))) {
    sum.sequences += tally.sequences;
    sum.reads += tally.reads;
  }
  return sum;
}
