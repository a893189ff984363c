import { BuildRun } from './build-run.js';
import { TimeSlice } from './clock.js';
import { EngineError } from './errors.js';
import type { BuildListener, BuildSummary } from './events.js';
import type { Executor } from './executor.js';
import { Graph } from './graph.js';
import { nameOf, type Job } from './job.js';
import type { JudgeOptions } from './judge.js';
import { LocalExecutor } from './local-executor.js';
import { thisMachine, type Machine } from './machine.js';
import { reinstateOutputs, retireOrphans } from './orphans.js';
import { checkSite, missingInput } from './self-test.js';
import { RETIRED_FOLDER, Shelf } from './shelf.js';
import { Workspace, type WorkspaceOptions } from './workspace.js';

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
  readonly onEvent?: BuildListener;
  /** The build closes it. Default: worker threads and child processes on this machine. */
  readonly executor?: Executor;
  readonly machine?: Machine;
}

/** Runs the jobs that are stale. A failed job is counted in the summary; an `EngineError` means that the build could not go on. */
export async function build(jobs: readonly Job[], options: BuildOptions): Promise<BuildSummary> {
  const graph = new Graph(jobs);
  const order = graph.needed(options.targets);
  const { maxLoad, machine = thisMachine(), onEvent: emit = (): void => {} } = options;
  const threads = Math.max(1, Math.floor(options.threads ?? machine.cores));
  const note = (message: string): void => emit({ type: 'note', message });
  const require = (problems: readonly string[]): void => {
    if (options.keepGoing) problems.forEach(note);
    else if (problems.length > 0) throw new EngineError('self-test', listProblems(problems));
  };

  const site = options.disk ? undefined : checkSite(graph, order, options.root);
  require(site?.problems ?? []);
  return Workspace.change(options, async (workspace) => {
    if (workspace.journal.damagedLines > 0)
      note('part of the journal was unreadable; the jobs that it recorded run again');
    const shelf = new Shelf(workspace);
    await reinstateOutputs(graph, shelf);
    const sources = await checkSources(graph, order, workspace, shelf);
    require(sources.problems);
    if (site && sources.newBytes > site.freeBytes)
      note('the disk has less free space than the inputs take; it may fill up');

    const run = new BuildRun(graph, order, workspace, shelf, {
      targets: options.targets,
      force: options.force,
      threads,
      memory: options.memory ?? machine.memory,
      keepGoing: options.keepGoing ?? false,
      retries: options.retries ?? 0,
      isOverloaded: () => maxLoad !== undefined && machine.load() >= maxLoad,
      createExecutor: () => options.executor ?? new LocalExecutor(workspace.disk.root),
      emit,
    });
    const expected = (job: Job): number | undefined => run.expectedMilliseconds(graph.producerOf(nameOf(job))!);
    emit({ type: 'planned', jobs: order.map((id) => jobs[id]), threads, expected });
    const summary = await run.run();

    if (options.retireOrphans && !options.targets && summary.failed + summary.skipped === 0 && !summary.interrupted) {
      const retired = await retireOrphans(graph, workspace, shelf);
      if (retired.length > 0) {
        const names = retired.length > 1 ? `${retired.at(-1)} and ${retired.length - 1} more` : retired[0];
        note(
          `moved to ${RETIRED_FOLDER}/, as no longer part of this build: ${names}. They come back when they are needed again`,
        );
      }
    }
    return summary;
  });
}

/** Stamps every source, which is the only look that a build with nothing to do takes at them. */
async function checkSources(
  graph: Graph,
  order: readonly number[],
  workspace: Workspace,
  shelf: Shelf,
): Promise<{ problems: string[]; newBytes: number }> {
  const problems: string[] = [];
  let newBytes = 0;
  const slice = new TimeSlice();
  for (const [path, job] of graph.sources(order)) {
    if (slice.isOver) await slice.pause();
    if (workspace.signal.aborted) break;
    const size = workspace.files.size(path);
    if (size === null && !shelf.isAway(path)) problems.push(missingInput(path, job));
    else if (!workspace.journal.table('job').has(nameOf(job))) newBytes += size ?? 0;
  }
  return { problems, newBytes };
}

export function listProblems(problems: readonly string[]): string {
  const more = problems.length > 10 ? [`and ${problems.length - 10} more`] : [];
  return ['the self-test failed:', ...problems.slice(0, 10), ...more].join('\n  ');
}
