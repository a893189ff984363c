// A build may need several passes over its graph: an input can be edited while it runs.
import { BuildRun, type RunOptions } from './build-run.js';
import { someOf, type BuildEvent, type BuildListener, type BuildSummary } from './events.js';
import type { Graph } from './graph.js';
import { nameOf, type Job } from './job.js';
import type { Shelf } from './state/shelf.js';
import type { Workspace } from './state/workspace.js';

/** How often a build goes over its jobs. What is still stale after that, because an input keeps changing, fails. */
const MOST_PASSES = 4;

export interface EditOptions {
  /** For a caller that builds again whenever a file changes: edits during the build are left to its next one. */
  readonly leavesEdits?: boolean;
  /** Called with the files that were edited during the build, before what they touched is made again. */
  readonly onEdits?: (paths: readonly string[]) => void;
}

/** Goes over the jobs until none can be stale. To the listener and in the summary, the passes are one. */
export async function runPasses(
  graph: Graph,
  order: readonly number[],
  workspace: Workspace,
  shelf: Shelf,
  runOptions: RunOptions,
  options: EditOptions,
): Promise<{ summary: BuildSummary; finished: ReadonlySet<Job>; isSettled: boolean }> {
  const needed = order.map((id) => graph.jobs[id]);
  const finished = new Set<Job>();
  let edited: string[] = [];
  for (let pass = 1; ; pass++) {
    const forward = pass === 1 ? runOptions.emit : asRepetitions(runOptions.emit);
    const cause = edited.length > 0 ? someOf(edited) : 'what it reads';
    const run = new BuildRun(graph, order, workspace, shelf, {
      ...runOptions,
      force: pass === 1 && runOptions.force,
      refusal:
        pass > MOST_PASSES ? `${cause} kept changing during the build; build again once that has stopped` : undefined,
      emit: (event) => {
        if (event.type === 'finished') finished.add(event.job);
        forward(event);
      },
    });
    const expected = (job: Job): number | undefined => run.expectedMilliseconds(graph.producerOf(nameOf(job))!);
    if (pass === 1)
      forward({ type: 'planned', jobs: needed, threads: runOptions.cluster?.tasks ?? runOptions.threads, expected });
    const last = await run.run();
    const good = last.run + last.upToDate;
    const summary = { ...last, run: Math.min(finished.size, good), upToDate: Math.max(0, good - finished.size) };
    if (good < order.length || last.interrupted || options.leavesEdits) return { summary, finished, isSettled: false };

    const tookTime = last.run > 0 || workspace.files.hasHashed;
    const files = tookTime ? new Set(needed.flatMap((job) => [...job.inputs, ...job.outputs])) : [];
    edited = [...new Set([...run.edited, ...(await workspace.files.edited(files))])];
    const isSettled = edited.length === 0 && run.isSettled;
    if (isSettled || pass > MOST_PASSES) return { summary, finished, isSettled };
    if (edited.length === 0) continue;
    options.onEdits?.(edited);
    if (pass < MOST_PASSES)
      workspace.note(`${someOf(edited)} was edited during the build; what depends on it is made again`);
  }
}

/** In a later pass every job has been counted as done already, so one that runs or fails is first taken back. */
function asRepetitions(emit: BuildListener): BuildListener {
  const repeated = new Set<Job>();
  return (event: BuildEvent) => {
    if (event.type === 'up-to-date' || event.type === 'revived') return;
    if ((event.type === 'started' || event.type === 'failed') && !repeated.has(event.job)) {
      repeated.add(event.job);
      emit({ type: 'revived', job: event.job });
    }
    emit(event);
  };
}
