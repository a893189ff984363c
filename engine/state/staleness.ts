import { signedParameters, type Job, type JobParameters, type ModuleIdentity } from '../job.js';
import type { JobRecord } from './journal.js';
import { parameterChanges } from './parameter-changes.js';

/** Recorded in place of the digest of an input that was edited while its job ran. It matches no content. */
export const EDITED_DURING_JOB = 'edited';
/** The digest of an input whose job has yet to run, in a dry run. */
export const UNDECIDED = 'undecided';

/** A file's digest, `UNDECIDED`, or null if it is missing. */
export type DigestOf = (path: string) => string | null | undefined;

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

/** A record that names no module is from the first release, and is taken to be from the present module. */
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

export function fileName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
