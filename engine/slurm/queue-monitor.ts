import type { ClusterHost } from '../run/remote.js';
import { query } from './commands.js';
import type { RemoteTask } from './remote-task.js';
import type { SlurmSettings } from './settings.js';

const BACK_OFF = 1.5;
/** The longest interval, as a multiple of the shortest. */
const MOST_BACK_OFF = 30;

/** Asks squeue about all of a build's tasks at once, and less often while nothing changes or nobody answers. */
export class QueueMonitor {
  /** The last query got no answer. That says nothing about any task. */
  isSilent = false;
  /** The time limit that Slurm gave the latest tasks. */
  minutes: number | undefined;
  #interval: number;
  #lastAt = -Infinity;
  #isAsking = false;

  constructor(
    private readonly host: ClusterHost,
    private readonly settings: SlurmSettings,
    private readonly signal: AbortSignal,
  ) {
    this.#interval = settings.pollMilliseconds;
  }

  /** Something is about to change, or the build waits for an answer. */
  hurry(): void {
    if (!this.isSilent) this.#interval = this.settings.pollMilliseconds;
  }

  /** Starts a query if one is due. Results go on arriving while it hangs. */
  poll(live: readonly RemoteTask[]): void {
    if (this.#isAsking || live.length === 0 || performance.now() < this.#lastAt + this.#interval) return;
    this.#isAsking = true;
    void this.#ask(live).then((isNews) => {
      const longer = Math.min(BACK_OFF * this.#interval, MOST_BACK_OFF * this.settings.pollMilliseconds);
      this.#interval = isNews ? this.settings.pollMilliseconds : longer;
      this.#lastAt = performance.now();
      this.#isAsking = false;
    });
  }

  async #ask(tasks: readonly RemoteTask[]): Promise<boolean> {
    const queue = await query([...new Set(tasks.map(({ array }) => array.name))], this.settings, this.signal);
    if (this.signal.aborted) return false;
    const wasSilent = this.isSilent;
    this.isSilent = typeof queue === 'string';
    if (typeof queue === 'string') {
      if (!wasSilent) this.host.note(`Slurm does not answer (${queue}); the tasks are taken to go on`);
      return false;
    }
    if (wasSilent) this.host.note('Slurm answers again');
    let isNews = false;
    for (const task of tasks) {
      const listed = queue.get(task.array.name);
      if (listed) task.array.isConfirmed = true;
      if (task.hear(listed)) isNews = true;
      if (task.status) this.minutes = task.status.minutes;
    }
    return isNews;
  }
}
