export interface SlurmSettings {
  /** The most tasks that are queued or running at once. */
  readonly tasks: number;
  /** One of several clusters that share an accounting database. Default: this machine's. */
  readonly cluster?: string;
  readonly partition?: string;
  readonly account?: string;
  /** The time limit of a task; 0 is none. Default: the partition's. */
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

/** The partitions that sbatch will use, with commas between them; undefined for the default one. Its last option wins. */
export function partitionsOf({ options, partition }: SlurmSettings, environment = process.env): string | undefined {
  const given = options.flatMap((word, index) => {
    // sbatch takes any unambiguous start of a long option, and letters that need no value before a short one.
    const match = /^(?:--part(?:i|it|iti|itio|ition)?(?:=(.*))?|-[HOsv]*p(.+)?)$/s.exec(word);
    return match ? [match[1] ?? match[2] ?? options[index + 1]] : [];
  });
  return given.at(-1) || partition || environment.SBATCH_PARTITION || undefined;
}
