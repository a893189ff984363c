// The program of a thread that helps with one large input.
import { parentPort, workerData } from 'node:worker_threads';
import { createAligner, type AlignerOptions } from './aligner.js';
import { alignChunk, type Chunk } from './chunk.js';
import type { Reference } from '../genome/reference.js';

const { reference, options } = workerData as { reference: Reference; options: AlignerOptions };
const aligner = createAligner(reference, options);
parentPort!.on('message', (chunk: Chunk) => {
  const aligned = alignChunk(aligner, chunk);
  parentPort!.postMessage(aligned, [
    aligned.spent,
    ...aligned.outputs.flat().map(({ buffer }) => buffer as ArrayBuffer),
  ]);
});
