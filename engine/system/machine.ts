import { availableParallelism, loadavg, totalmem } from 'node:os';

export interface Machine {
  readonly cores: number;
  /** In bytes. */
  readonly memory: number;
  /** The mean number of runnable processes over the last minute. */
  load(): number;
}

export function thisMachine(): Machine {
  return {
    cores: availableParallelism(),
    // The cgroup's limit: 0 or more than the machine has, if there is none.
    memory: Math.min(totalmem(), process.constrainedMemory() || Infinity),
    load: () => loadavg()[0],
  };
}
