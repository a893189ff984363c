// Finds a read's UMI, and packs it into two words: its even and its odd bases, as digits in base 5. Up to 26 bases fit
// exactly; longer UMIs wrap round, as a hash does.
import type { Layout } from '../../formats/miro/layout.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { findAdaptor } from './adaptor-score.js';
import { Cutter, withoutLeadingNs } from './cutter.js';

/** A UMI that the read's end cuts shorter than this tells too few molecules apart. */
const LEAST_UMI_BASES = 6;
const DIGITS = new Uint8Array(256);
[...'ACGT'].forEach((letter, code) => (DIGITS[letter.charCodeAt(0)] = code + 1));
const NAME_SEPARATORS = Buffer.from(':_');
const IN_NAMED_UMI = Buffer.from('ACGTN+-');

export class UmiReader {
  readonly #cutter: Cutter;
  /** From the adaptor's start to the UMI's. */
  readonly #offset: number;
  #bases = 0;

  constructor(
    private readonly layout: Layout,
    private readonly mostKept: number | undefined,
  ) {
    this.#cutter = new Cutter(layout);
    this.#offset = (withoutLeadingNs(layout).ADAPTOR ?? '').split('N')[0].length;
  }

  /**
   * Puts the UMI into the last two words of the key, and gives its length; 0 if the read has none. `insertLength` is -1
   * if no adaptor was found.
   */
  take(block: ReadBlock, read: number, insertLength: number, key: Int32Array): number {
    const { UMI } = this.layout;
    const { cut5, cut3, seeksEnd } = this.#cutter;
    const start = block.starts[read] + cut5;
    const end = block.starts[read + 1];
    key[2] = key[3] = this.#bases = 0;
    if (UMI === 'name') this.#takeFromName(block, read, key);
    else if (UMI === 'ends' && (insertLength >= 0 || !seeksEnd || cut3 === 0)) {
      const after = seeksEnd && cut3 > 0 ? this.#insertEnd(block, read, insertLength) : end - cut3;
      this.#append(block.bases, start - cut5, start, key);
      this.#append(block.bases, after, after + cut3, key);
    } else if (typeof UMI === 'number' && insertLength >= 0) {
      const { adaptor, polyA, polyG } = this.#cutter;
      const adaptorAt =
        polyA + polyG > 0
          ? findAdaptor(block.bases, start, end - start, adaptor)
          : this.#insertEnd(block, read, insertLength) + cut3 - start;
      const from = start + adaptorAt + this.#offset;
      if (adaptorAt >= 0 && end - from >= Math.min(UMI, LEAST_UMI_BASES))
        this.#append(block.bases, from, Math.min(end, from + UMI), key);
    }
    return this.#bases;
  }

  /** An insert that TRIM has shortened is cut again, to find its true end. */
  #insertEnd({ bases, starts }: ReadBlock, read: number, insertLength: number): number {
    const cutter = this.#cutter;
    const length =
      insertLength === this.mostKept
        ? cutter.cut(bases, starts[read], starts[read + 1] - starts[read]).length
        : insertLength;
    return starts[read] + cutter.cut5 + length;
  }

  /** bcl2fastq and UMI-tools put it at the end of the name's first word, after a colon or an underscore. */
  #takeFromName({ names, nameStarts }: ReadBlock, read: number, key: Int32Array): void {
    let end = nameStarts[read];
    while (end < nameStarts[read + 1] && names[end] > 32) end++;
    let start = end;
    while (start > nameStarts[read] && IN_NAMED_UMI.includes(names[start - 1])) start--;
    if (start > nameStarts[read] && NAME_SEPARATORS.includes(names[start - 1])) this.#append(names, start, end, key);
  }

  #append(bytes: Uint8Array, start: number, end: number, key: Int32Array): void {
    for (let at = start; at < end; at++) {
      const word = 2 + (this.#bases++ & 1);
      key[word] = Math.imul(key[word], 5) + DIGITS[bytes[at]];
    }
  }
}
