// Finds where a sheet's adaptor starts in a read: the leftmost place from which enough of the bases agree.
import type { Trimming } from './model.js';

/** A gap is looked for only after so many bases agree. Before that, a start one base off fits nearly as well. */
const ANCHOR = 3;

export class AdaptorFinder {
  /** Of the last find. */
  isMasked = false;
  readonly #adaptors: { bases: Uint8Array; isMasked: boolean }[];
  /** By the length of the overlap. */
  readonly #mostErrors: Int32Array;

  constructor(private readonly trimming: Trimming) {
    this.#adaptors = trimming.adaptors.map(({ bases, isMasked }) => ({
      bases: Uint8Array.from(bases, (base) => 'ACGTN'.indexOf(base)),
      isMasked,
    }));
    const longest = Math.max(...trimming.adaptors.map(({ bases }) => bases.length));
    this.#mostErrors = Int32Array.from(
      { length: longest + 1 },
      (_, overlap) => overlap * (1 - trimming.stringency) + 1e-9,
    );
  }

  /** `bases` are 0 to 3, or 5 for a no-call, which agrees with nothing. Gives `length` if there is no adaptor. */
  find(bases: Uint8Array, length: number): number {
    const { leastOverlap, findsIndels } = this.trimming;
    let found = length;
    for (const { bases: adaptor, isMasked } of this.#adaptors) {
      for (let start = 0; start < found && start + leastOverlap <= length; start++) {
        const overlap = Math.min(adaptor.length, length - start);
        const most = this.#mostErrors[overlap];
        let errors = 0;
        for (let step = 0; step < overlap && errors <= most; step++)
          if (bases[start + step] !== adaptor[step]) errors++;
        if (errors > most && !(findsIndels && most > 0 && fitsWithGaps(bases, start, length, adaptor, most))) continue;
        found = start;
        this.isMasked = isMasked;
      }
    }
    return found;
  }
}

function fitsWithGaps(bases: Uint8Array, start: number, length: number, adaptor: Uint8Array, most: number): boolean {
  for (let step = 0; step < ANCHOR; step++) if (bases[start + step] !== adaptor[step]) return false;
  // For each shift of the read against the adaptor, how far into the adaptor so many errors reach.
  let reached = [-1];
  for (let errors = 0; errors <= most; errors++) {
    const before = reached;
    reached = [];
    for (let shift = -errors; shift <= errors; shift++) {
      const at = errors === 0 ? 0 : shift + errors - 1;
      let step = Math.max((before[at] ?? -2) + 1, before[at - 1] ?? -1, (before[at + 1] ?? -2) + 1);
      while (step < adaptor.length && start + step + shift < length && bases[start + step + shift] === adaptor[step])
        step++;
      if (step >= adaptor.length || start + step + shift >= length) return true;
      reached.push(step);
    }
  }
  return false;
}
