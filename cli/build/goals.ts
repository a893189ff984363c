import { writeFileSync } from 'node:fs';
import { build } from '../../engine/build.js';
import { EngineError } from '../../engine/errors.js';
import type { BuildSummary } from '../../engine/events.js';
import { listProblems, selfTest } from '../../engine/inspect/self-test.js';
import { Trace } from '../../engine/inspect/trace.js';
import { upstreamNeeds, type Plan } from '../../rules/plan/jobs.js';
import { goalTargets } from '../../rules/plan/preview.js';
import type { BuildFlags } from '../arguments/build-options.js';
import { Finishing } from './finishing/finishing.js';
import { explanation, Reporter, title } from '../terminal/reporter.js';
import { resourcesFor, type Resources } from './resources.js';
import { counted, say, warn } from '../terminal/terminal.js';

const TIDYING_GOALS = ['clean', 'clean_intermediate', 'compress', 'uncompress'];
const IMAGE_GOALS = ['compress_images', 'uncompress_images'];

/** A named goal, or files to build; undefined for all of them. */
type Step = string | { targets: string[] | undefined };

/** These need only the journal, so they work even if the input has gone. */
export function needsNoPlan(goals: readonly string[]): boolean {
  return goals.length > 0 && goals.every((goal) => goal !== 'clean_intermediate' && TIDYING_GOALS.includes(goal));
}

/** `recursive` stands for the goals that TARGET= lists. */
export function expandRecursive(goals: readonly string[], target: string | undefined): string[] {
  return goals.flatMap((goal) => (goal === 'recursive' ? (target?.match(/\S+/g) ?? 'all') : goal));
}

/** Goals in their order, with neighbouring targets as one build. Throws for an unknown goal, before anything is done. */
export function stepsOf(goals: readonly string[], plan: Plan): Step[] {
  const steps: Step[] = [];
  // The vendor's manual has this spelling.
  for (const goal of goals.length > 0 ? goals.map((word) => word.replace(/^ucompress/, 'uncompress')) : ['all']) {
    if (goal === 'self_test' || TIDYING_GOALS.includes(goal) || IMAGE_GOALS.includes(goal)) {
      steps.push(goal);
      continue;
    }
    const targets = goal === 'all' ? plan.previewTargets?.slice() : goalTargets(goal, plan.jobs, plan.lanes, plan.root);
    const previous = steps.at(-1);
    if (typeof previous !== 'object') steps.push({ targets });
    else previous.targets = previous.targets && targets && [...previous.targets, ...targets];
  }
  return steps;
}

/** Carries out goals in one analysis folder or several, and keeps the count for the last line. */
export class GoalRunner {
  readonly #totals = { run: 0, upToDate: 0, failed: 0 };
  readonly #trace: Trace | undefined;
  #hasBuilt = false;
  #hasWorkLeft = false;
  #hasCommandFailed = false;

  constructor(
    private readonly flags: BuildFlags,
    private readonly signal: AbortSignal,
  ) {
    this.#trace = flags.trace !== undefined && !this.isDry ? new Trace() : undefined;
  }

  get isDry(): boolean {
    return Boolean(this.flags['dry-run'] || this.flags.question);
  }

  get isStopped(): boolean {
    return this.signal.aborted || (this.#totals.failed > 0 && !this.flags['keep-going']);
  }

  async perform(steps: readonly Step[], plan: Plan): Promise<void> {
    for (const step of steps) {
      if (this.isStopped) return;
      if (typeof step === 'object')
        await (this.isDry ? this.#survey(plan, step.targets) : this.#build(plan, step.targets));
      else if (step === 'self_test') say(checkReadiness(plan));
      else if (!this.isDry) await (await import('./tidy.js')).tidy(step, plan, this.signal);
      else if (this.flags.question) this.#hasWorkLeft = true;
      else say(`would ${step}`);
    }
  }

  /** Prints the last line, and sets the exit status. */
  end(): void {
    const { run, upToDate, failed } = this.#totals;
    if (this.signal.aborted) warn('gerald: interrupted; finished work is kept');
    if (this.#hasBuilt && !this.flags.question) say(`${run} jobs run, ${upToDate} up to date, ${failed} failed`);
    process.exitCode = failed > 0 || this.#hasCommandFailed || (this.flags.question && this.#hasWorkLeft) ? 1 : 0;
    if (this.#trace) writeFileSync(this.flags.trace!, this.#trace.toString());
  }

  /** First has the folders above make what this one reads. Of their jobs, only those that run are counted. */
  async #build(plan: Plan, targets: string[] | undefined, below?: Resources): Promise<void> {
    const { flags } = this;
    const isUpstream = below !== undefined;
    const resources = below ?? (await resourcesFor(flags, plan.parameters, this.signal));
    if (plan.upstream) await this.#build(plan.upstream, upstreamNeeds(plan, targets), resources);
    if (this.isStopped) return;
    const reporter = new Reporter(flags.explain ?? false);
    const finishing = new Finishing(plan, this.signal);
    const isFull = !targets && !isUpstream;
    let summary: BuildSummary;
    try {
      summary = await build(plan.jobs, {
        ...resources,
        root: plan.root,
        targets,
        keepGoing: flags['keep-going'],
        force: flags['always-make'] && !isUpstream,
        unpacksTargets: isUpstream,
        retireOrphans: true,
        onEvent: (event) => {
          reporter.record(event);
          finishing.record(event);
          this.#trace?.record(event);
        },
      }).finally(() => reporter.end());
    } catch (error) {
      if (isFull) await finishing.afterError(error);
      throw error;
    }
    for (const count of ['run', 'failed'] as const) this.#totals[count] += summary[count];
    if (!isUpstream) this.#totals.upToDate += summary.upToDate;
    this.#hasBuilt = true;
    if (isFull && !(await finishing.afterBuild(summary))) this.#hasCommandFailed = true;
  }

  async #survey(plan: Plan, targets: string[] | undefined, isUpstream = false): Promise<void> {
    if (plan.upstream) await this.#survey(plan.upstream, upstreamNeeds(plan, targets), true);
    const { survey } = await import('../../engine/survey.js');
    const verdicts = await survey(plan.jobs, {
      root: plan.root,
      targets,
      force: this.flags['always-make'] && !isUpstream,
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

/** The self-test. Gives what it found, or throws what is wrong. */
export function checkReadiness(plan: Plan, targets = plan.previewTargets): string {
  // What this folder reads may not be made yet; the folder above has the real input.
  if (plan.upstream) return checkReadiness(plan.upstream, upstreamNeeds(plan, targets));
  const { inputs, programs, freeBytes, problems } = selfTest(plan.jobs, { root: plan.root, targets });
  if (problems.length > 0) throw new EngineError('self-test', listProblems(problems));
  const found = programs.length > 0 ? `, ${programs.join(', ')} found` : '';
  return `self_test passed: ${counted(inputs, 'input file')} readable${found}, folder writable, ${(freeBytes / 2 ** 30).toFixed(1)} GB free`;
}
