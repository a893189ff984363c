// ZTR's "interlaced deflate": Deflate's Huffman coding (RFC 1951) without back references, where successive bytes may
// take turns among several codes, and the codes may be stored once for many chunks.
const END = 256;
const LONGEST_CODE = 15;
const LENGTH_CODE_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** Least significant bit first. */
class Bits {
  constructor(
    private readonly bytes: Uint8Array,
    public at: number,
  ) {}

  next(): number {
    if (this.at >> 3 >= this.bytes.length) throw new Error('Huffman data end too soon');
    return (this.bytes[this.at >> 3] >> (this.at++ & 7)) & 1;
  }

  number(count: number): number {
    let value = 0;
    for (let bit = 0; bit < count; bit++) value |= this.next() << bit;
    return value;
  }
}

/** A canonical code: given by each symbol's length alone. */
class Code {
  readonly #counts = new Int32Array(LONGEST_CODE + 1);
  readonly #symbols: Int32Array;

  constructor(lengths: readonly number[]) {
    const used = lengths.flatMap((length, symbol) => (length > 0 ? [symbol] : []));
    this.#symbols = Int32Array.from(used.sort((a, b) => lengths[a] - lengths[b] || a - b));
    for (const symbol of used) this.#counts[lengths[symbol]]++;
  }

  read(bits: Bits): number {
    // `rank` counts from the first code of this length, and `shorter` the symbols that were passed.
    for (let length = 1, rank = 0, shorter = 0; length <= LONGEST_CODE; length++) {
      rank = 2 * rank + bits.next();
      const count = this.#counts[length];
      if (rank < count) return this.#symbols[shorter + rank];
      rank -= count;
      shorter += count;
    }
    throw new Error('Huffman data hold a code that stands for nothing');
  }
}

export class CodeSet {
  readonly #codes: readonly Code[];
  /** Where the stored codes end. Data that use them start at that same bit of a byte. */
  readonly #endBit: number;

  /** A Deflate block header, whose block type 3 means several codes. */
  constructor(stored: Uint8Array) {
    const bits = new Bits(stored, 1);
    const type = bits.number(2);
    if (type < 2) throw new Error('a Huffman table is damaged');
    const count = type === 2 ? 1 : bits.number(bits.number(4) + 1) + 1;
    this.#codes = Array.from({ length: count }, () => readCode(bits));
    this.#endBit = bits.at;
  }

  /** With `holdsCodes`, the data begin with this very set. */
  decode(data: Uint8Array, holdsCodes: boolean): Uint8Array {
    const bits = new Bits(data, holdsCodes ? this.#endBit : this.#endBit & 7);
    const decoded = Buffer.allocUnsafe(8 * data.length);
    const codes = this.#codes;
    for (let length = 0; ; length++) {
      const symbol = codes[length % codes.length].read(bits);
      if (symbol === END) return decoded.subarray(0, length);
      decoded[length] = symbol;
    }
  }
}

function readCode(bits: Bits): Code {
  const [literals, distances, lengthCodes] = [bits.number(5) + 257, bits.number(5) + 1, bits.number(4) + 4];
  const lengthsOfLengths = LENGTH_CODE_ORDER.map(() => 0);
  for (const symbol of LENGTH_CODE_ORDER.slice(0, lengthCodes)) lengthsOfLengths[symbol] = bits.number(3);
  const lengthCode = new Code(lengthsOfLengths);
  const lengths: number[] = [];
  while (lengths.length < literals + distances) {
    const symbol = lengthCode.read(bits);
    const length = symbol < 16 ? symbol : symbol === 16 ? (lengths.at(-1) ?? 0) : 0;
    const times = symbol < 16 ? 1 : symbol === 18 ? 11 + bits.number(7) : 3 + bits.number(symbol - 14);
    for (let time = 0; time < times; time++) lengths.push(length);
  }
  return new Code(lengths.slice(0, END + 1));
}
