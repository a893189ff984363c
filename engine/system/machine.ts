// The machine that a build runs on: its time, and how much of it this process may use.
import { availableParallelism, loadavg, totalmem } from 'node:os';
import { freeAddressSpace, freeDataSpace, THREAD_BYTES } from './address-space.js';
import { cgroupLimits } from './cgroups.js';

/** Of the addresses that `ulimit -v` leaves, threads may take this share. The rest is for the memory that jobs declare. */
const THREADS_SHARE = 0.6;

export interface Machine {
  readonly cores: number;
  /** In bytes. */
  readonly memory: number;
  /** How many bytes `ulimit -v` leaves for threads and their jobs together. Default: no limit. */
  readonly addressSpace?: number;
  /** The mean number of runnable processes over the last minute. */
  load(): number;
}

/** The part of the machine that this process may use. */
export function thisMachine(): Machine {
  const cgroup = cgroupLimits();
  return {
    cores: Math.min(availableParallelism(), Math.ceil(cgroup.cores)),
    memory: Math.min(totalmem(), cgroup.memory, freeDataSpace()),
    addressSpace: freeAddressSpace(),
    load: () => loadavg()[0],
  };
}

/** What jobs may use together: what was asked for, else the machine's; but never more than fits under `ulimit -v`. */
export function limitsOn(
  machine: Machine,
  asked: { readonly threads?: number; readonly memory?: number },
): { threads: number; memory: number; notice: string | undefined } {
  const { addressSpace = Infinity } = machine;
  const wanted = Math.max(1, Math.floor(asked.threads ?? machine.cores));
  const threads = Math.min(wanted, Math.max(1, Math.floor((THREADS_SHARE * addressSpace) / THREAD_BYTES)));
  const memory = Math.min(asked.memory ?? machine.memory, Math.max(0, addressSpace - threads * THREAD_BYTES));
  const notice = threads < wanted ? `ulimit -v leaves room for ${threads} of the ${wanted} threads` : undefined;
  return { threads, memory, notice };
}

/** For a command that runs outside a build. `asked` is its `-j`. */
export function usableThreads(asked?: number): number {
  return limitsOn(thisMachine(), { threads: asked }).threads;
}

export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  sleep(milliseconds: number): Promise<void>;
}

export const systemClock: Clock = {
  now: () => performance.timeOrigin + performance.now(),
  sleep: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
};

/** Lets long synchronous loops give way, so that signals, heartbeats and finished jobs are attended to. */
export class TimeSlice {
  #ends = performance.now() + 50;

  get isOver(): boolean {
    return performance.now() > this.#ends;
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.#ends = performance.now() + 50;
  }
}
