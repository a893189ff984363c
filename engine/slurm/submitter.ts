import type { ClusterHost } from '../run/remote.js';
import { describeError } from '../errors.js';
import { removeFolder, writeArray } from './array-folders.js';
import { submit, type Submission } from './commands.js';
import type { PackedArray } from './packing.js';
import type { JobArray } from './remote-task.js';
import type { SlurmSettings } from './settings.js';
import { largestArray, NO_LIMITS, partitionLimits } from './site.js';

/** The longest pause after a refusal, as a multiple of the first. */
const MOST_BACK_OFF = 60;
/** The queue may have been full of the user's other jobs, so a lowered cap doubles again after this. */
const RECOVERY_MILLISECONDS = 600_000;

/** Calls sbatch, and learns this cluster's limits from what it refuses. */
export class Submitter {
  /** As far as they are known. */
  limits = NO_LIMITS;
  #arraySize: number | undefined;
  #lowered: { readonly cap: number; readonly at: number } | undefined;
  #pause = 0;
  #pausedUntil = 0;
  readonly #said = new Set<string>();

  constructor(
    private readonly host: ClusterHost,
    private readonly settings: SlurmSettings,
    private readonly signal: AbortSignal,
  ) {}

  /** The most tasks in flight: the user's number, or less while a submit limit is in the way. */
  get cap(): number {
    if (!this.#lowered) return this.settings.tasks;
    const doublings = Math.floor((performance.now() - this.#lowered.at) / RECOVERY_MILLISECONDS);
    return Math.min(this.settings.tasks, this.#lowered.cap * 2 ** doublings);
  }

  get isPaused(): boolean {
    return performance.now() < this.#pausedUntil;
  }

  get mostTasksInArray(): number {
    return this.#arraySize || 1;
  }

  /** Once for each build. Without an answer, refusals teach the same. */
  async askForLimits(): Promise<void> {
    if (this.#arraySize !== undefined) return;
    [this.#arraySize, this.limits] = await Promise.all([
      largestArray(this.settings, this.signal),
      partitionLimits(this.settings, this.signal),
    ]);
  }

  /** Gives the array; or the reason why it can never run; or undefined, if it is to be packed anew and tried again. */
  async submit(packed: PackedArray, inFlight: number): Promise<JobArray | string | undefined> {
    const { threads, tasks } = packed;
    const megabytes = this.limits.megabytes === undefined ? undefined : packed.megabytes;
    let written: ReturnType<typeof writeArray>;
    try {
      written = writeArray(this.host.root, packed, this.settings.fileWaitMilliseconds);
    } catch (error) {
      return describeError(error);
    }
    const size = this.#arraySize === 0 ? undefined : tasks.length;
    const answer = await submit({ ...written, size, threads, megabytes }, this.settings, this.signal);
    if ('id' in answer) {
      this.#pause = 0;
      const jobs = tasks.reduce((sum, { length }) => sum + length, 0);
      const amount = `${jobs} job${jobs === 1 ? '' : 's'} in ${tasks.length} task${tasks.length === 1 ? '' : 's'}`;
      this.host.note(
        `sent ${amount} to Slurm${this.settings.cluster ? `'s cluster ${this.settings.cluster}` : ''}, as job ${answer.id}`,
      );
    } else if (answer.refusal === 'silence') {
      this.#sayOnce(`no answer from Slurm (${answer.message}); what it did not take is sent again`);
      this.#backOff();
    } else {
      removeFolder(written.folder);
      return this.#learn(answer, packed, inFlight);
    }
    return { name: written.name, folder: written.folder, isConfirmed: 'id' in answer };
  }

  #learn(
    { refusal, message }: Exclude<Submission, { id: string }>,
    { threads, megabytes, tasks }: PackedArray,
    inFlight: number,
  ): string | undefined {
    if (refusal === 'queue-full') {
      this.#sayOnce(`Slurm takes no more tasks for now (${message}); fewer are sent at a time`);
      this.#lowered = { cap: Math.max(1, inFlight + (tasks.length >> 1)), at: performance.now() };
      if (tasks.length === 1) this.#backOff();
    } else if (refusal === 'array-too-large' && this.#arraySize !== 0) this.#arraySize = tasks.length >> 1;
    else if (refusal === 'too-many-threads' && threads > 1) this.limits = { ...this.limits, threads: threads >> 1 };
    else return `Slurm did not take tasks of ${threads} CPU${threads === 1 ? '' : 's'} and ${megabytes} MB: ${message}`;
    return undefined;
  }

  #backOff(): void {
    const { pollMilliseconds } = this.settings;
    this.#pause = Math.min(2 * this.#pause || pollMilliseconds, MOST_BACK_OFF * pollMilliseconds);
    this.#pausedUntil = performance.now() + this.#pause;
  }

  #sayOnce(message: string): void {
    if (!this.#said.has(message)) this.host.note(message);
    this.#said.add(message);
  }
}
