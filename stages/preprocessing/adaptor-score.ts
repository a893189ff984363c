// Where the adaptor starts in a read. It is laid at each offset and compared to the read's end: a match earns 10, and
// a mismatch costs 30 at the read's first base, falling in a line to 10 at its last. The best offset wins if it scores
// 40, which four bases at the very end do. An N in the adaptor earns and costs nothing. `kernels/inserts.ts` has the
// same search in vector instructions.

export const MATCH_REWARD = 10;
export const LEAST_SCORE = 40;
/** Past these, reads run into an index or into whatever follows the adaptor. A score of 200 also fits a byte. */
const MOST_COMPARED = 20;
/** With the Ns between them. */
const MOST_SPANNED = 64;
/** So many bases before an N are enough to find the adaptor by. */
export const ENOUGH_BASES = 10;
const N = 78;

/** The part of an adaptor that is looked for. It must not start with an N. */
export function comparedBases(adaptor: string): Buffer {
  const [first] = adaptor.split('N');
  const wanted = first.length >= ENOUGH_BASES ? first : adaptor.slice(0, MOST_SPANNED);
  return Buffer.from(new RegExp(`^(N*[^N]){0,${MOST_COMPARED}}`).exec(wanted)![0]);
}

function mismatchPenalty(position: number, length: number): number {
  return 30 - Math.floor((20 * position) / Math.max(1, length - 1));
}

/** The length of the insert; -1 if there is no adaptor. Of equal scores, the first wins. */
export function findAdaptor(bytes: Uint8Array, start: number, length: number, adaptor: Uint8Array): number {
  let [found, best] = [-1, LEAST_SCORE - 1];
  for (let offset = 0; offset < length; offset++) {
    const overlap = Math.min(adaptor.length, length - offset);
    let score = MATCH_REWARD * overlap;
    for (let index = 0; index < overlap && score > best; index++)
      if (adaptor[index] === N) score -= MATCH_REWARD;
      else if (bytes[start + offset + index] !== adaptor[index])
        score -= MATCH_REWARD + mismatchPenalty(offset + index, length);
    if (score > best) [found, best] = [offset, score];
  }
  return found;
}
