import { BASE_CODE } from '../../../formats/reads/read.js';
import type { ReadBatch } from '../read-batch.js';

export const LONGEST_SEED = 32;
export const SHORTEST_SEED = 8;
/** The low bit of every base. */
export const LOW_BITS = 0x55555555;

export const [SEARCHED, TOO_MANY_NS, REPEAT_MASKED] = [0, 1, 2];

/**
 * The first bases of each read, packed for comparing. Seed 2r is read r, and seed 2r + 1 its reverse complement.
 * Each has four numbers in `bits`: bases 1-16, bases 17-32, and for each of those a mask of the called bases' low bits.
 */
export class Seeds {
  readonly bits: Int32Array;
  readonly lengths: Uint8Array;
  readonly statuses: Uint8Array;
  /** Ns that have a called base on both sides. */
  readonly innerNs: Uint8Array;

  constructor(reads: ReadBatch, seedLength: number) {
    this.bits = new Int32Array(8 * reads.count);
    this.lengths = new Uint8Array(reads.count);
    this.statuses = new Uint8Array(reads.count);
    this.innerNs = new Uint8Array(reads.count);
    for (let read = 0; read < reads.count; read++) {
      const length = reads.length(read);
      this.#pack(read, reads.bytes, reads.basesStart(read), length < seedLength ? length : seedLength);
    }
  }

  /** A seed's bases as 0 to 3, with 4 for an N. */
  codes(seed: number): Uint8Array {
    return Uint8Array.from({ length: this.lengths[seed >> 1] }, (_, offset) => {
      const [word, shift] = [4 * seed + (offset >> 4), 30 - 2 * (offset & 15)];
      return (this.bits[word + 2] >>> shift) & 1 ? (this.bits[word] >>> shift) & 3 : 4;
    });
  }

  #pack(read: number, bytes: Buffer, start: number, length: number): void {
    const { bits } = this;
    const at = 8 * read;
    let uncalled = 0;
    for (let half = 0; half < 2; half++) {
      const count = length - 16 * half < 16 ? length - 16 * half : 16;
      let word = 0;
      let ns = 0;
      for (let index = start + 16 * half, end = index + count; index < end; index++) {
        const code = BASE_CODE[bytes[index]];
        word = (word << 2) | (code & 3);
        ns = (ns << 2) | (code >> 2);
      }
      if (count <= 0) continue;
      bits[at + half] = word << (32 - 2 * count);
      bits[at + 2 + half] = (~ns & LOW_BITS) << (32 - 2 * count);
      uncalled |= ns;
    }
    const spare = LONGEST_SEED - length;
    const [highMask, lowMask] = [reversed(bits[at + 3]), reversed(bits[at + 2])];
    const [high, low] = [
      ~reversed(bits[at + 1]) & (highMask | (highMask << 1)),
      ~reversed(bits[at]) & (lowMask | (lowMask << 1)),
    ];
    bits[at + 4] = sixteenFrom(high, low, spare);
    bits[at + 5] = sixteenFrom(high, low, spare + 16);
    bits[at + 6] = sixteenFrom(highMask, lowMask, spare);
    bits[at + 7] = sixteenFrom(highMask, lowMask, spare + 16);
    this.lengths[read] = length;
    if (length < SHORTEST_SEED) this.statuses[read] = TOO_MANY_NS;
    else if (uncalled !== 0) this.#judgeNs(read, bytes.toString('latin1', start, start + length));
  }

  /** The vendor's rule: Ns may spoil at most two of a seed's four quarters. */
  #judgeNs(read: number, seed: string): void {
    const core = seed.replace(/^N+|N+$/g, '');
    const inner = core.length - core.replaceAll('N', '').length;
    this.innerNs[read] = inner;
    if (inner > 2 || seed.length - core.length > ((2 - inner) * seed.length) / 4) this.statuses[read] = TOO_MANY_NS;
  }
}

/** Sixteen of 32 packed bases. Those past the 32 are zero. */
function sixteenFrom(high: number, low: number, offset: number): number {
  if (offset === 0) return high;
  if (offset < 16) return (high << (2 * offset)) | (low >>> (32 - 2 * offset));
  return offset < 32 ? low << (2 * offset - 32) : 0;
}

/** The low bit of each base that differs and is in the mask. */
export function differences(a: number, b: number, mask: number): number {
  return ((a ^ b) | ((a ^ b) >>> 1)) & mask;
}

function reversed(word: number): number {
  word = ((word >>> 2) & 0x33333333) | ((word & 0x33333333) << 2);
  word = ((word >>> 4) & 0x0f0f0f0f) | ((word & 0x0f0f0f0f) << 4);
  return (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);
}
