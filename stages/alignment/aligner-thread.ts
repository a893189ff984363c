// The program of a thread that helps with one large input.
import { parentPort, workerData } from 'node:worker_threads';
import { Aligner } from './aligner.js';
import { alignChunk, type Chunk, type SearchSetting } from './search.js';

const { reference, options, products } = workerData as SearchSetting;
const aligner = new Aligner(reference, options, products);
parentPort!.on('message', (chunk: Chunk) => {
  const aligned = alignChunk(aligner, chunk);
  const memory = aligned.flatMap(({ outputs }) => outputs.map(({ buffer }) => buffer as ArrayBuffer));
  parentPort!.postMessage(aligned, memory);
});
