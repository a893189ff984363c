import { CommandRunner } from './command-runner.js';
import type { Assignment, BatchListener, Executor } from './executor.js';
import { WorkerPool } from './worker-pool.js';

/** Runs functions in worker threads and commands as child processes, on this machine. */
export class LocalExecutor implements Executor {
  readonly #workers = new WorkerPool();
  readonly #commands: CommandRunner;

  constructor(root: string) {
    this.#commands = new CommandRunner(root);
  }

  async run(batch: readonly Assignment[], listener: BatchListener): Promise<void> {
    if (!('command' in batch[0].action)) return this.#workers.run(batch, listener);
    listener.started(0);
    listener.finished(0, await this.#commands.run(batch[0]));
  }

  release(setUpKey: string): void {
    this.#workers.release(setUpKey);
  }

  async close(): Promise<void> {
    await Promise.all([this.#workers.close(), this.#commands.close()]);
  }
}
