import { TimeSlice } from './system/machine.js';
import { describeError } from './errors.js';
import { Graph } from './graph.js';
import { nameOf, type Job } from './job.js';
import { Shelf } from './state/shelf.js';
import { Judge, neededAgainReason, UNDECIDED, type JudgeOptions } from './state/staleness.js';
import { withWarnings } from './state/warnings.js';
import { Workspace, type WorkspaceOptions } from './state/workspace.js';

export interface Verdict {
  readonly job: Job;
  /** A job may run if a job before it will, which could still give the same bytes. */
  state: 'up-to-date' | 'will-run' | 'may-run';
  reasons: string[];
  /** What the job warned of when it last ran, unless that result is outdated. Absent if there is nothing. */
  readonly warnings?: readonly string[];
}

/** A dry run: what a build would do and why, producers first. Writes nothing and takes no lock. */
export async function survey(jobs: readonly Job[], options: WorkspaceOptions & JudgeOptions): Promise<Verdict[]> {
  const graph = new Graph(jobs);
  const order = graph.needed(options.targets);
  const workspace = Workspace.inspect(options);
  const shelf = new Shelf(workspace);
  const judge = new Judge(workspace, shelf, options);
  const verdicts = new Map<number | undefined, Verdict>();
  const isUndecided = (path: string): boolean =>
    (verdicts.get(graph.producerOf(path))?.state ?? 'up-to-date') !== 'up-to-date';

  // Stamping first starts every file's wait for a quiet tick at once.
  for (const path of graph.sources(order).keys()) workspace.files.size(path);
  const slice = new TimeSlice();
  for (const id of order) {
    if (slice.isOver) await slice.pause();
    workspace.signal.throwIfAborted();
    const job = jobs[id];
    let reasons: string[];
    try {
      const hashing = judge.hashing(job);
      if (hashing) await hashing;
      reasons = judge.reasons(withWarnings(job, jobs, workspace.journal), (path) =>
        isUndecided(path) ? UNDECIDED : shelf.known(path),
      );
    } catch (error) {
      reasons = [describeError(error)];
    }
    const undecided = reasons.length > 0 ? [] : job.inputs.filter(isUndecided).map((path) => `${path} may change`);
    const state = reasons.length > 0 ? 'will-run' : undecided.length > 0 ? 'may-run' : 'up-to-date';
    const warnings = state !== 'will-run' && workspace.journal.table('job').get(nameOf(job))?.[6]?.warnings;
    verdicts.set(id, { job, state, reasons: [...reasons, ...undecided], ...(warnings && { warnings }) });
  }

  // Consumers first, so that the need for a cleaned file passes up a whole chain.
  for (const consumer of [...verdicts.values()].reverse()) {
    if (consumer.state === 'up-to-date') continue;
    for (const path of consumer.job.inputs) {
      const producer = verdicts.get(graph.producerOf(path));
      if (!producer || producer.state === 'will-run' || producer.state === consumer.state) continue;
      if (!shelf.wasDiscarded(path)) continue;
      producer.state = consumer.state;
      producer.reasons = [neededAgainReason(path, consumer.job)];
    }
  }
  return [...verdicts.values()];
}
