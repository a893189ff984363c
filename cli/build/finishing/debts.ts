// `.gerald/finishing/`: empty files that say what is still owed, so that no kill or failure loses a mail or a command.
// `NAME.v1.owed` is made when a job starts, renamed to `NAME.v1.paying` for the attempt, and removed on success.
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { STATE_FOLDER } from '../../../engine/state/journal.js';

export type Debt = 'command' | 'mail';

export class Debts {
  readonly folder: string;

  constructor(root: string) {
    this.folder = join(root, STATE_FOLDER, 'finishing');
  }

  add(debt: Debt): void {
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(this.#file(debt, 'owed'), '');
  }

  has(debt: Debt): boolean {
    return existsSync(this.#file(debt, 'owed')) || existsSync(this.#file(debt, 'paying'));
  }

  /** The debt stays if `attempt` gives a cause of failure, or if another build adds it meanwhile. */
  async pay(debt: Debt, attempt: () => Promise<string | undefined>): Promise<string | undefined> {
    if (existsSync(this.#file(debt, 'owed'))) renameSync(this.#file(debt, 'owed'), this.#file(debt, 'paying'));
    const failure = await attempt();
    if (failure === undefined) rmSync(this.#file(debt, 'paying'), { force: true });
    return failure;
  }

  #file(debt: Debt, state: 'owed' | 'paying'): string {
    return join(this.folder, `${debt}.v1.${state}`);
  }
}
