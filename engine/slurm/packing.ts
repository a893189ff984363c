// Which jobs share a task, and which tasks share an array.
import type { ReadyJob } from '../run/remote.js';
import { shareOf } from '../run/scheduler.js';

const MEGABYTE = 2 ** 20;
/** For Node itself, and for jobs that declare nothing. */
const BASE_MEGABYTES = 768;
/** Needs up to this, a usual share of one core, are not worth an array each. */
const COMMON_MEGABYTES = 2048;
/** A shorter task costs Slurm more than it gains us. */
const SHORTEST_TASK_MILLISECONDS = 10_000;

/** A job in the cluster's care. */
export interface ClusterJob extends ReadyJob {
  /** How often a task has died under it. */
  losses: number;
  /** Doubles each time that it runs out of memory. */
  memoryFactor: number;
}

/** Tasks that ask Slurm for the same. */
export interface PackedArray {
  readonly threads: number;
  readonly megabytes: number;
  readonly tasks: readonly (readonly ClusterJob[])[];
}

export interface PackingLimits {
  /** The length at which the work that is in sight would fill every slot once. */
  readonly evenMilliseconds: number;
  readonly longestMilliseconds: number;
  /** Of the largest node. */
  readonly threads: number;
  readonly megabytes: number;
}

/** `jobs` come most urgent first, and so do the arrays. */
export function pack(
  jobs: readonly ClusterJob[],
  millisecondsOf: (job: ClusterJob) => number,
  limits: PackingLimits,
): PackedArray[] {
  const length = Math.min(Math.max(limits.evenMilliseconds, SHORTEST_TASK_MILLISECONDS), limits.longestMilliseconds);
  const node = { threads: limits.threads, memory: (limits.megabytes - BASE_MEGABYTES) * MEGABYTE };
  const threadsOf = ({ job }: ClusterJob): number => shareOf(job, node).threads;
  const megabytesOf = ({ job, memoryFactor }: ClusterJob): number => {
    const declared = BASE_MEGABYTES + Math.ceil((shareOf(job, node).memory + (job.setUp?.memory ?? 0)) / MEGABYTE);
    // Doubling stops at the largest node. What a job declares is asked for in any case, so that Slurm says why not.
    return Math.max(declared, Math.min(memoryFactor * declared, limits.megabytes));
  };
  const groups = new Map<string, ClusterJob[]>();
  for (const job of jobs) {
    const shape = `${threadsOf(job)} ${Math.ceil(Math.log2(Math.max(megabytesOf(job), COMMON_MEGABYTES)))}`;
    if (!groups.get(shape)?.push(job)) groups.set(shape, [job]);
  }
  return [...groups.values()].map((group) => ({
    threads: threadsOf(group[0]),
    megabytes: group.reduce((most, job) => Math.max(most, megabytesOf(job)), 0),
    tasks: shareOut(group, millisecondsOf, length),
  }));
}

/** The longest job first, each to the task that has least so far. */
function shareOut(jobs: ClusterJob[], millisecondsOf: (job: ClusterJob) => number, length: number): ClusterJob[][] {
  const timed = jobs.map((job, rank) => ({ job, rank, time: millisecondsOf(job), setUp: job.job.setUp?.key ?? '' }));
  const work = timed.reduce((sum, { time }) => sum + Math.min(time, length), 0);
  const count = Math.min(jobs.length, Math.max(1, Math.round(work / length)));
  const tasks = Array.from({ length: count }, () => ({ time: 0, members: [] as typeof timed }));
  for (const member of timed.sort((a, b) => b.time - a.time)) {
    const least = tasks.reduce((best, task) => (task.time < best.time ? task : best));
    least.time += member.time;
    least.members.push(member);
  }
  // Jobs with the same set-up follow each other, so that it is loaded once.
  return tasks.map(({ members }) =>
    members.sort((a, b) => a.setUp.localeCompare(b.setUp) || a.rank - b.rank).map(({ job }) => job),
  );
}
