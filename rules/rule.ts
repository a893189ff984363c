// A rule names the files of its jobs. The engine knows only flat lists, so `defineRule` converts between the two.
import type { CommandWord, Job, JobParameters, Json, RunningTask } from '../engine/job.js';
import { tileKey } from './files.js';
import type { Run, TileIdentity } from './model.js';

/** Paths under the names of their roles. An undefined one is left out. */
export type Files = string | undefined | readonly Files[] | { readonly [role: string]: Files };

type Resources = Pick<
  Job,
  'threads' | 'borrowsThreads' | 'memory' | 'memoryPerThread' | 'setUp' | 'intermediate' | 'readsWarnings'
>;

type Owner = { readonly lane: number | undefined } & Pick<TileIdentity, 'sheetSample'>;

export interface NamedJob<Inputs = Files, Outputs = Files, Parameters = JobParameters> extends Resources {
  /** What it counts under in targets, previews and status: a tile, several, or anything that has a lane. */
  readonly of?: TileIdentity | readonly TileIdentity[] | Owner;
  /** Their order is signed, but not their roles. Where one file could take either of two, a parameter must say which. */
  readonly inputs: Inputs;
  /** The first is the job's name. A job with none is dropped. */
  readonly outputs: Outputs;
  readonly parameters?: Parameters;
  /** A folder for scratch files. Changing it reruns nothing. */
  readonly temp?: string;
}

/** All paths are absolute, and the outputs are temporary names. */
export interface NamedTask<Inputs = Files, Outputs = Files, Parameters = JobParameters> extends Omit<
  RunningTask<Parameters>,
  'inputs' | 'outputs' | 'hints'
> {
  readonly inputs: Inputs;
  readonly outputs: Outputs;
  readonly temp: string | undefined;
}

export interface RuleDefinition<Inputs, Outputs, Parameters> {
  readonly name: string;
  /** Raise it when the same inputs and parameters would give other bytes. */
  readonly version: number;
  jobs(run: Run): readonly NamedJob<Inputs, Outputs, Parameters>[];
  /** Runs in a worker thread. Stages are imported here, so that planning does not load them. */
  run(task: NamedTask<Inputs, Outputs, Parameters>): unknown;
}

/** A job with flat lists of files, as RULES modules state it. The rule's name, version and function are filled in. */
export interface FlatJob extends Resources, Pick<Job, 'inputs' | 'outputs' | 'parameters' | 'hints'> {
  readonly lane?: number;
  /** The name of the sheet's sample that the job is for. */
  readonly sample?: string;
  /** The name of the tile that the job is for, or of each. */
  readonly tile?: string | readonly string[];
  /** Runs in place of the rule's function. */
  readonly command?: readonly CommandWord[];
  readonly stdout?: number;
}

export interface Rule {
  readonly name: string;
  readonly version: number;
  readonly jobs: (run: Run) => FlatJob[];
  readonly run: (task: RunningTask) => unknown;
}

export interface PipelineJob extends Job {
  readonly lane: number | undefined;
  readonly sample: string | undefined;
  /** By their keys. */
  readonly tiles: readonly string[];
}

/** The trees travel as hints, so that the worker can put the task's own paths into the same shapes. */
type Shapes = { inputs: Files; outputs: Files; temp?: string };

export function defineRule<Inputs extends Files, Outputs extends Files, Parameters extends object = JobParameters>(
  definition: RuleDefinition<Inputs, Outputs, Parameters>,
): Rule {
  return {
    name: definition.name,
    version: definition.version,
    jobs: (run) => flatJobs(definition.jobs(run) as readonly NamedJob[]),
    run(task) {
      const { inputs, outputs, temp } = task.hints as Shapes;
      return definition.run({
        ...task,
        inputs: inShape(inputs, task.inputs.values()) as Inputs,
        outputs: inShape(outputs, task.outputs.values()) as Outputs,
        parameters: task.parameters as Parameters,
        temp,
      });
    },
  };
}

export function flatJobs(named: readonly NamedJob[]): FlatJob[] {
  const jobs: FlatJob[] = [];
  for (const job of named) {
    const outputs = pathsIn(job.outputs);
    if (outputs.length === 0) continue;
    const { of } = job;
    const isSeveral = of !== undefined && 'length' in of;
    const owner = isSeveral ? of[0] : of;
    jobs.push({
      lane: owner?.lane,
      sample: owner?.sheetSample?.name,
      tile: isSeveral ? of.map(tileKey) : of && 'number' in of ? tileKey(of) : undefined,
      inputs: pathsIn(job.inputs),
      outputs,
      parameters: job.parameters,
      hints: { inputs: job.inputs, outputs: job.outputs, temp: job.temp } as Json,
      threads: job.threads,
      borrowsThreads: job.borrowsThreads,
      memory: job.memory,
      memoryPerThread: job.memoryPerThread,
      setUp: job.setUp,
      intermediate: job.intermediate,
      readsWarnings: job.readsWarnings,
    });
  }
  return jobs;
}

/** In the order of the keys. */
export function pathsIn(files: Files, paths: string[] = []): string[] {
  if (typeof files === 'string') paths.push(files);
  else if (files) for (const part of Array.isArray(files) ? files : Object.values(files)) pathsIn(part as Files, paths);
  return paths;
}

/** On its way to a cluster a shape is JSON, which has null where an array had undefined. */
function inShape(shape: Files | null, paths: Iterator<string, undefined>): Files {
  if (shape === undefined || shape === null) return undefined;
  if (typeof shape === 'string') return paths.next().value;
  if (Array.isArray(shape)) return (shape as Files[]).map((part) => inShape(part, paths));
  return Object.fromEntries(Object.entries(shape).map(([role, part]) => [role, inShape(part, paths)]));
}
