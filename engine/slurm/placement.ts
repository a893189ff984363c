import type { ClusterHost, ReadyJob } from '../run/remote.js';

/** What a job can read in the time allowed. A rule's time from a preview says nothing of a whole lane. */
const BYTES_PER_MILLISECOND = 50_000;
const MOST_MEMORY = 2 ** 30;
/** More tiny jobs than this machine gets through in so long are worth sending. */
const BACKLOG_MILLISECONDS = 30_000;
/** A job of a rule that was never timed is tried here only if it is this small. */
const TRIAL = { bytes: 2 ** 21, memory: 2 ** 28 };
/** For a thread to start and load its modules. */
const WARM_UP_MILLISECONDS = 1000;

/** Keeps tiny jobs on this machine, where they do not queue. */
export class Placement {
  /** When the first job of each untimed rule was started here. The others wait to see how long it takes. */
  readonly #trials = new Map<string, number>();

  constructor(
    private readonly host: ClusterHost,
    private readonly localMilliseconds: number,
  ) {}

  place({ id, job, stamps }: ReadyJob, backlog: number): 'here' | 'cluster' | 'undecided' {
    const bytes = stamps.reduce((sum, { size }) => sum + size, 0);
    const memory = (job.memory ?? 0) + (job.memoryPerThread ?? 0) + (job.setUp?.memory ?? 0);
    if (bytes >= BYTES_PER_MILLISECOND * this.localMilliseconds || memory > MOST_MEMORY) return 'cluster';
    const time = this.host.milliseconds(id);
    if (time !== undefined)
      return time < this.localMilliseconds && time * backlog < BACKLOG_MILLISECONDS ? 'here' : 'cluster';

    if ('command' in job.action || bytes > TRIAL.bytes || memory > TRIAL.memory) return 'cluster';
    const began = this.#trials.get(job.rule);
    if (began !== undefined)
      return performance.now() - began < this.localMilliseconds + WARM_UP_MILLISECONDS ? 'undecided' : 'cluster';
    this.#trials.set(job.rule, performance.now());
    return 'here';
  }
}
