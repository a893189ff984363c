// The program of the thread that looks at a folder's files while the jobs are planned. It imports nothing of ours, so
// that it starts at once. If it fails, the build reads the stamps that are left.
import { statSync } from 'node:fs';
import { workerData } from 'node:worker_threads';

export interface StampWork {
  readonly root: string;
  /** The paths, with a zero byte between them. */
  readonly list: Uint8Array;
  /** Size, modified and changed for each path; a size of -1 for a missing file. */
  readonly numbers: Float64Array;
  /** One number: how many paths are done. */
  readonly progress: Int32Array;
}

const { root, list, numbers, progress } = workerData as StampWork;
const quiet = { throwIfNoEntry: false } as const;
for (const [index, path] of new TextDecoder().decode(list).split('\0').entries()) {
  const stats = statSync(path.startsWith('/') ? path : `${root}/${path}`, quiet);
  numbers[3 * index] = stats?.size ?? -1;
  numbers[3 * index + 1] = stats?.mtimeMs ?? 0;
  numbers[3 * index + 2] = stats?.ctimeMs ?? 0;
  Atomics.store(progress, 0, index + 1);
}
