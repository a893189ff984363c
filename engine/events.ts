import type { Job } from './job.js';

export interface BuildSummary {
  run: number;
  upToDate: number;
  failed: number;
  /** Not reached, because of a failure or an interruption. */
  skipped: number;
  interrupted: boolean;
}

export type BuildEvent =
  /** First: the jobs that the targets need. `expected` gives one's time from earlier runs, in milliseconds. */
  | {
      readonly type: 'planned';
      readonly jobs: readonly Job[];
      readonly threads: number;
      readonly expected: (job: Job) => number | undefined;
    }
  | { readonly type: 'up-to-date'; readonly job: Job }
  /** A job that was up to date or finished is needed again: its output was cleaned away, or an input was edited. */
  | { readonly type: 'revived'; readonly job: Job }
  | { readonly type: 'started'; readonly job: Job; readonly reasons: readonly string[]; readonly slot: number }
  /** `node` is the machine of a cluster that ran it. */
  | { readonly type: 'finished'; readonly job: Job; readonly milliseconds: number; readonly node?: string }
  | { readonly type: 'retrying'; readonly job: Job; readonly cause: string; readonly attempt: number }
  /** `log` is absent if even the log could not be written. */
  | { readonly type: 'failed'; readonly job: Job; readonly cause: string; readonly log: string | undefined }
  /** The message of a job's warning also starts with `warning: `. */
  | { readonly type: 'note'; readonly job?: Job; readonly message: string; readonly severity?: 'warning' };

export type BuildListener = (event: BuildEvent) => void;

/** A name for many files in a note. */
export function someOf(paths: readonly string[]): string {
  return paths.length > 1 ? `${paths.at(-1)} and ${paths.length - 1} more` : paths[0];
}
