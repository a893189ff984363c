import type { Diagnostic } from '../configs/language/diagnostics.js';
import type { Parameters } from '../configs/language/parameters.js';
import type { CommandWord, Job, JobParameters, Task } from '../engine/job.js';
import type { Lane } from './lane.js';
import type { SignalPlan } from './signal/signal-plan.js';

export interface RuleContext {
  /** The lanes that have input; in a preview, those with a selected tile. */
  readonly lanes: readonly Lane[];
  readonly isPreview: boolean;
  /** Undefined unless the graph starts from images or intensities. */
  readonly signal: SignalPlan | undefined;
  /** The keys that hold for the whole flow cell. */
  readonly parameters: Parameters;
  /** Where a file over several lanes goes: in place, or in `preview/`. */
  readonly file: (name: string) => string;
  /** A job's path for a file that the config names. */
  readonly path: (written: string) => string;
}

/** A job as a rule states it. The rule's name, version and function are filled in. */
export interface JobSpec extends Pick<
  Job,
  'inputs' | 'outputs' | 'parameters' | 'threads' | 'memory' | 'setUp' | 'intermediate'
> {
  readonly lane?: number;
  /** The name of the tile that the job is for, or of each. */
  readonly tile?: string | readonly string[];
  /** Runs in place of the rule's function. */
  readonly command?: readonly CommandWord[];
  readonly stdout?: number;
}

export interface Rule<RunParameters = JobParameters> {
  readonly name: string;
  /** Raise it when the same inputs and parameters would give other bytes. */
  readonly version: number;
  jobs(context: RuleContext): readonly JobSpec[];
  /** Runs in a worker thread. Stages are imported here, so that planning does not load them. */
  run?(task: Task<RunParameters>): unknown;
}

/** What planning needs of a rule. */
export type PlannedRule = Pick<Rule, 'name' | 'version' | 'jobs'>;

/** A rule, and how a worker thread finds its function. */
export interface LoadedRule extends PlannedRule {
  readonly module: string;
  readonly export: string;
}

export interface PipelineJob extends Job {
  readonly lane: number | undefined;
  readonly tiles: readonly string[];
}

export type Report = (diagnostic: Diagnostic) => void;
