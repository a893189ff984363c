import { nameOf, type Job } from '../job.js';
import type { Shelf } from './shelf.js';
import { reasonsToRun, type DigestOf } from './staleness.js';
import type { Workspace } from './workspace.js';

export interface JudgeOptions {
  /** Files to bring up to date. Default: every job's. One that is named is brought back even if it was cleaned away. */
  readonly targets?: readonly string[];
  /** Treats every job as stale. */
  readonly force?: boolean;
}

/** Gathers the digests that the staleness check needs. Builds and dry runs both ask it. */
export class Judge {
  readonly #targets: ReadonlySet<string>;
  readonly #known: DigestOf;

  constructor(
    private readonly workspace: Workspace,
    private readonly shelf: Shelf,
    private readonly options: JudgeOptions,
  ) {
    this.#targets = new Set(options.targets);
    this.#known = (path) => shelf.known(path);
  }

  /** Null if `reasons` can answer now; otherwise the hashing that it must wait for. */
  hashing(job: Job): Promise<unknown> | null {
    const pending: Promise<unknown>[] = [];
    for (const path of job.inputs) if (this.shelf.known(path) === undefined) pending.push(this.shelf.digest(path));
    if (!this.options.force && this.workspace.journal.table('job').has(nameOf(job))) {
      for (const path of job.outputs) if (this.shelf.known(path) === undefined) pending.push(this.shelf.digest(path));
    }
    return pending.length > 0 ? Promise.all(pending) : null;
  }

  reasons(job: Job, digestOf: DigestOf = this.#known): string[] {
    if (this.options.force) return ['forced'];
    const reasons = reasonsToRun(job, this.workspace.journal.table('job').get(nameOf(job)), digestOf);
    if (reasons.length > 0 || this.#targets.size === 0) return reasons;
    return job.outputs
      .filter((path) => this.#targets.has(path) && this.shelf.wasDiscarded(path))
      .map((path) => `${path} was cleaned away, and is asked for`);
  }

  /** For a job that is up to date: records where its module now is, and what that holds. */
  renewIdentity({ identity, outputs }: Job): void {
    if (!identity) return;
    const { journal } = this.workspace;
    const [rule, version, parameters, inputs, made, milliseconds, details] = journal.table('job').get(outputs[0])!;
    if (details?.identity?.path === identity.path && details.identity.digest === identity.digest) return;
    journal.set('job', outputs[0], [rule, version, parameters, inputs, made, milliseconds, { ...details, identity }]);
  }
}

export function neededAgainReason(path: string, consumer: Job): string {
  return `${path} was cleaned away, and ${nameOf(consumer)} needs it`;
}
