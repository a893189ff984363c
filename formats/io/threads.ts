import { Worker } from 'node:worker_threads';

/**
 * Starts a thread that helps one job. V8 would reserve 512 MB of addresses for its machine code, and abort the whole
 * process where `ulimit -v` forbids that. A job that keeps to the threads it was given has room for these.
 */
export function startThread(program: URL, workerData?: unknown): Worker {
  return new Worker(program, { workerData, resourceLimits: { codeRangeSizeMb: 64 } });
}
