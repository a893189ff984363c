// Huffman codes as deflate has them. They are made anew for every block, so nothing here allocates.

const MOST_SYMBOLS = 288;
const SYMBOL_BITS = 9;
const SYMBOL_MASK = (1 << SYMBOL_BITS) - 1;

/** Each used symbol below its count, so that sorting orders them by count. */
const leaves = new Uint32Array(MOST_SYMBOLS);
/** Of the leaves, and then of the inner nodes. */
const weights = new Int32Array(2 * MOST_SYMBOLS);
const parents = new Int32Array(2 * MOST_SYMBOLS);
const depths = new Uint8Array(2 * MOST_SYMBOLS);
const nextCodes = new Int32Array(17);
const REVERSED = Uint8Array.from({ length: 256 }, (_, byte) =>
  parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2),
);

/**
 * Fills `codes` with each symbol's code, first bit lowest, plus its length times 65,536; an unused symbol gets 0.
 * At least two symbols get a code, since some readers refuse a set of codes that is not complete.
 */
export function makeCodes(counts: Uint32Array, codes: Uint32Array, longest: number): void {
  let used = 0;
  for (let symbol = 0; symbol < counts.length; symbol++)
    if (counts[symbol] > 0) leaves[used++] = (counts[symbol] << SYMBOL_BITS) | symbol;
  for (let symbol = 0; used < 2; symbol++) if (counts[symbol] === 0) leaves[used++] = symbol;
  leaves.subarray(0, used).sort();

  // Counting the rarest symbols as more common than they are shortens the longest codes.
  let least = counts.length > 32 ? 4 : 1;
  while (growTree(used, least) > longest) least *= 2;

  codes.fill(0);
  nextCodes.fill(0);
  for (let leaf = 0; leaf < used; leaf++) {
    codes[leaves[leaf] & SYMBOL_MASK] = depths[leaf] << 16;
    nextCodes[depths[leaf] + 1]++;
  }
  for (let length = 2; length <= longest; length++) nextCodes[length] = 2 * (nextCodes[length - 1] + nextCodes[length]);
  for (let symbol = 0; symbol < codes.length; symbol++) {
    const length = codes[symbol] >> 16;
    if (length === 0) continue;
    const code = nextCodes[length]++;
    codes[symbol] |= ((REVERSED[code & 255] << 8) | REVERSED[code >> 8]) >> (16 - length);
  }
}

/** Sets the depths, and gives the greatest. Leaves and inner nodes each come in order of weight, so no heap is needed. */
function growTree(used: number, least: number): number {
  for (let leaf = 0; leaf < used; leaf++) weights[leaf] = Math.max(least, leaves[leaf] >>> SYMBOL_BITS);
  const root = 2 * used - 2;
  for (let node = used, leaf = 0, inner = used; node <= root; node++) {
    let weight = 0;
    for (let side = 0; side < 2; side++) {
      const child = leaf < used && (inner === node || weights[leaf] <= weights[inner]) ? leaf++ : inner++;
      weight += weights[child];
      parents[child] = node;
    }
    weights[node] = weight;
  }
  depths[root] = 0;
  for (let node = root - 1; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  return depths[0];
}
