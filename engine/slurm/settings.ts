export interface SlurmSettings {
  /** The most tasks that are queued or running at once. */
  readonly tasks: number;
  readonly partition?: string;
  readonly account?: string;
  /** The time limit of a task. Default: the partition's. */
  readonly minutes?: number;
  /** Further words for sbatch. */
  readonly options: readonly string[];
  /** Jobs that take less than this stay on this machine. */
  readonly localMilliseconds: number;
  /** The shortest time between two queries of squeue. */
  readonly pollMilliseconds: number;
  /** How long a file that one machine has written may take to show on another. */
  readonly fileWaitMilliseconds: number;
}
