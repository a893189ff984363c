// Has blocks of reads aligned by the calling thread and its helpers, and hands on the results in the reads' order.
import { setImmediate } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { decodeBlock, encodeBlock } from '../../formats/io/column-file.js';
import { startThread } from '../../formats/io/threads.js';
import type { QualityScale } from '../../formats/reads/quality-scale.js';
import { READS } from '../../formats/reads/read-block.js';
import { isIndexedInPassing, type Reference } from '../genome/reference.js';
import { Aligner, type AlignedBlock, type AlignerOptions, type Product } from './aligner.js';
import type { ScaledBlock } from './read-batch.js';

/** A genome that is indexed in passing is read through once for each chunk, so its chunks have this many bases. */
const PASSING_CHUNK_BASES = 3 << 24;
/** Enough that a helper does not run dry while the caller is busy with a chunk of its own. */
const QUEUED_PER_HELPER = 3;

export interface SearchSetting {
  readonly reference: Reference;
  readonly options: AlignerOptions;
  readonly products: readonly Product[];
}

/** Takes the outputs of a block of so many reads. They last only for the call. */
export type Receiver = (outputs: readonly Uint8Array[], reads: number) => void;

/** Encoded blocks that are searched together. They may come from several files. */
export type Chunk = { readonly bytes: Uint8Array; readonly count: number; readonly scale?: QualityScale }[];

interface InFlight {
  readonly receivers: readonly ((aligned: AlignedBlock) => void)[];
  readonly done: Promise<void>;
  result?: AlignedBlock[] | Error;
}

interface Helper {
  readonly worker: Worker;
  readonly waiting: { resolve: (aligned: AlignedBlock[]) => void; reject: (error: Error) => void }[];
}

export function alignChunk(aligner: Aligner, chunk: Chunk): AlignedBlock[] {
  const blocks = chunk.map(({ bytes, count, scale }) => ({
    reads: decodeBlock(READS, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), count),
    scale,
  }));
  return Array.from(aligner.align(blocks), ({ outputs, unsearched }) => ({
    outputs: outputs.map((bytes) => new Uint8Array(bytes)),
    unsearched,
  }));
}

export class AlignmentStream {
  #unsearched = 0;
  #aligner: Aligner | undefined;
  readonly #isPassing: boolean;
  readonly #helpers: Helper[] = [];
  readonly #inFlight: InFlight[] = [];
  readonly #encoded = new ByteBuffer();
  #chunk: Chunk = [];
  #receivers: ((aligned: AlignedBlock) => void)[] = [];
  #bases = 0;

  private constructor(
    private readonly setting: SearchSetting,
    private readonly threads: number,
  ) {
    this.#isPassing = isIndexedInPassing(setting.reference);
  }

  /** Aligns all that `feed` adds. Gives the number of reads whose length the aligner does not take. */
  static async run(
    setting: SearchSetting,
    threads: number,
    feed: (stream: AlignmentStream) => Promise<unknown>,
  ): Promise<number> {
    const stream = new AlignmentStream(setting, threads);
    try {
      await feed(stream);
      if (stream.#chunk.length > 0) stream.#submit(true);
      await stream.#deliver(0);
      return stream.#unsearched;
    } finally {
      await Promise.all(stream.#helpers.map(({ worker }) => worker.terminate()));
    }
  }

  /** The block's arrays may be used again as soon as this returns. */
  add(block: ScaledBlock, receiver: Receiver): void {
    const { count, starts } = block.reads;
    if (count === 0) return;
    const receive = ({ outputs, unsearched }: AlignedBlock): void => {
      this.#unsearched += unsearched;
      receiver(outputs, count);
    };
    if (this.threads === 1 && !this.#isPassing) {
      for (const aligned of this.#ownAligner().align([block])) receive(aligned);
      return;
    }
    if (this.#bases >= (this.#isPassing ? PASSING_CHUNK_BASES : 1)) this.#submit(false);
    const bytes = new Uint8Array(encodeBlock(READS, block.reads, this.#encoded));
    this.#chunk.push({ bytes, count, scale: block.scale });
    this.#receivers.push(receive);
    this.#bases += starts[count] + count;
  }

  /** To be awaited between reads of the input. It holds the reader back while too much is in flight. */
  readonly keepUp = async (): Promise<void> => {
    if (this.#inFlight.length === 0) return;
    // Lets the helpers' results in.
    await setImmediate();
    await this.#deliver(this.threads * (this.#isPassing ? 1 : 2 * QUEUED_PER_HELPER));
  };

  #ownAligner(): Aligner {
    const { reference, options, products } = this.setting;
    return (this.#aligner ??= new Aligner(reference, options, products));
  }

  #submit(isLast: boolean): void {
    const settle = (result: AlignedBlock[] | Error): void => void (flight.result = result);
    const flight: InFlight = {
      receivers: this.#receivers,
      done: this.#align(this.#chunk, isLast).then(settle, settle),
    };
    this.#inFlight.push(flight);
    this.#chunk = [];
    this.#receivers = [];
    this.#bases = 0;
  }

  /** The caller takes what the helpers cannot. The last chunk is not worth starting a helper for. */
  #align(chunk: Chunk, isLast: boolean): Promise<AlignedBlock[]> {
    let helper = this.#helpers.toSorted((a, b) => a.waiting.length - b.waiting.length).at(0);
    if (helper?.waiting.length !== 0 && this.#helpers.length < this.threads - 1 && !isLast) helper = this.#start();
    if (!helper || helper.waiting.length >= (this.#isPassing || isLast ? 1 : QUEUED_PER_HELPER))
      return Promise.resolve(alignChunk(this.#ownAligner(), chunk));
    const { worker, waiting } = helper;
    worker.postMessage(
      chunk,
      chunk.map(({ bytes }) => bytes.buffer as ArrayBuffer),
    );
    return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
  }

  #start(): Helper {
    const worker = startThread(new URL('./aligner-thread.js', import.meta.url), this.setting);
    const helper: Helper = { worker, waiting: [] };
    worker.on('message', (aligned: AlignedBlock[]) => helper.waiting.shift()!.resolve(aligned));
    worker.on('error', (error) => helper.waiting.forEach(({ reject }) => reject(error)));
    this.#helpers.push(helper);
    return helper;
  }

  async #deliver(mostLeft: number): Promise<void> {
    while (this.#inFlight[0]?.result || this.#inFlight.length > mostLeft) {
      const flight = this.#inFlight.shift()!;
      await flight.done;
      if (!Array.isArray(flight.result)) throw flight.result!;
      flight.result.forEach((aligned, block) => flight.receivers[block](aligned));
    }
  }
}
