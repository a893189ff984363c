import { resolve } from 'node:path';
import { build } from '../../engine/build.js';
import { Graph } from '../../engine/graph.js';
import { nameOf } from '../../engine/job.js';
import { KeptJournal } from '../../engine/state/journal.js';
import { SteadyEstimates } from '../../rules/plan/live.js';
import type { Plan } from '../../rules/plan/jobs.js';
import type { PipelineJob } from '../../rules/rule.js';
import type { BuildFlags } from '../arguments/build-options.js';
import { Reporter, title } from '../terminal/reporter.js';
import { resourcesFor } from '../build/resources.js';
import type { Notices } from './notices.js';
import type { WatchedRun } from './watched-run.js';

const MOST_FAILURES_SHOWN = 3;

export interface PreviewResult {
  run: number;
  readonly failed: PipelineJob[];
  /** The pages in `preview/`, if all that they show was built. */
  pages: readonly string[];
}

/** Builds what can be built of a growing run, again and again. */
export class Previewer {
  readonly #journal = new KeptJournal();
  readonly #estimates = new SteadyEstimates();
  /** Files that have changed, and that no build has read since. */
  readonly #unread = new Set<string>();
  /** How many jobs the last build had; undefined if the next must look at all of them in any case. */
  #jobCount: number | undefined;

  constructor(
    private readonly flags: BuildFlags,
    private readonly notices: Notices,
    private readonly signal: AbortSignal,
  ) {}

  hear(path: string): void {
    this.#unread.add(path);
  }

  doubtAll(): void {
    this.#jobCount = undefined;
  }

  /** Undefined if nothing that the plan reads has changed. */
  async build(plan: Plan, run: WatchedRun, windDown: AbortSignal): Promise<PreviewResult | undefined> {
    const jobs = this.#estimates.apply(plan.jobs);
    const graph = new Graph(jobs);
    const [isBlocked, isTouched] = [new Uint8Array(jobs.length), new Uint8Array(jobs.length)];
    const sources = new Map<string, { isWhole: boolean; isNew: boolean }>();
    for (const path of graph.sources(graph.order).keys()) {
      const absolute = resolve(plan.root, path);
      sources.set(path, { isWhole: run.isWhole(absolute), isNew: this.#unread.delete(absolute) });
    }
    for (const id of graph.order) {
      const { inputs } = jobs[id];
      const [own, producers] = [inputs.length > graph.producers[id].length ? inputs : [], graph.producers[id]];
      if (producers.some((other) => isBlocked[other]) || own.some((path) => sources.get(path)?.isWhole === false))
        isBlocked[id] = 1;
      if (producers.some((other) => isTouched[other]) || own.some((path) => sources.get(path)?.isNew))
        isTouched[id] = 1;
    }
    if (this.#jobCount === jobs.length && !isTouched.includes(1)) return undefined;
    this.doubtAll();

    const result: PreviewResult = { run: 0, failed: [], pages: [] };
    const buildFor = async (isWanted: (job: PipelineJob, id: number) => boolean): Promise<void> => {
      const targets = jobs.filter((job, id) => !isBlocked[id] && isWanted(job, id)).map(nameOf);
      const needed = graph.needed(targets).map((id) => jobs[id]);
      if (needed.length > 0 && !windDown.aborted && !this.signal.aborted)
        await this.#build(needed, plan, windDown, result);
    };
    // The new tiles first and by themselves, so that they need not wait while thousands of others are found up to date.
    const isFewTouched = 2 * isTouched.reduce((sum, flag) => sum + flag, 0) < jobs.length;
    if (isFewTouched) await buildFor(({ tiles }, id) => tiles.length > 0 && isTouched[id] === 1);
    if (result.failed.some(({ tiles }) => tiles.length > 0)) return result;

    // Other lane files would be made anew for every tile, and read by nobody.
    const pages = plan.previewTargets!.filter((path) => /^preview\/[^/]*\.html$/.test(path));
    const shown = new Set(pages.length > 0 ? pages : plan.previewTargets);
    await buildFor(({ tiles, outputs }) => tiles.length > 0 || outputs.some((path) => shown.has(path)));
    if (windDown.aborted || this.signal.aborted) return result;
    if (result.failed.length === 0) result.pages = pages.filter((path) => !isBlocked[graph.producerOf(path)!]);
    this.#jobCount = jobs.length;
    return result;
  }

  /** A job that fails may only have come too early, so it is waited for. The full build has the last word on it. */
  async #build(jobs: PipelineJob[], plan: Plan, windDown: AbortSignal, result: PreviewResult): Promise<void> {
    const reporter = new Reporter(this.flags.explain ?? false);
    let untold = 0;
    const summary = await build(jobs, {
      ...(await resourcesFor(this.flags, plan.parameters, this.signal)),
      root: plan.root,
      keepGoing: true,
      keptJournal: this.#journal,
      windDown,
      // An edit during a build starts the next one.
      leavesEdits: true,
      onEvent: (event) => {
        if (event.type === 'failed') {
          result.failed.push(event.job as PipelineJob);
          const message = `${title(event.job)} cannot be built yet: ${event.cause}`;
          if (this.notices.isNew(message) && ++untold <= MOST_FAILURES_SHOWN)
            reporter.record({ type: 'note', message });
        } else if (event.type !== 'note' || !event.job) reporter.record(event);
        else if (this.notices.isNew(`${event.job.group} ${event.message}`)) reporter.record(event);
      },
    }).finally(() => reporter.end());
    if (untold > MOST_FAILURES_SHOWN)
      this.notices.say(`gerald: notice: nor can ${untold - MOST_FAILURES_SHOWN} more jobs`);
    result.run += summary.run;
  }
}
