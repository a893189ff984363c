import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };
export type JobParameters = Readonly<Record<string, Json>>;

/** Calls an exported function with a `Task`. `export` may be a dotted path, such as `rules.0.run`. */
export interface FunctionAction {
  readonly module: string;
  readonly export: string;
}

/** A literal word, or the path of the job's nth input or output. `without` cuts an ending off, giving a prefix. */
export type CommandWord =
  | string
  | { readonly input: number; readonly without?: string }
  | { readonly output: number; readonly without?: string };

/** Runs a program in the build's root folder, with no shell. `stdout` is the index of the output that receives it. */
export interface CommandAction {
  readonly command: readonly CommandWord[];
  readonly stdout?: number;
}

export type Action = FunctionAction | CommandAction;

/** Something expensive to load, such as a genome. Jobs with the same key share one copy, whose bytes count once. */
export interface SharedSetUp {
  readonly key: string;
  readonly memory: number;
}

/** Which of the user's modules states a job. Editing the module, or moving it unedited, leaves it the same module. */
export interface ModuleIdentity {
  /** Relative to the root. */
  readonly path: string;
  readonly digest: string;
}

/**
 * Plain data, so that it can be compared, explained and sent elsewhere. Paths are absolute, or relative to the root,
 * and are compared as written. The first output is the job's name.
 */
export interface Job {
  readonly rule: string;
  /** Raise it when the same inputs and parameters would give other bytes. */
  readonly version: number;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly parameters?: JobParameters;
  /** Reaches the task, but cannot change its result, so a change reruns nothing: a scratch folder, for example. */
  readonly hints?: Json;
  /** The job reruns when another module states it. */
  readonly identity?: ModuleIdentity;
  readonly action: Action;
  /** The most threads that the job can use; it is told how many it got. Default 1. */
  readonly threads?: number;
  /** It does not wait for all its threads, but starts on one, and is lent others that no job is ready for. */
  readonly borrowsThreads?: boolean;
  /** Peak bytes, beside those of `setUp`. */
  readonly memory?: number;
  /** Further bytes for each thread that the job gets. It gets fewer threads rather than exceed the memory. */
  readonly memoryPerThread?: number;
  readonly setUp?: SharedSetUp;
  /** The outputs only feed other jobs, and may be cleaned away. */
  readonly intermediate?: boolean;
  /**
   * The job is given the other jobs' warnings as the parameter `WARNINGS`, a list of `JobWarning` that is absent if
   * there are none. So it reruns when they change. It is for reports.
   */
  readonly readsWarnings?: boolean;
  /** A label for messages and status, such as "lane 3". */
  readonly group?: string;
}

/** What a job's function receives. All paths are absolute; the outputs are temporary names. */
export interface Task<Parameters = JobParameters> {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly parameters: Parameters;
  readonly threads: number;
  /** Tells the user something that is no failure. One that starts with `warning: ` counts as a warning. */
  readonly note: (message: string) => void;
  /**
   * Gives the job's set-up, calling `load` in only one of the jobs that share it. The value travels between threads by
   * structured clone, so keep its bulk in SharedArrayBuffers.
   */
  readonly shared: <Value>(load: () => Value | Promise<Value>) => Promise<Value>;
}

/** The task as the engine gives it. A function that needs neither member can ask for a plain `Task`. */
export interface RunningTask<Parameters = JobParameters, Hints = Json | undefined> extends Task<Parameters> {
  readonly hints: Hints;
  /** `threads`, and those that the job has been lent since it began. */
  readonly threadsNow: () => number;
  /** Casts doubt on the result. The warning is recorded, and shown for as long as the result stands. */
  readonly warn: (message: string) => void;
}

export type JobWarning = { readonly message: string; readonly groups: readonly string[] };

/** Marks the warnings among an outcome's notes. */
export const WARNING_PREFIX = 'warning: ';

const NO_PARAMETERS: JobParameters = {};

export function nameOf(job: Job): string {
  return job.outputs[0];
}

/** For the task of a job that reads warnings. */
export function warningsOf(parameters: object): readonly JobWarning[] {
  return (parameters as { WARNINGS?: JobWarning[] }).WARNINGS ?? [];
}

export function fileName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function identifyModule(path: string, root: string): ModuleIdentity {
  const digest = createHash('sha256').update(readFileSync(path)).digest('hex').slice(0, 32);
  return { path: relative(root, path), digest };
}

/** Everything beside files that decides a job's result. A command line counts as a parameter. */
export function signedParameters(job: Job): JobParameters {
  const parameters = job.parameters ?? NO_PARAMETERS;
  if (!('command' in job.action)) return parameters;
  return { ...parameters, '(command)': job.action.command, '(stdout)': job.action.stdout ?? null };
}
