import { describeError, EngineError } from '../../../engine/errors.js';
import type { BuildEvent, BuildSummary } from '../../../engine/events.js';
import { takeLock, type Lock } from '../../../engine/system/lock.js';
import type { Plan } from '../../../rules/plan/jobs.js';
import { title } from '../../terminal/reporter.js';
import { say, warn } from '../../terminal/terminal.js';
import { PendingSteps } from './pending-steps.js';

/** What follows a full build: POST_RUN_COMMAND, then the mail. It hears every build, since a partial one changes things too. */
export class Finishing {
  readonly #pending: PendingSteps;
  readonly #failures: string[] = [];
  #hasChanged = false;

  constructor(
    private readonly plan: Plan,
    private readonly signal: AbortSignal,
  ) {
    this.#pending = new PendingSteps(plan.root);
  }

  record(event: BuildEvent): void {
    if (event.type === 'failed') this.#failures.push(`${title(event.job)}: ${event.cause}`);
    if (event.type !== 'started' || this.#hasChanged) return;
    this.#hasChanged = true;
    try {
      for (const step of ['command', 'mail'] as const) this.#pending.add(step);
    } catch {
      // On a full disk the job fails too, and says so.
    }
  }

  /** After a full build that ran to its end. False if POST_RUN_COMMAND failed. */
  async afterBuild(summary: BuildSummary): Promise<boolean> {
    if (summary.interrupted) return true;
    if (summary.failed + summary.skipped > 0) {
      await this.#mail(summary);
      return true;
    }
    if (!this.#pending.has('command') && !this.#pending.has('mail')) return true;
    const lock = this.#lock();
    if (!lock) return true;
    try {
      const failure = this.#pending.has('command') ? await this.#runCommand() : undefined;
      if (this.signal.aborted) return true;
      if (failure !== undefined) await this.#mail(summary);
      else if (this.#pending.has('mail')) await this.#pending.perform('mail', (file) => this.#mail(summary, file));
      return failure === undefined;
    } finally {
      lock.release();
    }
  }

  /** After a full build that could not start or go on. */
  async afterError(error: unknown): Promise<void> {
    if (this.signal.aborted || (error instanceof EngineError && error.kind === 'locked')) return;
    this.#failures.push(describeError(error));
    await this.#mail(undefined);
  }

  /** Not the build's own lock, so that the command may call gerald on this folder. */
  #lock(): Lock | undefined {
    try {
      return takeLock(this.#pending.folder, () => {});
    } catch (error) {
      if (error instanceof EngineError) return undefined;
      throw error;
    }
  }

  async #runCommand(): Promise<string | undefined> {
    const line = this.plan.parameters.get('POST_RUN_COMMAND');
    const failure = await this.#pending.perform('command', async () => {
      if (line === undefined || this.plan.parameters.get('STAGE') !== 'all') return undefined;
      say(`POST_RUN_COMMAND: ${line}`);
      const { runShellLine } = await import('./shell-line.js');
      return runShellLine(line, this.plan.root, this.signal);
    });
    if (failure === undefined) return undefined;
    this.#failures.push(`POST_RUN_COMMAND ${failure}`);
    warn(`gerald: failed: POST_RUN_COMMAND ${failure}; the next build runs it again`);
    return failure;
  }

  async #mail(summary: BuildSummary | undefined, settledFile?: string): Promise<string | undefined> {
    const { parameters } = this.plan;
    if (!parameters.get('EMAIL_LIST') || parameters.get('STAGE') !== 'all') return undefined;
    const [{ composeMessage }, { sendMail }] = await Promise.all([import('./message.js'), import('./mail.js')]);
    const failure = await sendMail(composeMessage(this.plan, summary, this.#failures), parameters, { settledFile });
    if (failure !== undefined) warn(`gerald: warning: no mail was sent: ${failure}. The next build tries again`);
    return failure;
  }
}
