// Whether a job must run, and why.
import {
  fileName,
  nameOf,
  signedParameters,
  type Job,
  type JobParameters,
  type Json,
  type ModuleIdentity,
} from '../job.js';
import { pairsOf, recordOf, type JobRecord } from './journal.js';
import type { Shelf } from './shelf.js';
import type { Workspace } from './workspace.js';

/** Recorded in place of the digest of an input that was edited while its job ran. It matches no content. */
export const EDITED_DURING_JOB = 'edited';
/** The digest of an input whose job has yet to run, in a dry run. */
export const UNDECIDED = 'undecided';

/** A file's digest, `UNDECIDED`, or null if it is missing. */
export type DigestOf = (path: string) => string | null | undefined;

export interface JudgeOptions {
  /** Files to bring up to date. Default: every job's. One that is named is brought back even if it was cleaned away. */
  readonly targets?: readonly string[];
  /** Treats every job as stale. */
  readonly force?: boolean;
  /** The first release recorded no modules. Its jobs count as those of the present ones, unless this is set. */
  readonly hasOtherModules?: boolean;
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
    } else {
      // What is in an output's way is hashed when the job ends. Looking now starts its wait for a quiet tick.
      for (const path of job.outputs) this.workspace.files.size(path);
    }
    return pending.length > 0 ? Promise.all(pending) : null;
  }

  reasons(job: Job, digestOf: DigestOf = this.#known): string[] {
    if (this.options.force) return ['forced'];
    const record = this.workspace.journal.table('job').get(nameOf(job));
    const reasons = reasonsToRun(job, record, digestOf);
    if (this.options.hasOtherModules && job.identity && record && !record[6]?.identity)
      reasons.push(`module: (not recorded) -> ${job.identity.path}`);
    if (reasons.length > 0 || this.#targets.size === 0) return reasons;
    return job.outputs
      .filter((path) => this.#targets.has(path) && this.shelf.wasDiscarded(path))
      .map((path) => `${path} was cleaned away, and is asked for`);
  }

  /** For a job that is up to date: records what may change without a rerun, such as the place of an input. */
  renew(job: Job): void {
    const { journal } = this.workspace;
    const [, , , inputs, outputs, milliseconds, details] = journal.table('job').get(nameOf(job))!;
    const isCurrent =
      details?.group === job.group &&
      details?.identity?.path === job.identity?.path &&
      details?.identity?.digest === job.identity?.digest &&
      job.inputs.every((path, index) => path === inputs[2 * index]);
    if (isCurrent) return;
    const moved = pairsOf(inputs).flatMap(([, digest], index) => [job.inputs[index], digest]);
    journal.set('job', nameOf(job), recordOf(job, moved, outputs, milliseconds, details?.warnings ?? []));
  }
}

export function neededAgainReason(path: string, consumer: Job): string {
  return `${path} was cleaned away, and ${nameOf(consumer)} needs it`;
}

/**
 * Why a job must run; empty if it is up to date. This is the only place that decides, so a decision and its
 * explanation cannot disagree.
 */
export function reasonsToRun(job: Job, record: JobRecord | undefined, digestOf: DigestOf): string[] {
  if (!record) return ['not built yet'];
  const reasons: string[] = [];
  if (record[0] !== job.rule) reasons.push(`rule: ${record[0]} -> ${job.rule}`);
  else if (record[1] !== job.version) reasons.push(`rule version: ${record[1]} -> ${job.version}`);
  compareModules(job.identity, record[6]?.identity, reasons);
  compareParameters(job, record[2], reasons);
  compareInputs(job.inputs, record[3], digestOf, reasons);
  compareOutputs(job.outputs, record[4], digestOf, reasons);
  return reasons;
}

function compareModules(now: ModuleIdentity | undefined, before: ModuleIdentity | undefined, reasons: string[]): void {
  if (!before || before.path === now?.path) return;
  if (before.digest === now?.digest && fileName(before.path) === fileName(now.path)) return;
  reasons.push(`module: ${before.path} -> ${now?.path ?? '(built in)'}`);
}

function compareParameters(job: Job, recordedText: string, reasons: string[]): void {
  const current = signedParameters(job);
  if (JSON.stringify(current) === recordedText) return;
  for (const change of parameterChanges(JSON.parse(recordedText) as JobParameters, current))
    reasons.push(job.group ? `${job.group} ${change}` : change);
}

/** An input is known by its place in the list, its file name and its content. Its folder may change freely. */
function compareInputs(
  inputs: readonly string[],
  recorded: readonly string[],
  digestOf: DigestOf,
  reasons: string[],
): void {
  if (recorded.length !== 2 * inputs.length) {
    reasons.push(`number of inputs: ${recorded.length / 2} -> ${inputs.length}`);
    return;
  }
  for (let index = 0; index < inputs.length; index++) {
    const path = inputs[index];
    const before = recorded[2 * index];
    const digest = digestOf(path);
    if (path !== before && fileName(path) !== fileName(before)) reasons.push(`input: ${before} -> ${path}`);
    else if (digest === recorded[2 * index + 1]) continue;
    else if (recorded[2 * index + 1] === EDITED_DURING_JOB) reasons.push(`${path} was edited while the job ran`);
    else if (digest !== UNDECIDED) reasons.push(`${path} ${digest === null ? 'is missing' : 'changed'}`);
  }
}

function compareOutputs(
  outputs: readonly string[],
  recorded: readonly string[],
  digestOf: DigestOf,
  reasons: string[],
): void {
  if (recorded.length !== 2 * outputs.length) {
    reasons.push(`number of outputs: ${recorded.length / 2} -> ${outputs.length}`);
    return;
  }
  for (let index = 0; index < outputs.length; index++) {
    const path = outputs[index];
    const digest = digestOf(path);
    if (path !== recorded[2 * index]) reasons.push(`output: ${recorded[2 * index]} -> ${path}`);
    else if (digest === null) reasons.push(`${path} is missing`);
    else if (digest !== recorded[2 * index + 1]) reasons.push(`${path} was altered`);
  }
}

/** A longer value is explained by the parts of it that changed. */
const MOST_CHARACTERS = 80;

/** One line for each change, as `key: old -> new`. None only if the two mean the same. */
export function parameterChanges(before: JobParameters, after: JobParameters, prefix = ''): string[] {
  const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  return keys.flatMap((key) => changes(prefix + key, before[key], after[key]));
}

function changes(name: string, before: Json | undefined, after: Json | undefined): string[] {
  if (canonical(before) === canonical(after)) return [];
  const texts = [shown(before), shown(after)];
  if (texts.some((text) => text.length > MOST_CHARACTERS)) {
    if (isRecord(before) && isRecord(after)) return parameterChanges(before, after, `${name}.`);
    if (isList(before) && isList(after)) {
      if (before.length !== after.length) return [`number of ${name}: ${before.length} -> ${after.length}`];
      return before.flatMap((item, index) => changes(`${name}[${index}]`, item, after[index]));
    }
  }
  return [`${name}: ${texts.join(' -> ')}`];
}

function isList(value: unknown): value is readonly Json[] {
  return Array.isArray(value);
}

function isRecord(value: unknown): value is JobParameters {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** JSON in which the order of keys does not matter. */
function canonical(value: Json | undefined): string | undefined {
  return JSON.stringify(value, (_key, part: unknown) =>
    isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part,
  );
}

function shown(value: Json | undefined): string {
  if (value === undefined || value === null) return '(unset)';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
