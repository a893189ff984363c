// An insert as a key of whole numbers: a head, which is twice its length plus 1 if an adaptor was found, and then
// eight bases a word, the first at the bottom. A base is the low four bits of its letter, which tell all five apart.

/** In place of a key, for a read that has too many Ns in a row. */
export const UNCALLED = -1;

const LETTERS = new Uint8Array(16);
for (const letter of Buffer.from('ACGTN')) LETTERS[letter & 15] = letter;
/** For the two bases of a byte: their letters, and how many are A, C, G and T, in four bits each. */
const PAIRS = Uint16Array.from({ length: 256 }, (_, pair) => LETTERS[pair & 15] | (LETTERS[pair >> 4] << 8));
const TALLIES = PAIRS.map((pair) =>
  [pair & 255, pair >> 8].reduce((sum, letter) => sum + ({ 65: 1, 67: 16, 71: 256, 84: 4096 }[letter] ?? 0), 0),
);

/** Also 1 for `UNCALLED`. */
export function keyWords(head: number): number {
  return 1 + ((head + 14) >> 4);
}

/** Gives where the key ends. */
export function packInsert(
  bytes: Uint8Array,
  start: number,
  length: number,
  hasAdaptor: boolean,
  keys: Int32Array,
  at: number,
): number {
  keys[at++] = 2 * length + Number(hasAdaptor);
  for (let first = 0; first < length; first += 8) {
    let word = 0;
    for (let index = Math.min(length, first + 8) - 1; index >= first; index--)
      word = (word << 4) | (bytes[start + index] & 15);
    keys[at++] = word;
  }
  return at;
}

/** Writes the letters, and up to seven zero bytes after them. */
export function unpackInsert(keys: Int32Array, at: number, letters: Int32Array): void {
  for (let word = 1, size = keyWords(keys[at]); word < size; word++) {
    const bases = keys[at + word];
    letters[2 * word - 2] = PAIRS[bases & 255] | (PAIRS[(bases >> 8) & 255] << 16);
    letters[2 * word - 1] = PAIRS[(bases >> 16) & 255] | (PAIRS[bases >>> 24] << 16);
  }
}

/** 1 less the squares of the shares of A, C, G and T in the whole length. */
export function complexity(keys: Int32Array, at: number): number {
  let a = 0;
  let c = 0;
  let g = 0;
  let t = 0;
  for (let word = 1, size = keyWords(keys[at]); word < size; word++) {
    const bases = keys[at + word];
    const tally =
      TALLIES[bases & 255] + TALLIES[(bases >> 8) & 255] + TALLIES[(bases >> 16) & 255] + TALLIES[bases >>> 24];
    a += tally & 15;
    c += (tally >> 4) & 15;
    g += (tally >> 8) & 15;
    t += tally >> 12;
  }
  // One division, so that a complexity which equals the user's limit is the very same number.
  const whole = (keys[at] >> 1) ** 2;
  return (whole - a * a - c * c - g * g - t * t) / whole;
}
