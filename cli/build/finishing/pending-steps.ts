// `.gerald/finishing/`: files that say which steps after a build are still to be done, so that no kill or failure loses
// a mail or a command. `NAME.v1.owed` is made when a job starts, renamed to `NAME.v1.paying` for the attempt, and
// removed on success.
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { STATE_FOLDER } from '../../../engine/state/journal.js';

export type FinishingStep = 'command' | 'mail';

export class PendingSteps {
  readonly folder: string;

  constructor(root: string) {
    this.folder = join(root, STATE_FOLDER, 'finishing');
  }

  add(step: FinishingStep): void {
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(this.#file(step, 'owed'), '');
  }

  has(step: FinishingStep): boolean {
    return existsSync(this.#file(step, 'owed')) || existsSync(this.#file(step, 'paying'));
  }

  /**
   * The step stays pending if `attempt` gives a cause of failure, or if another build adds it meanwhile. The attempt is
   * given the step's file, in which it may note how far it got.
   */
  async perform(
    step: FinishingStep,
    attempt: (file: string) => Promise<string | undefined>,
  ): Promise<string | undefined> {
    const file = this.#file(step, 'paying');
    if (existsSync(this.#file(step, 'owed'))) renameSync(this.#file(step, 'owed'), file);
    const failure = await attempt(file);
    if (failure === undefined) rmSync(file, { force: true });
    return failure;
  }

  #file(step: FinishingStep, state: 'owed' | 'paying'): string {
    return join(this.folder, `${step}.v1.${state}`);
  }
}
