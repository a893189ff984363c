import { setImmediate } from 'node:timers/promises';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import type { FileWriter } from '../../formats/io/file-writer.js';
import { AlignerTeam } from './aligner-team.js';
import type { AlignerOptions } from './aligner.js';
import type { AlignedChunk } from './chunk.js';
import type { Reference } from '../genome/reference.js';

/** A genome that is indexed in passing is read through once for each chunk, so its chunks are large. */
const CHUNK_BYTES = { stored: 1 << 18, passing: 1 << 27 };

type Output = Pick<FileWriter, 'block'>;

interface InFlight {
  readonly files: readonly (readonly Output[])[];
  readonly done: Promise<void>;
  result?: AlignedChunk | Error;
}

/** Takes the reads of one file after another, has them aligned in chunks, and writes the results in the reads' order. */
export class AlignmentStream {
  /** The caller appends a read's line here, and then calls `added`. */
  lines = new ByteBuffer();
  unsearched = 0;
  readonly #team: AlignerTeam;
  readonly #chunkBytes: number;
  readonly #mostInFlight: number;
  readonly #inFlight: InFlight[] = [];
  readonly #spareInputs: ArrayBuffer[] = [];
  readonly #spareOutputs: ArrayBuffer[] = [];
  #files: (readonly Output[])[] = [];
  #counts: number[] = [];

  constructor(reference: Reference, options: AlignerOptions, threads: number) {
    this.#team = new AlignerTeam(reference, options, threads);
    this.#chunkBytes = reference.table ? CHUNK_BYTES.stored : CHUNK_BYTES.passing;
    this.#mostInFlight = threads * (reference.table ? 16 : 1);
  }

  startFile(outputs: readonly Output[]): void {
    this.#files.push(outputs);
    this.#counts.push(0);
  }

  added(): void {
    this.#counts[this.#counts.length - 1]++;
  }

  /** To be awaited between reads of the input. It holds the reader back while too much is in flight. */
  readonly keepUp = async (): Promise<void> => {
    if (this.lines.length < this.#chunkBytes) return;
    // Lets the helpers' results in.
    await setImmediate();
    this.#submit(false);
    // A chunk that this thread aligned itself can then be written at once.
    await Promise.resolve();
    await this.#write(this.#mostInFlight);
  };

  async finish(): Promise<void> {
    if (this.lines.length > 0) this.#submit(true);
    await this.#write(0);
  }

  close(): Promise<void> {
    return this.#team.close();
  }

  #submit(isLast: boolean): void {
    const [files, size] = [this.#files, this.lines.length];
    const outputsPerFile = files[0].length;
    const spare = this.#spareOutputs.splice(-outputsPerFile);
    const aligned = this.#team.align({ lines: this.lines.view(), counts: this.#counts, outputsPerFile, spare }, isLast);
    const settle = (result: AlignedChunk | Error): void => void (flight.result = result);
    const flight: InFlight = { files, done: aligned.then(settle, settle) };
    this.#inFlight.push(flight);
    this.lines = new ByteBuffer(this.#spareInputs.pop() ?? size + (size >> 2));
    [this.#files, this.#counts] = [files.slice(-1), [0]];
  }

  async #write(mostLeft: number): Promise<void> {
    while (this.#inFlight[0]?.result || this.#inFlight.length > mostLeft) {
      const flight = this.#inFlight.shift()!;
      await flight.done;
      const result = flight.result!;
      if (!('outputs' in result)) throw result;
      result.outputs.forEach((outputs, file) =>
        outputs.forEach((bytes, kind) => flight.files[file][kind].block(bytes)),
      );
      this.unsearched += result.unsearched;
      this.#spareInputs.push(result.spent);
      this.#spareOutputs.push(...result.outputs.at(-1)!.map(({ buffer }) => buffer as ArrayBuffer));
    }
  }
}
