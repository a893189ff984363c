// A job's warnings are recorded with it, and hold for as long as its result does.
import { nameOf, WARNING_PREFIX, type Job, type JobWarning } from '../job.js';
import type { Journal } from './journal.js';

/** The warnings among a job's notes. Paths in them become relative, so that they hold wherever the folder goes. */
export function warningsIn(notes: readonly string[], root: string): string[] {
  const warnings = notes.filter((note) => note.startsWith(WARNING_PREFIX));
  return [...new Set(warnings.map((note) => note.slice(WARNING_PREFIX.length).replaceAll(`${root}/`, '')))];
}

/** What these jobs warned of when they last ran: each message once, in the order of the jobs. */
export function recordedWarnings(jobs: readonly Job[], journal: Journal): JobWarning[] {
  const records = journal.table('job');
  return mergeWarnings(jobs, (job) => records.get(nameOf(job))?.[6]?.warnings);
}

export function mergeWarnings(
  jobs: readonly Job[],
  warningsOf: (job: Job) => readonly string[] | undefined,
): JobWarning[] {
  const groups = new Map<string, Set<string | undefined>>();
  for (const job of jobs) {
    for (const message of warningsOf(job) ?? []) groups.set(message, (groups.get(message) ?? new Set()).add(job.group));
  }
  return Array.from(groups, ([message, all]) => ({
    message,
    groups: [...all].filter((group) => group !== undefined).sort(),
  }));
}

/** The job as it is judged and run: if it reads warnings, they are among its parameters. */
export function withWarnings(job: Job, jobs: readonly Job[], journal: Journal): Job {
  if (!job.readsWarnings) return job;
  const others = jobs.filter((other) => !other.readsWarnings);
  const warnings = recordedWarnings(others, journal);
  return warnings.length > 0 ? { ...job, parameters: { ...job.parameters, WARNINGS: warnings } } : job;
}
