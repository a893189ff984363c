import { MOST_READ_BASES } from '../../formats/reads/read.js';
import { ThreadKernel } from '../../formats/io/kernels.js';
import { copyWhole } from '../../formats/io/printing.js';
import type { Layout } from '../../formats/miro/layout.js';
import { Cutter } from './cutter.js';
import { packInsert, UNCALLED } from './packed-insert.js';

/** Small enough for a batch and its keys to stay in the cache. */
const BATCH_BYTES = 1 << 16;
const BATCH_READS = 1 << 11;
/** The most text that is taken at once, with the record that was left over from before. */
const TEXT_BYTES = 2 * BATCH_BYTES;
/** Where each part starts in the kernel's memory. A record has at least 8 bytes. */
const AT = {
  adaptor: 1024,
  tables: 2048,
  text: 1 << 15,
  spans: 2 * TEXT_BYTES,
  keys: 3 * TEXT_BYTES,
  end: 5 * TEXT_BYTES,
};

interface Kernel {
  configure(...numbers: number[]): void;
  configureCuts(cut5: number, cut3: number, polyA: number, polyG: number): void;
  splitFastq(start: number, end: number, spans: number): number;
  splitSeq(start: number, spans: number): number;
  stoppedAt(): number;
  findInserts(spans: number, count: number, keys: number): number;
}

const threadKernel = new ThreadKernel<Kernel>('stages/preprocessing/kernels/inserts');

export interface InsertOptions {
  readonly adaptor: string | undefined;
  /** What is cut off besides the adaptor. */
  readonly cuts?: Omit<Layout, 'ADAPTOR'>;
  readonly mostNs: number;
  /** Longer inserts are cut down to this. */
  readonly mostKept?: number;
}

/** An object, since V8 would compile the loops that call a function anew for each library's closure. */
export interface InsertListener {
  /** Gets the keys of `packed-insert.ts`, end to end. Without `counts`, each stands for one read. */
  add(keys: Int32Array, counts?: Uint32Array): void;
}

/** Turns reads into their inserts, a batch at a time. A thread may use only one at a time. */
export class InsertFinder {
  readonly #kernel: Kernel | undefined;
  readonly #bytes: Buffer;
  readonly #words: Int32Array;
  readonly #cutter: Cutter;
  readonly #mostKept: number;
  readonly #counts = new Uint32Array(BATCH_READS);
  #reads = 0;
  #textEnd = AT.text;

  constructor(
    private readonly options: InsertOptions,
    private readonly listener: InsertListener,
    usesKernel = true,
  ) {
    const loaded = usesKernel ? threadKernel.withRoom(AT.end) : undefined;
    const buffer = loaded?.buffer ?? new ArrayBuffer(AT.end);
    [this.#kernel, this.#bytes, this.#words] = [loaded?.exports, Buffer.from(buffer), new Int32Array(buffer)];
    const { adaptor, cut5, cut3, polyA, polyG } = (this.#cutter = new Cutter({
      ...options.cuts,
      ADAPTOR: options.adaptor,
    }));
    this.#mostKept = options.mostKept ?? MOST_READ_BASES;
    adaptor.forEach((base, index) => this.#bytes.fill(base, AT.adaptor + 16 * index, AT.adaptor + 16 * index + 16));
    this.#kernel?.configure(AT.adaptor, adaptor.length, options.mostNs, this.#mostKept, AT.tables);
    this.#kernel?.configureCuts(cut5, cut3, polyA, polyG);
  }

  /** The bases must be upper-case A, C, G, T and N. */
  add(bases: Uint8Array, start: number, end: number, count: number): void {
    const bytes = this.#bytes;
    let at = (this.#words[AT.spans / 4 + 2 * this.#reads] = this.#textEnd);
    this.#words[AT.spans / 4 + 2 * this.#reads + 1] = end - start;
    for (let index = start; index < end; index++) bytes[at++] = bases[index];
    this.#textEnd = at;
    this.#counts[this.#reads++] = count;
    if (this.#reads === BATCH_READS || at > AT.text + BATCH_BYTES) this.flush();
  }

  /** The same for reads `from` up to `to` of a block, each of which stands for one. They are copied a batch at a time. */
  addAll(bases: Uint8Array, starts: Uint32Array, from: number, to: number): void {
    const words = this.#words;
    if (this.#reads > 0) this.flush();
    while (from < to) {
      const first = starts[from];
      let reads = 0;
      for (; from < to && reads < BATCH_READS && starts[from] - first < BATCH_BYTES; from++, reads++) {
        words[AT.spans / 4 + 2 * reads] = AT.text + starts[from] - first;
        words[AT.spans / 4 + 2 * reads + 1] = starts[from + 1] - starts[from];
      }
      copyWhole(bases.subarray(first, starts[from]), this.#bytes, AT.text);
      this.listener.add(this.#keysOf(reads));
    }
  }

  flush(): void {
    this.listener.add(this.#keysOf(this.#reads), this.#counts);
    [this.#reads, this.#textEnd] = [0, AT.text];
  }

  /**
   * A short cut for FASTQ and seq in their plainest forms, which are split in the kernel too. It stops before anything else, even a
   * fault, and says how many reads it took, so that the full reader can go on from there.
   */
  async addPlainText(chunks: AsyncIterable<Buffer>): Promise<{ reads: number; isComplete: boolean }> {
    const [kernel, bytes] = [this.#kernel, this.#bytes];
    let [reads, end] = [0, AT.text];
    let isFastq: boolean | undefined;
    if (!kernel) return { reads, isComplete: false };
    this.flush();
    for await (const chunk of chunks) {
      for (let from = 0; from < chunk.length; from += BATCH_BYTES) {
        if (end > AT.text + BATCH_BYTES) return { reads, isComplete: false };
        const part = chunk.subarray(from, from + BATCH_BYTES);
        // `set` copies into shared memory a byte at a time.
        bytes.fill(part, end, end + part.length);
        bytes.fill(0, (end += part.length), end + 16);
        isFastq ??= bytes[AT.text] === 64;
        const count = isFastq ? kernel.splitFastq(AT.text, end, AT.spans) : kernel.splitSeq(AT.text, AT.spans);
        this.listener.add(this.#keysOf(count));
        reads += count;
        bytes.copyWithin(AT.text, kernel.stoppedAt(), end);
        end -= kernel.stoppedAt() - AT.text;
      }
    }
    return { reads, isComplete: end === AT.text };
  }

  #keysOf(reads: number): Int32Array {
    const end = this.#kernel ? this.#kernel.findInserts(AT.spans, reads, AT.keys) / 4 : this.#plainInserts(reads);
    return this.#words.subarray(AT.keys / 4, end);
  }

  #plainInserts(reads: number): number {
    const [bytes, words] = [this.#bytes, this.#words];
    let at = AT.keys / 4;
    for (let span = AT.spans / 4; span < AT.spans / 4 + 2 * reads; span += 2) {
      const [start, length] = [words[span], words[span + 1]];
      let run = 0;
      for (let index = 0; index < length && run <= this.options.mostNs; index++)
        run = bytes[start + index] === 78 ? run + 1 : 0;
      if (run > this.options.mostNs) {
        words[at++] = UNCALLED;
        continue;
      }
      const insert = this.#cutter.cut(bytes, start, length);
      at = packInsert(bytes, insert.start, Math.min(insert.length, this.#mostKept), insert.hasAdaptor, words, at);
    }
    return at;
  }
}
