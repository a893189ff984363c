import { checkAtRest, markAtRest } from './state/at-rest.js';
import { BuildRun } from './build-run.js';
import { TimeSlice } from './system/clock.js';
import type { ClusterOptions } from './run/remote.js';
import { EngineError } from './errors.js';
import type { BuildListener, BuildSummary } from './events.js';
import type { Executor } from './run/executor.js';
import { Graph } from './graph.js';
import { nameOf, type Job } from './job.js';
import type { JudgeOptions } from './state/judge.js';
import { LocalExecutor } from './run/local-executor.js';
import { thisMachine, type Machine } from './system/machine.js';
import { reinstateOutputs, retireOrphans } from './state/orphans.js';
import { checkSite, listProblems, missingInput } from './inspect/self-test.js';
import { RETIRED_FOLDER, Shelf } from './state/shelf.js';
import { CLUSTER_FOLDER, Workspace, type WorkspaceOptions } from './state/workspace.js';

export interface BuildOptions extends WorkspaceOptions, JudgeOptions {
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
  readonly onEvent?: BuildListener;
  /** The build closes it. Default: worker threads and child processes on this machine. */
  readonly executor?: Executor;
  /** Takes all jobs but the tiny ones. `threads`, `memory` and `executor` then hold for those alone. */
  readonly cluster?: ClusterOptions;
  /** Once it aborts, running jobs end and no more start. */
  readonly windDown?: AbortSignal;
  readonly machine?: Machine;
}

/**
 * Runs the jobs that are stale. A failed job is counted in the summary; an `EngineError` means that the build could not
 * start or go on.
 */
export function build(jobs: readonly Job[], options: BuildOptions): Promise<BuildSummary> {
  const { maxLoad, machine = thisMachine(), onEvent: emit = (): void => {} } = options;
  const threads = Math.max(1, Math.floor(options.threads ?? machine.cores));
  const note = (message: string): void => emit({ type: 'note', message });
  const isWhole = options.retireOrphans && !options.targets;

  return Workspace.change(options, async (workspace) => {
    const rest = isWhole && !options.force ? await checkAtRest(jobs, workspace.disk, workspace.signal) : undefined;
    if (rest?.isAtRest) {
      emit({ type: 'planned', jobs, threads, expected: () => 0 });
      for (const job of jobs) emit({ type: 'up-to-date', job });
      return { run: 0, upToDate: jobs.length, failed: 0, skipped: 0, interrupted: false };
    }

    const graph = new Graph(jobs);
    const order = graph.needed(options.targets);
    if (workspace.journal.damagedLines > 0)
      note('part of the journal was unreadable; the jobs that it recorded run again');
    for (const [path, stamp] of rest?.stamps ?? []) workspace.files.see(path, stamp);
    const shelf = new Shelf(workspace);
    await reinstateOutputs(graph, shelf);
    await preflight(graph, order, workspace, shelf, options, note);

    const run = new BuildRun(graph, order, workspace, shelf, {
      targets: options.targets,
      force: options.force,
      threads,
      memory: options.memory ?? machine.memory,
      keepGoing: options.keepGoing ?? false,
      retries: options.retries ?? 0,
      cluster: options.cluster,
      windDown: options.windDown,
      isOverloaded: () => maxLoad !== undefined && machine.load() >= maxLoad,
      createExecutor: () => options.executor ?? new LocalExecutor(workspace.disk.root),
      emit,
    });
    const expected = (job: Job): number | undefined => run.expectedMilliseconds(graph.producerOf(nameOf(job))!);
    emit({ type: 'planned', jobs: order.map((id) => jobs[id]), threads: options.cluster?.tasks ?? threads, expected });
    const summary = await run.run();
    for (const path of options.unpacksTargets && !summary.interrupted ? (options.targets ?? []) : []) {
      if (shelf.isAway(path) && shelf.known(path)) await shelf.uncompress(path);
    }
    if (!isWhole || summary.failed + summary.skipped > 0 || summary.interrupted) return summary;

    // What a killed build left on a cluster is of no more use.
    if (!options.cluster) workspace.disk.remove(CLUSTER_FOLDER);
    const retired = await retireOrphans(graph, workspace, shelf);
    if (retired.length > 0) {
      const names = retired.length > 1 ? `${retired.at(-1)} and ${retired.length - 1} more` : retired[0];
      note(`moved to ${RETIRED_FOLDER}/, as no longer part of this build: ${names}. They come back when needed again`);
    }
    if (run.isSettled) markAtRest(jobs, workspace, shelf);
    return summary;
  });
}

/** The self-test as a build's first step. It shares the build's one look at each source. */
async function preflight(
  graph: Graph,
  order: readonly number[],
  workspace: Workspace,
  shelf: Shelf,
  options: BuildOptions,
  note: (message: string) => void,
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
  problems.forEach(note);
  if (site && newBytes > site.freeBytes) note('the disk has less free space than the new inputs take; it may fill up');
}
