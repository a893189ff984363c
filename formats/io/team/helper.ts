// The program of a team's helper thread. An error ends it, and so reaches the team.
import { on } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { HELD_BACK, UNCLAIMED, withOwnBytes, type Assignment, type Work } from './team.js';

for await (const [assignment] of on(parentPort!, 'message')) {
  const { module, name, job, pieces, progress } = assignment as Assignment;
  const exported = (await import(module)) as Record<string, Work<unknown, { bytes?: Uint8Array<ArrayBuffer> }>>;
  const doPiece = exported[name](job);
  for (let piece; (piece = Atomics.add(progress, UNCLAIMED, 1)) < pieces;) {
    for (let limit; (limit = Atomics.load(progress, HELD_BACK)) <= piece;) Atomics.wait(progress, HELD_BACK, limit);
    const result = withOwnBytes(doPiece(piece));
    parentPort!.postMessage([piece, result], result.bytes ? [result.bytes.buffer] : []);
  }
}
