import type { RunOptions } from './build-run.js';
import { EngineError } from './errors.js';
import { someOf, type BuildSummary } from './events.js';
import { Graph } from './graph.js';
import { checkSite, listProblems, missingInput } from './inspect/self-test.js';
import { nameOf, type Job } from './job.js';
import { runPasses, type EditOptions } from './passes.js';
import type { Executor } from './run/executor.js';
import { LocalExecutor } from './run/local-executor.js';
import type { ClusterOptions } from './run/remote.js';
import { checkAtRest, digestOfJobs, markAtRest, type EarlyStamps, type Reminders } from './state/at-rest.js';
import { Guard } from './state/guard.js';
import { retireOrphans } from './state/retirement.js';
import { Shelf } from './state/shelf.js';
import type { JudgeOptions } from './state/staleness.js';
import { recordedWarnings } from './state/warnings.js';
import { CLUSTER_FOLDER, RETIRED_FOLDER, Workspace, type WorkspaceOptions } from './state/workspace.js';
import { TimeSlice, limitsOn, thisMachine, type Machine } from './system/machine.js';

export interface BuildOptions extends WorkspaceOptions, JudgeOptions, EditOptions {
  /** How many threads the jobs may use together. Default: all cores. */
  readonly threads?: number;
  /** How many bytes the jobs may declare together. Default: what the machine or its cgroup has. */
  readonly memory?: number;
  /** No job starts beside another while the load average is this high. */
  readonly maxLoad?: number;
  /** After a failure, goes on with the jobs that do not depend on it. */
  readonly keepGoing?: boolean;
  /** How often a failed job is tried again. */
  readonly retries?: number;
  /** Says that `jobs` is the whole graph: after a complete build, outputs of jobs that have left it are retired. */
  readonly retireOrphans?: boolean;
  /** Unpacks the targets if they were compressed, for a reader outside this build. */
  readonly unpacksTargets?: boolean;
  /** The build closes it. Default: worker threads and child processes on this machine. */
  readonly executor?: Executor;
  /** Takes all jobs but the tiny ones. `threads`, `memory` and `executor` then hold for those alone. */
  readonly cluster?: ClusterOptions;
  /** Once it aborts, running jobs end and no more start. */
  readonly windDown?: AbortSignal;
  readonly machine?: Machine;
  /** From `readStampsEarly`. It can only show sooner that there is nothing to do. */
  readonly earlyStamps?: EarlyStamps;
}

/**
 * Runs the jobs that are stale. A failed job is counted in the summary; an `EngineError` means that the build could not
 * start or go on. If none has failed or was skipped, every result fits its inputs as they are when the build ends.
 */
export function build(jobs: readonly Job[], options: BuildOptions): Promise<BuildSummary> {
  const { maxLoad, machine = thisMachine(), onEvent: emit = (): void => {} } = options;
  const { threads, memory, notice } = limitsOn(machine, options);
  const isWhole = options.retireOrphans && !options.targets;

  return Workspace.change(options, async (workspace) => {
    const rest =
      isWhole && !options.force
        ? await checkAtRest(() => digestOfJobs(jobs), workspace, options.earlyStamps)
        : undefined;
    if (rest?.reminders) {
      emit({ type: 'planned', jobs, threads, expected: () => 0 });
      for (const job of jobs) emit({ type: 'up-to-date', job });
      remind(rest.reminders, workspace);
      return { run: 0, upToDate: jobs.length, failed: 0, skipped: 0, interrupted: false };
    }

    const graph = new Graph(jobs);
    const order = graph.needed(options.targets);
    for (const [path, stamp] of rest?.stamps ?? []) workspace.files.see(path, stamp);
    const shelf = new Shelf(workspace, new Guard(workspace, graph));
    shelf.guard.nameUnknownFiles();
    await shelf.reinstateFor(graph);
    await preflight(graph, order, workspace, shelf, options);

    if (notice) workspace.note(notice);
    const executors = executorsFor(options, workspace);
    const runOptions: RunOptions = {
      targets: options.targets,
      force: options.force,
      hasOtherModules: options.hasOtherModules,
      threads,
      memory,
      keepGoing: options.keepGoing ?? false,
      retries: options.retries ?? 0,
      cluster: options.cluster,
      windDown: options.windDown,
      refusal: undefined,
      isOverloaded: () => maxLoad !== undefined && machine.load() >= maxLoad,
      createExecutor: executors.create,
      emit,
    };
    const { summary, finished, isSettled } = await runPasses(
      graph,
      order,
      workspace,
      shelf,
      runOptions,
      options,
    ).finally(() => {
      shelf.guard.report();
      return executors.close();
    });
    for (const path of options.unpacksTargets && !summary.interrupted ? (options.targets ?? []) : []) {
      if (shelf.isAway(path) && shelf.known(path)) await shelf.uncompress(path);
    }
    if (summary.failed + summary.skipped > 0 || summary.interrupted) return summary;

    const archived = isWhole ? await tidyAfterWholeBuild(graph, workspace, shelf, options) : undefined;
    const earlier = order.map((id) => jobs[id]).filter((job) => !finished.has(job));
    if (!options.leavesEdits)
      remind({ warnings: recordedWarnings(earlier, workspace.journal).length, archived }, workspace);
    if (isWhole && isSettled)
      markAtRest(jobs, workspace, shelf, { warnings: recordedWarnings(jobs, workspace.journal).length, archived });
    return summary;
  });
}

/**
 * For a caller that knows the digest of its jobs without listing them: true if a whole build would have nothing to do,
 * and then it gives the notes that such a build would.
 */
export function isAtRest(jobsDigest: string, options: BuildOptions): Promise<boolean> {
  return Workspace.change(options, async (workspace) => {
    const { reminders } = await checkAtRest(() => jobsDigest, workspace, options.earlyStamps);
    if (reminders) remind(reminders, workspace);
    return reminders !== undefined;
  });
}

/** Each pass closes its executor. The caller's must last for all of them, unless the build is stopped. */
function executorsFor(
  { executor }: BuildOptions,
  { disk, signal }: Workspace,
): { create: () => Executor; close: () => Promise<void> } {
  let isOpen = false;
  const close = async (): Promise<void> => {
    if (!isOpen) return;
    isOpen = false;
    await executor?.close();
  };
  const create = (): Executor => {
    if (!executor) return new LocalExecutor(disk.root);
    isOpen = true;
    return {
      run: (batch, listener) => executor.run(batch, listener),
      release: (key) => executor.release(key),
      close: async () => (signal.aborted ? close() : undefined),
    };
  };
  return { create, close };
}

async function tidyAfterWholeBuild(
  graph: Graph,
  workspace: Workspace,
  shelf: Shelf,
  options: BuildOptions,
): Promise<Reminders['archived']> {
  // What a killed build left on a cluster is of no more use.
  if (!options.cluster) workspace.disk.remove(CLUSTER_FOLDER);
  const { retired, archived } = await retireOrphans(graph, workspace, shelf);
  if (retired.length > 0) {
    workspace.note(
      `moved to ${RETIRED_FOLDER}/, as no longer part of this build: ${someOf(retired)}. They come back when needed again`,
    );
  }
  return archived;
}

function remind({ warnings, archived }: Reminders, workspace: Workspace): void {
  if (archived) {
    workspace.note(
      `${archived.lacks} is no longer among the input, so the results that were made from it stay in place, but are no longer kept up to date: ${someOf(archived.paths)}`,
    );
  }
  if (warnings === 0) return;
  const holding =
    warnings === 1 ? 'warning from an earlier build still holds' : 'warnings from earlier builds still hold';
  workspace.note(`${warnings} ${holding}; gerald status shows ${warnings === 1 ? 'it' : 'them'}`);
}

/** The self-test as a build's first step. It shares the build's one look at each source. */
async function preflight(
  graph: Graph,
  order: readonly number[],
  workspace: Workspace,
  shelf: Shelf,
  options: BuildOptions,
): Promise<void> {
  const site = options.disk ? undefined : checkSite(graph, order, options.root);
  const problems = [...(site?.problems ?? [])];
  let newBytes = 0;
  const slice = new TimeSlice();
  for (const [path, job] of graph.sources(order)) {
    if (slice.isOver) await slice.pause();
    if (workspace.signal.aborted) return;
    const size = workspace.files.size(path);
    if (size === null && !shelf.isAway(path)) problems.push(missingInput(path, job));
    else if (!workspace.journal.table('job').has(nameOf(job))) newBytes += size ?? 0;
  }
  if (problems.length > 0 && !options.keepGoing) throw new EngineError('self-test', listProblems(problems));
  for (const problem of problems) workspace.note(problem);
  if (site && newBytes > site.freeBytes)
    workspace.note('the disk has less free space than the new inputs take; it may fill up');
}
