import { Worker } from 'node:worker_threads';
import { createAligner, type Aligner, type AlignerOptions } from './aligner.js';
import { alignChunk, type AlignedChunk, type Chunk } from './chunk.js';
import type { Reference } from '../genome/reference.js';

interface Helper {
  readonly worker: Worker;
  readonly waiting: { resolve: (aligned: AlignedChunk) => void; reject: (error: Error) => void }[];
}

/** The calling thread and up to `threads - 1` helpers, which share the reference. The caller takes what they cannot. */
export class AlignerTeam {
  readonly #helpers: Helper[] = [];
  /** Enough that a helper does not run dry while the caller is busy with a chunk of its own. */
  readonly #queueLength: number;
  #aligner: Aligner | undefined;

  constructor(
    private readonly reference: Reference,
    private readonly options: AlignerOptions,
    private readonly threads: number,
  ) {
    this.#queueLength = reference.table ? 4 : 1;
  }

  /** The chunk's memory may be given away. The last chunk is not worth starting a helper for. */
  align(chunk: Chunk, isLast: boolean): Promise<AlignedChunk> {
    let helper = this.#helpers.toSorted((a, b) => a.waiting.length - b.waiting.length).at(0);
    if (helper?.waiting.length !== 0 && this.#helpers.length < this.threads - 1 && !isLast) helper = this.#start();
    if (!helper || helper.waiting.length >= this.#queueLength) {
      return Promise.resolve(alignChunk((this.#aligner ??= createAligner(this.reference, this.options)), chunk));
    }
    const { worker, waiting } = helper;
    worker.postMessage(chunk, [chunk.lines.buffer as ArrayBuffer, ...chunk.spare]);
    return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    await Promise.all(this.#helpers.map(({ worker }) => worker.terminate()));
  }

  #start(): Helper {
    const workerData = { reference: this.reference, options: this.options };
    const helper: Helper = {
      worker: new Worker(new URL('./aligner-thread.js', import.meta.url), { workerData }),
      waiting: [],
    };
    helper.worker.on('message', (aligned: AlignedChunk) => helper.waiting.shift()!.resolve(aligned));
    helper.worker.on('error', (error) => helper.waiting.forEach(({ reject }) => reject(error)));
    this.#helpers.push(helper);
    return helper;
  }
}
