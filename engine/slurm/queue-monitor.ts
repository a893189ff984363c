import type { ClusterHost } from '../run/remote.js';
import { query } from './commands.js';
import type { RemoteTask } from './remote-task.js';

const BACK_OFF = 1.5;
/** The longest interval, as a multiple of the shortest. */
const MOST_BACK_OFF = 30;
/** Reasons for waiting that need somebody to act. */
const STUCK = /^(Partition|BadConstraints|Invalid|JobHeld|ReqNodeNotAvail|launch.failed|\w+Per(Job|Node))/;

/** Asks squeue about all of a build's tasks at once, and less often while nothing changes or nobody answers. */
export class QueueMonitor {
  /** The last query got no answer. That says nothing about any task. */
  isSilent = false;
  /** The time limit that Slurm gave the latest tasks. */
  minutes: number | undefined;
  #interval: number;
  #lastAt = -Infinity;
  #isAsking = false;
  readonly #reasons = new Set<string>();

  constructor(
    private readonly host: ClusterHost,
    private readonly shortestInterval: number,
    private readonly signal: AbortSignal,
  ) {
    this.#interval = shortestInterval;
  }

  /** Something is about to change, or the build waits for an answer. */
  hurry(): void {
    if (!this.isSilent) this.#interval = this.shortestInterval;
  }

  /** Starts a query if one is due. Results go on arriving while it hangs. */
  poll(live: readonly RemoteTask[]): void {
    if (this.#isAsking || live.length === 0 || performance.now() < this.#lastAt + this.#interval) return;
    this.#isAsking = true;
    void this.#ask(live).then((isNews) => {
      const longer = Math.min(BACK_OFF * this.#interval, MOST_BACK_OFF * this.shortestInterval);
      this.#interval = isNews ? this.shortestInterval : longer;
      this.#lastAt = performance.now();
      this.#isAsking = false;
    });
  }

  async #ask(tasks: readonly RemoteTask[]): Promise<boolean> {
    const queue = await query([...new Set(tasks.map(({ array }) => array.name))], this.signal);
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
      if (!task.status) continue;
      const { id, state, reason, minutes } = task.status;
      this.minutes = minutes;
      if (state === 'PENDING' && STUCK.test(reason) && !this.#reasons.has(reason)) {
        this.#reasons.add(reason);
        this.host.note(`Slurm task ${id} may not start until somebody acts: ${reason}`);
      }
    }
    return isNews;
  }
}
