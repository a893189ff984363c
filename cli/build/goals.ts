import { existsSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { build } from '../../engine/build.js';
import { EngineError } from '../../engine/errors.js';
import type { BuildSummary } from '../../engine/events.js';
import { listProblems, selfTest } from '../../engine/inspect/self-test.js';
import { Trace } from '../../engine/inspect/trace.js';
import { formerPaths } from '../../rules/folder/origin.js';
import { upstreamNeeds, type Plan } from '../../rules/plan/jobs.js';
import type { BuildFlags } from '../arguments/build-options.js';
import { Finishing } from './finishing/finishing.js';
import { explanation, Reporter, title } from '../terminal/reporter.js';
import { checkFolder, checkOutputs, writeNamedFiles } from '../outputs.js';
import { rememberPlan, reportOf } from './known-plan.js';
import { SET_UP_FILES, workspaceOf, type PlannedFolder } from './planned-folder.js';
import { ifChanged, isUpstreamStale, StaleError } from './recheck.js';
import { resourcesFor, type Resources } from './resources.js';
import type { Step } from './steps.js';
import { counted, say, shownPath, warn } from '../terminal/terminal.js';

/** How often a full build starts again because its input or its config has changed under it. */
const MOST_ROUNDS = 3;

/** Carries out goals in one analysis folder or several, and keeps the count for the last line. */
export class GoalRunner {
  readonly #totals = { run: 0, upToDate: 0, failed: 0 };
  readonly #trace: Trace | undefined;
  #hasBuilt = false;
  #hasWorkLeft = false;
  #hasStepFailed = false;

  constructor(
    private readonly flags: BuildFlags,
    private readonly signal: AbortSignal,
    /** Whether the caller goes into the folders below by itself. */
    private readonly isRecursive = false,
  ) {
    this.#trace = flags.trace !== undefined && !this.isDry ? new Trace() : undefined;
  }

  get isDry(): boolean {
    return Boolean(this.flags['dry-run'] || this.flags.question);
  }

  get isStopped(): boolean {
    return this.signal.aborted || (this.#totals.failed > 0 && !this.flags['keep-going']);
  }

  /** `replan` plans the folder afresh, so that a full build can tell whether it still fits what is there. */
  async perform(steps: readonly Step[], first: PlannedFolder, replan: () => Promise<PlannedFolder>): Promise<void> {
    if (first.atRest) return this.#reportRest(first.plan.root, first.atRest);
    let folder = first;
    if (this.#trace) checkTraceFile(this.flags.trace!, folder);
    for (const step of steps) {
      if (this.isStopped) return;
      if (typeof step === 'object') {
        if (this.isDry) await this.#survey(folder, step.targets);
        else await (step.targets ? this.#buildTargets(folder, step.targets) : this.#buildAll(folder, replan));
      } else if (step === 'self_test') say(checkReadiness(folder.plan));
      else if (!this.isDry) await this.#tidy(step, folder);
      else if (this.flags.question) this.#hasWorkLeft = true;
      else say(`would ${step}`);
      // The images now have other names.
      if (typeof step === 'string' && step.endsWith('_images') && !this.isDry) folder = await replan();
    }
  }

  /** Prints the last line, and sets the exit status. */
  async end(): Promise<void> {
    const { run, upToDate, failed } = this.#totals;
    if (this.signal.aborted) warn('gerald: interrupted; finished work is kept');
    if (this.#hasBuilt && !this.flags.question) say(`${run} jobs run, ${upToDate} up to date, ${failed} failed`);
    process.exitCode = failed > 0 || this.#hasStepFailed || (this.flags.question && this.#hasWorkLeft) ? 1 : 0;
    const trace = this.#trace?.toString();
    if (trace) await writeNamedFiles([this.flags.trace], ([path]) => Promise.resolve(writeFileSync(path!, trace)));
  }

  #reportRest(root: string, { notes, report, jobCount }: NonNullable<PlannedFolder['atRest']>): void {
    const reporter = new Reporter(false);
    for (const note of notes) reporter.record(note);
    sayWhereReportIs(root, report);
    this.#totals.upToDate += jobCount;
    this.#hasBuilt = true;
  }

  async #tidy(goal: string, folder: PlannedFolder): Promise<void> {
    const { cleanBelow, tidy } = await import('./tidy.js');
    await tidy(goal, folder, this.signal);
    const goesBelow = goal === 'clean_intermediate' && !this.isRecursive;
    if (goesBelow && !(await cleanBelow(folder, this.signal))) this.#hasStepFailed = true;
  }

  async #buildTargets(folder: PlannedFolder, targets: string[]): Promise<void> {
    const summary = await this.#build(folder, targets, new Finishing(folder.plan, this.signal));
    if (!summary) return;
    this.#totals.upToDate += summary.upToDate;
    const report = reportOf(folder.plan);
    if (isComplete(summary) && targets.includes(report ?? '')) sayWhereReportIs(folder.plan.root, report);
  }

  /** POST_RUN_COMMAND and the mail of success follow only if the results fit the input as it is at the end. */
  async #buildAll(first: PlannedFolder, replan: () => Promise<PlannedFolder>): Promise<void> {
    const runBefore = this.#totals.run;
    let folder = first;
    for (let round = 1, run = 0; ; round++) {
      const finishing = new Finishing(folder.plan, this.signal);
      let summary: BuildSummary | undefined;
      let changed: PlannedFolder | undefined;
      try {
        let sawEdits = false;
        summary = await this.#build(folder, undefined, finishing, {
          isRepeated: round > 1,
          onEdits: () => (sawEdits = true),
        });
        if (summary && isComplete(summary) && this.#totals.run > runBefore)
          changed = await ifChanged(folder, replan, sawEdits);
        if (changed && round === MOST_ROUNDS)
          throw new StaleError('the input kept changing during the build; build again once that has stopped');
      } catch (error) {
        await finishing.afterError(error);
        throw error;
      }
      if (!summary) return;
      if (changed) {
        warn('gerald: notice: the input or the config changed during the build; what depends on it is made again');
        folder = changed;
        run += summary.run;
        continue;
      }
      summary = { ...summary, run: run + summary.run, upToDate: Math.max(0, summary.upToDate - run) };
      this.#totals.upToDate += summary.upToDate;
      if (!(await finishing.afterBuild(summary))) this.#hasStepFailed = true;
      if (!isComplete(summary)) return;
      await rememberPlan(folder.request, folder.plan);
      sayWhereReportIs(folder.plan.root, reportOf(folder.plan));
      return;
    }
  }

  /**
   * First has the folders above make what this one reads; undefined if that failed. Of their jobs, only those that run
   * are counted.
   */
  async #build(
    { request, plan, hasOtherModules, earlyStamps }: Partial<PlannedFolder> & { plan: Plan },
    targets: string[] | undefined,
    finishing: Finishing,
    { below, isRepeated, onEdits }: { below?: Resources; isRepeated?: boolean; onEdits?: () => void } = {},
  ): Promise<BuildSummary | undefined> {
    const { flags } = this;
    const isUpstream = below !== undefined;
    const resources = below ?? (await resourcesFor(flags, plan.parameters, this.signal));
    const { upstream } = plan;
    if (upstream && request && formerPaths(request).some(({ key, isOriginals }) => key === 'EXPT_DIR' && isOriginals)) {
      if (await isUpstreamStale(plan, targets))
        throw new StaleError(
          `${upstream.root} is out of date, but belongs to the original of this copy; build it there`,
        );
    } else if (upstream) {
      const above = new Finishing(upstream, this.signal);
      await this.#build({ plan: upstream }, upstreamNeeds(plan, targets), above, { below: resources });
    }
    if (this.isStopped) return undefined;
    const reporter = new Reporter(flags.explain ?? false);
    const summary = await build(plan.jobs, {
      ...resources,
      ...(request ? workspaceOf({ request, plan }) : { root: plan.root, otherFiles: SET_UP_FILES }),
      targets,
      keepGoing: flags['keep-going'],
      force: flags['always-make'] && !isUpstream && !isRepeated,
      unpacksTargets: isUpstream,
      retireOrphans: true,
      hasOtherModules,
      earlyStamps,
      onEdits,
      onEvent: (event) => {
        reporter.record(event);
        finishing.record(event);
        this.#trace?.record(event);
      },
    }).finally(() => reporter.end());
    for (const count of ['run', 'failed'] as const) this.#totals[count] += summary[count];
    this.#hasBuilt = true;
    return summary;
  }

  async #survey(
    { plan, hasOtherModules }: Omit<PlannedFolder, 'request'>,
    targets: string[] | undefined,
    isUpstream = false,
  ): Promise<void> {
    if (plan.upstream) await this.#survey({ plan: plan.upstream }, upstreamNeeds(plan, targets), true);
    const { survey } = await import('../../engine/survey.js');
    const verdicts = await survey(plan.jobs, {
      root: plan.root,
      targets,
      force: this.flags['always-make'] && !isUpstream,
      hasOtherModules,
      signal: this.signal,
    });
    const stale = verdicts.filter(({ state }) => state !== 'up-to-date');
    if (isUpstream && stale.length === 0) return;
    if (!isUpstream) this.#totals.upToDate += verdicts.length - stale.length;
    this.#hasWorkLeft ||= stale.length > 0;
    this.#hasBuilt = true;
    if (this.flags.question && !this.flags.explain) return;
    const lines = stale.map(
      ({ job, state, reasons }) =>
        `${state.replace('-', ' ').padEnd(8)}  ${this.flags.explain ? explanation(job, reasons) : title(job)}`,
    );
    const certain = stale.filter(({ state }) => state === 'will-run').length;
    say([...lines, `dry run: ${counted(certain, 'job')} will run, ${stale.length - certain} more may`].join('\n'));
  }
}

function isComplete({ failed, skipped, interrupted }: BuildSummary): boolean {
  return failed + skipped === 0 && !interrupted;
}

function sayWhereReportIs(root: string, report: string | undefined): void {
  if (report !== undefined) say(`Report: ${shownPath(resolve(root, report))}`);
}

/** The trace is written last, so what is wrong with its name is better found first. */
function checkTraceFile(path: string, folder: PlannedFolder): void {
  const { root, inputs } = workspaceOf(folder);
  const files = new Set([...folder.plan.jobs.flatMap((job) => [...job.inputs, ...job.outputs]), ...SET_UP_FILES]);
  checkOutputs(
    [path],
    [...Array.from(files, (file) => resolve(root, file)), ...inputs().filter((file) => existsSync(file))],
  );
  checkFolder('--trace', dirname(path));
}

/** The self-test. Gives what it found, or throws what is wrong. */
export function checkReadiness(plan: Plan, targets = plan.previewTargets): string {
  // What this folder reads may not be made yet; the folder above has the real input.
  if (plan.upstream) return checkReadiness(plan.upstream, upstreamNeeds(plan, targets));
  const { inputs, programs, freeBytes, problems } = selfTest(plan.jobs, { root: plan.root, targets });
  if (problems.length > 0) throw new EngineError('self-test', listProblems(problems));
  const found = programs.length > 0 ? `, ${programs.join(', ')} found` : '';
  return `self_test passed: ${counted(inputs, 'input file')} readable${found}, folder writable, ${(freeBytes / 2 ** 30).toFixed(1)} GB free`;
}
